"""Derivatives of fields in Cartesian coordinates."""

from collections.abc import Sequence

from sympy import Abs, Add, Dummy, Expr, S, Symbol
from sympy import ImmutableMatrix as Matrix

from derive.fast_algebra import derivative


def gradient(f: Expr, x: Sequence[Symbol]) -> Matrix:
    if f.has(Abs):
        return real_gradient(f, x)
    present = f.free_symbols
    return Matrix([derivative(f, x_i) if x_i in present else S.Zero for x_i in x])


def real_gradient(f: Expr, x: Sequence[Symbol]) -> Matrix:
    """The gradient for real coordinates, so that |x| has the slope sign(x)."""
    real = {x_i: x_i if x_i.is_real else Dummy(real=True) for x_i in x}
    back, f = {dummy: x_i for x_i, dummy in real.items()}, f.xreplace(real)
    return Matrix([f.diff(dummy).xreplace(back) for dummy in back])


def divergence(J: Matrix, x: Sequence[Symbol]) -> Expr:
    return Add(*(derivative(J_i, x_i) for J_i, x_i in zip(J, x, strict=True)))
