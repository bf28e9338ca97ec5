"""Arb's balls: their precision, the ways in which they fail, and conversion to and from mpmath."""

import os
import threading
from functools import lru_cache
from typing import Any, TypeAlias

import flint
from flint import acb, arb
from mpmath import MPContext
from mpmath.libmp import from_man_exp

Number: TypeAlias = Any  # Each mpmath context has real and complex classes of its own.

BITS_PER_DIGIT = 3.3219280948873626
NAN = acb(arb.nan(), arb.nan())

_lock = threading.RLock()


class Undefined(ArithmeticError):
    """The formula has no value at this point, or none that more digits would find."""


class NotConverged(Undefined):
    """An integral or a sum diverges, or takes more work than is allowed."""


class TooCoarse(ArithmeticError):
    """More digits are needed to go on."""


class arb_precision:
    """Set Arb's precision within a block. It is global, so other threads wait for their turn.

    Each value of a transform has such a block, and `contextmanager` would take a fifth of its time.
    """

    def __init__(self, bits: float) -> None:
        self.bits = max(2, int(bits))

    def __enter__(self) -> None:
        _lock.acquire()
        self.outer, flint.ctx.prec = flint.ctx.prec, self.bits

    def __exit__(self, *_: object) -> None:
        flint.ctx.prec = self.outer
        _lock.release()


@lru_cache(maxsize=64)
def context(digits: int) -> MPContext:
    """Return mpmath at a precision of its own, which leaves the global one alone."""
    ctx = MPContext()
    ctx.dps = digits
    return ctx


def to_mpmath(ctx: MPContext, z: acb | arb) -> Number:
    """Return the midpoint of a ball with all its bits, as a real number if it is one."""
    if isinstance(z, acb):
        real, imaginary = to_mpmath(ctx, z.real), to_mpmath(ctx, z.imag)
        return ctx.make_mpc((real._mpf_, imaginary._mpf_)) if imaginary else real
    if not z.mid().is_finite():
        return ctx.mpf(float(z))
    mantissa, exponent = z.mid().man_exp()
    return ctx.make_mpf(from_man_exp(int(mantissa), int(exponent)))


def from_mpmath(x: Number) -> acb:
    """Return an mpmath number as a ball of radius 0."""
    if not x.context.isfinite(x):
        return NAN
    parts = x.real._mpf_, x.imag._mpf_
    return acb(*(arb((int(-m if sign else m), int(e))) for sign, m, e, _ in parts))


def error_ball(radius: arb, real: bool) -> acb:
    """Return the ball around 0 that stands for an error, on the real axis if `real`."""
    interval = arb(0, radius.upper())
    return acb(interval) if real else acb(interval, interval)


def log2(x: arb) -> float:
    """Return the binary logarithm of a midpoint's size, at any magnitude: -inf for 0."""
    if not x.is_finite():
        return float("inf")
    size = abs(x.mid())
    with flint.ctx.workprec(53):
        return float(size.log()) / 0.6931471805599453 if size else float("-inf")


def _renew_lock() -> None:
    """A forked process lacks the thread that may have held the lock."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
