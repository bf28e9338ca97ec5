"""Multiple precision that leaves mpmath's global precision alone, and formulas evaluated in it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import mul
from typing import Any

from mpmath import MPContext, mp, mpf
from mpmath.libmp import NoConvergence
from sympy import Expr, Function

from derive.errors import InputError
from derive.symbols import s

Number = Any  # Each mpmath context has real and complex classes of its own.
Formula = Callable[[Number], Number]

BREAKDOWNS = (ZeroDivisionError, OverflowError, NoConvergence)

_MPMATH_NAMES = {"Ei": "ei", "Si": "si", "Ci": "ci", "Shi": "shi", "Chi": "chi"}
_MPMATH_NAMES |= {"LambertW": "lambertw", "uppergamma": "gammainc"}
_NOT_ANALYTIC = {"arg", "re", "im", "sign", "floor", "frac", "atan2"}
_MOST_BITS = 20_000
_thread = threading.local()


@dataclass(frozen=True)
class Estimate:
    value: Number
    error: Number

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.error + other.error)


@contextmanager
def precision(digits: float) -> Iterator[MPContext]:
    """This thread's own context, working to `digits` for the time being."""
    if not hasattr(_thread, "context"):
        _thread.context = MPContext()
        _thread.context._mp = _thread.context
    ctx = _thread.context
    before, ctx.dps = ctx.prec, int(digits)
    try:
        yield ctx
    finally:
        ctx.prec = before


def exported(x: Number) -> mpf:
    """A real number of our context as an ordinary mpf, with all its digits."""
    return mp.make_mpf(x._mpf_)


def number(ctx: MPContext, x: Expr) -> Number:
    """An exact number at the working precision."""
    if x.is_Rational:
        return ctx.mpf(x.p) / x.q
    real, imaginary = x.evalf(ctx.dps + 3, maxn=10 * ctx.dps + 1000).as_real_imag()
    if not (real.is_Number and imaginary.is_Number):
        raise InputError(f"{x} has no numerical value.")
    return ctx.mpc(real, imaginary) if imaginary else ctx.mpf(real)


def compiled(ctx: MPContext, x: Expr) -> Formula:
    """x as a function of s, its constants rounded to the working precision."""
    if x == s:
        return lambda z: z
    if not x.has(s):
        constant = number(ctx, x)
        return lambda z: constant
    operation = _operation(ctx, x)
    parts = [compiled(ctx, y) for y in x.args]
    return lambda z: operation(*[part(z) for part in parts])


def _operation(ctx: MPContext, x: Expr) -> Callable[..., Number]:
    if x.is_Add:
        return lambda *terms: _trimmed(ctx, ctx.fsum(terms))
    if x.is_Mul:
        return lambda *factors: reduce(mul, factors)
    if x.is_Pow and not x.exp.has(s):
        return pow
    name = "power" if x.is_Pow else _MPMATH_NAMES.get(x.func.__name__, x.func.__name__)
    if not (x.is_Pow or isinstance(x, Function)) or name in _NOT_ANALYTIC or not hasattr(ctx, name):
        raise InputError(
            f"{x} cannot be inverted: a transform is analytic in s, and {x.func.__name__} is not "
            "among the analytic functions known here."
        )
    function = getattr(ctx, name)

    def guarded(*arguments: Number) -> Number:
        # exp(exp(1e20)) would fill the memory in one step that no time limit can interrupt.
        if ctx.mag(arguments[-1]) > _MOST_BITS and name != "log":
            raise OverflowError
        try:
            return function(*arguments)
        except ValueError as error:  # At a pole, or where a series does not converge.
            raise NoConvergence from error

    return guarded


def _trimmed(ctx: MPContext, z: Number) -> Number:
    """For log(1 + i·1e-1000000000), mpmath would add the squares of both parts exactly."""
    return z.real if z.imag and ctx.mag(z.real) - ctx.mag(z.imag) > _MOST_BITS else z
