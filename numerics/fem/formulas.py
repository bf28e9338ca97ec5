"""Formulas as functions of arrays, measured from an origin inside the domain."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np
from numpy import ndarray
from sympy import Basic, Expr, Piecewise, Symbol, expand

from derive.errors import InputError

_NUMPY: dict[str, Callable[..., ndarray]] = {
    **{name: getattr(np, name) for name in "exp log sin cos tan sinh cosh tanh sign".split()},  # noqa: SIM905
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sinh", "cosh", "tanh")},
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "coth": lambda x: 1 / np.tanh(x),
    "sech": lambda x: 1 / np.cosh(x),
    "csch": lambda x: 1 / np.sinh(x),
    "acot": lambda x: np.arctan(1 / x),
    "Pow": np.power,
    "Abs": np.abs,
    "Heaviside": np.heaviside,
    "Add": lambda *x: reduce(np.add, x),
    "Mul": lambda *x: reduce(np.multiply, x),
    "Max": lambda *x: reduce(np.maximum, x),
    "Min": lambda *x: reduce(np.minimum, x),
    "And": lambda *x: reduce(np.logical_and, x),
    "Or": lambda *x: reduce(np.logical_or, x),
    "Not": np.logical_not,
    "ITE": np.where,
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
}


def _special_function(name: str) -> Callable[..., ndarray]:
    from scipy import special

    functions = {
        **{name: getattr(special, name) for name in ("erf", "erfc", "erfi", "gamma")},
        "besseli": special.iv,
        "besselj": special.jv,
        "besselk": special.kv,
        "bessely": special.yv,
        "Ei": special.expi,
        "expint": lambda n, x: np.where(n % 1 == 0, special.expn(np.round(n), x), np.nan),
        "lowergamma": lambda a, x: special.gammainc(a, x) * special.gamma(a),
        "uppergamma": lambda a, x: special.gammaincc(a, x) * special.gamma(a),
    }
    if name not in functions:
        raise InputError(f"the finite elements cannot evaluate {name}.")
    return functions[name]


def compile_formula(formula: Basic, symbols: Sequence[Symbol]) -> Callable[[ndarray], ndarray]:
    """The formula as a function of points, whose last axis holds the values of `symbols`."""
    if formula in symbols:
        index = symbols.index(formula)
        return lambda y: y[..., index]
    if not formula.free_symbols:
        number = complex(formula) if isinstance(formula, Expr) else bool(formula)
        constant = np.float64(np.nan if number.imag else number.real)
        return lambda y: constant  # type: ignore[return-value]
    if isinstance(formula, Piecewise):
        cases = [[compile_formula(part, symbols) for part in case.args] for case in formula.args]
        return lambda y: np.select(
            [np.asarray(holds(y), bool) for _, holds in cases], [f(y) for f, _ in cases], np.nan
        )
    name = type(formula).__name__
    function = _NUMPY.get(name) or _special_function(name)
    arguments = [compile_formula(argument, symbols) for argument in formula.args]
    return lambda y: function(*(argument(y) for argument in arguments))


def shift_origin(formula: Expr, origin: Mapping[Symbol, Expr]) -> Expr:
    """The formula with x replaced by origin + x. Large offsets cancel exactly, not in doubles."""
    at_origin = dict.fromkeys(origin, 0)

    def hides_an_offset(part: Basic) -> bool:
        if not (isinstance(part, Expr) and part.has(*origin) and part.is_polynomial(*origin)):
            return False
        if part.is_Mul:
            return sum(factor.has(*origin) for factor in part.args) == 1 and not any(
                power.base.has(*origin) for power in part.args if power.is_Pow
            )
        terms = [term.xreplace(at_origin) for term in part.args] if part.is_Add else []
        return bool(abs(sum(terms)) * 1000 < sum(map(abs, terms)))

    shifted = formula.xreplace({x: x + x_0 for x, x_0 in origin.items()})
    return shifted.replace(hides_an_offset, expand)
