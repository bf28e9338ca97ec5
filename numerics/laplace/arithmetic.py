"""The two arithmetics of the inversion: Arb, which is fast, and mpmath, which shares nothing with
the evaluation of closed forms and so can witness it. Neither touches mpmath's global precision."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypeAlias

from flint import acb, arb
from mpmath import MPContext, mp, mpf
from mpmath.libmp import NoConvergence
from sympy import Expr

from derive.errors import InputError
from numerics.evaluation.arb import (
    BITS_PER_DIGIT,
    Number,
    TooCoarse,
    Undefined,
    arb_precision,
    to_mpmath,
)
from numerics.evaluation.scope import Scope

Library: TypeAlias = Literal["arb", "mpmath"]

BREAKDOWNS = (ArithmeticError, NoConvergence)

_MOST_BITS = 20_000
_thread = threading.local()


@dataclass(frozen=True)
class Estimate:
    """A number and an estimate of its absolute error."""

    value: Number
    error: Number

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.error + other.error)


@dataclass(frozen=True)
class Arithmetic:
    """What a method needs of either library, beyond the operators of its numbers.

    `number` rounds an exact SymPy number, `round` a ball, and `midpoint` one of its own results.
    """

    pi: Number
    eps: Number
    real: Callable[[float], Number]
    complex: Callable[..., Number]
    exp: Callable[[Number], Number]
    sqrt: Callable[[Number], Number]
    number: Callable[[Expr], Number]
    round: Callable[[acb], Number]
    midpoint: Callable[[Number], Number]
    bits: int


@contextmanager
def arithmetic(library: Library, digits: float) -> Iterator[Arithmetic]:
    """Work in one of the libraries at a precision, within a block."""
    bits = int(BITS_PER_DIGIT * (digits + 1))
    if library == "arb":
        with arb_precision(bits):
            yield Arithmetic(
                pi=arb.pi(),
                eps=arb((1, 1 - bits)),
                real=arb,
                complex=acb,
                exp=lambda z: z.exp(),
                sqrt=lambda z: z.sqrt(),
                number=lambda x: arb_number(x, bits),
                round=acb.mid,
                midpoint=lambda z: z.mid(),
                bits=bits,
            )
    else:
        with precision(digits) as ctx:
            yield Arithmetic(
                pi=+ctx.pi,
                eps=+ctx.eps,
                real=ctx.mpf,
                complex=ctx.mpc,
                exp=ctx.exp,
                sqrt=ctx.sqrt,
                number=lambda x: mpmath_number(ctx, x),
                round=lambda z: +to_mpmath(ctx, z),
                midpoint=lambda z: z,
                bits=ctx.prec,
            )


@contextmanager
def precision(digits: float) -> Iterator[MPContext]:
    """Work in this thread's own mpmath context at a precision, within a block."""
    if not hasattr(_thread, "context"):
        _thread.context = MPContext()
        _thread.context._mp = _thread.context
    ctx = _thread.context
    before, ctx.dps = ctx.prec, int(digits)
    try:
        yield ctx
    finally:
        ctx.prec = before


def to_global(x: Number) -> mpf:
    """Return a real number of either library as an ordinary mpf, with all its digits."""
    if not isinstance(x, arb):
        return mp.make_mpf(x._mpf_)
    if not x.is_finite():
        raise Undefined
    return to_mpmath(mp, x)


def arb_number(x: Expr, bits: int) -> arb | acb:
    """Return an exact number rounded to Arb's working precision, which is `bits`."""
    if x.is_Rational:
        return (arb(int(x.p)) / int(x.q)).mid()
    working = bits + 30
    while True:
        try:
            with arb_precision(working):
                ball = Scope({}, working).enclose(x)
        except ArithmeticError as error:
            if working > _MOST_BITS or not isinstance(error, TooCoarse):
                raise InputError(f"{x} has no numerical value.") from None
        else:
            if ball.rel_accuracy_bits() >= bits or working > _MOST_BITS:
                real, imaginary = (arb(0) if y.contains(0) else y for y in (ball.real, ball.imag))
                return real.mid() if imaginary.is_zero() else acb(real, imaginary).mid()
        working *= 3


def mpmath_number(ctx: MPContext, x: Expr) -> Number:
    """Return an exact number rounded to the precision of a context."""
    if x.is_Rational:
        return ctx.mpf(int(x.p)) / int(x.q)
    real, imaginary = x.evalf(ctx.dps + 3, maxn=10 * ctx.dps + 1000).as_real_imag()
    if not (real.is_Number and imaginary.is_Number):
        raise InputError(f"{x} has no numerical value.")
    return ctx.mpc(real, imaginary) if imaginary else ctx.mpf(real)
