"""The functions that a formula may call, and the names that they go by."""

from collections.abc import Callable

import sympy as sp


def _exponential_integral(*arguments: sp.Expr) -> sp.Expr:
    """E_n(x); with one argument E_1(x), as in MATLAB."""
    return sp.expint(*arguments) if len(arguments) > 1 else sp.expint(1, *arguments)


_AS_IN_SYMPY = (
    "exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot atan2 "
    "asinh acosh atanh erf erfc erfi Abs sign Max Min Piecewise Matrix Eq Ne "
    "besseli besselj besselk bessely"
)
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in _AS_IN_SYMPY.split()},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in ("sin", "cos", "tan")},
    "Matrix": sp.ImmutableMatrix,
    "ln": sp.log,
    "abs": sp.Abs,
    "sgn": sp.sign,
    "max": sp.Max,
    "min": sp.Min,
    "erfcx": lambda x: sp.exp(x**2) * sp.erfc(x),
}
# These are functions wherever they stand. Any other name is one only before a bracket.
RESERVED = frozenset(FUNCTIONS)
FUNCTIONS |= {
    "gamma": sp.gamma,
    "uppergamma": sp.uppergamma,
    "lowergamma": sp.lowergamma,
    "Ei": sp.Ei,
    "expint": _exponential_integral,
    "Heaviside": sp.Heaviside,
}

BESSEL = ("besseli", "besselj", "besselk", "bessely")
# The letters whose subscript is the first argument, as in K_0(x).
INDEXED = {name[-1].upper(): name for name in BESSEL} | {"E": "expint"}
WITH_ORDER = (*BESSEL, "expint", "uppergamma", "lowergamma")
_COMPARING = ("Max", "Min", "max", "min", "atan2", "Eq", "Ne", "Piecewise")
SEVERAL_ARGUMENTS = (*_COMPARING, *WITH_ORDER)
ANY_SIZE = ("log", "ln", "sqrt", "Abs", "abs", "sign", "sgn", "Heaviside", *_COMPARING)

_HYPERBOLIC = {f"{arc}{f}": f"a{f}" for arc in ("ar", "arc") for f in ("sinh", "cosh", "tanh")}
_CONVENTIONAL = {name.lower(): name for name in FUNCTIONS} | _HYPERBOLIC
_CONVENTIONAL |= {
    "arccot": "acot",
    "cosec": "csc",
    "cosech": "csch",
    "ctg": "cot",
    "tg": "tan",
    "arctg": "atan",
    "heavisidetheta": "Heaviside",
    "expintegrale": "expint",
    "expintegralei": "Ei",
    # These have no entry in the table, as what they mean depends on their arguments.
    "unitstep": "UnitStep",
    "integral": "Integral",
    "integrate": "Integral",
    "sum": "Sum",
}


def conventional_function(name: str) -> str | None:
    """Our name for the function that a name stands for before a bracket, such as erfc for Erfc."""
    if name in ("Gamma", "Theta"):
        return {"Gamma": "Gamma", "Theta": "Heaviside"}[name]
    if len(name) == 2 and name not in ("Ei", "Ln", "tg"):
        return name if name in RESERVED else None
    return _CONVENTIONAL.get(name.lower())
