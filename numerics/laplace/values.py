"""The inverse at one time: the sum of its parts, at a precision raised until the digits hold."""

from dataclasses import dataclass, replace

from mpmath import inf, mpf, nan
from sympy import Expr

from derive.patience import within
from numerics.laplace.arithmetic import Estimate, exported, precision
from numerics.laplace.far_field import initial_value
from numerics.laplace.parts import Part
from numerics.laplace.saddle import invert_terms
from numerics.laplace.singularities import Enclosure
from numerics.laplace.two_methods import invert_twice

SECONDS = 20
MOST_EXTRA_DIGITS = 400


@dataclass(frozen=True)
class Value:
    """f(t) and an estimate of its absolute error.

    It has `converged` if that is within the relative accuracy asked for. If not, `note` says why.
    """

    t: Expr
    value: mpf
    error: mpf
    converged: bool
    note: str = ""


def value_at(parts: list[Part], t: Expr, digits: int) -> Value:
    attempts = [Value(t, nan, inf, False)]

    def refine() -> Value:
        extra = 3
        while True:
            value, final = _attempt(parts, t, digits, digits + extra)
            attempts.append(value)
            if final or extra == MOST_EXTRA_DIGITS:
                return value
            extra = min(2 * extra + 12, MOST_EXTRA_DIGITS)

    value = within(SECONDS, refine, None)
    return value or replace(attempts[-1], note=f"it was not settled within {SECONDS} seconds")


def _attempt(parts: list[Part], t: Expr, digits: int, working: int) -> tuple[Value, bool]:
    """The value at one working precision, and whether a higher one would be of no use."""
    begun = [part for part in parts if t > part.delay]
    terms = [(term, t - part.delay) for part in begun for term in part.terms or ()]
    others = [part for part in begun if part.terms is None]
    with precision(working + 10) as ctx:
        total = start = Estimate(ctx.zero, ctx.zero)
        if terms:
            total += invert_terms(terms, working)
        for part in others:
            around = part.around or Enclosure(ctx.zero, ctx.zero)
            total += invert_twice(part.F, t - part.delay, around, working + 3)
        for part in parts:
            if t == part.delay and not _starts_flat(part):
                start = initial_value(part.F, working)
        jumps = t != 0 and abs(start.value) > start.error
        total += Estimate(start.value / 2, abs(start.value) / 2 + start.error) if jumps else start
        error = total.error + ctx.eps * abs(total.value)

        if any(part.around is None for part in others):
            error, note = ctx.inf, "the singularities of the transform could not be located"
        elif ctx.isinf(total.value):
            note = "the inverse is infinite here"
        elif ctx.isnan(total.value):
            error, note = ctx.inf, "the transform oscillates too fast, or cannot be evaluated"
        elif jumps:
            note = f"the inverse jumps by {ctx.nstr(start.value, 6)} here; this is the midpoint"
        elif error <= abs(total.value) / 10**digits:
            return Value(t, exported(total.value), exported(error), True), True
        else:
            note = "two methods disagree" if others else "its terms cancel beyond the precision"
            return Value(t, exported(total.value), exported(error), False, note), False
        return Value(t, exported(total.value), exported(error), False, note), True


def _starts_flat(part: Part) -> bool:
    return part.terms is not None and all(term.k.is_positive for term in part.terms)
