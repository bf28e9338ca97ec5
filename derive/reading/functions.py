"""The functions that a formula may call."""

from collections.abc import Callable
from typing import Any

import sympy as sp

_AS_IN_SYMPY = (
    "exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot atan2 "
    "asinh acosh atanh erf erfc erfi Abs sign Max Min Piecewise Matrix Eq Ne "
    "besseli besselj besselk bessely"
)
FUNCTIONS: dict[str, Callable[..., Any]] = {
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
BESSEL = ("besseli", "besselj", "besselk", "bessely")
_COMPARING = ("Max", "Min", "max", "min", "atan2", "Eq", "Ne", "Piecewise")
SEVERAL_ARGUMENTS = (*_COMPARING, *BESSEL)
ANY_SIZE = ("log", "ln", "sqrt", "Abs", "abs", "sign", "sgn", *_COMPARING)
