"""The inverse at one time: the sum of its parts, at a precision raised until the digits hold."""

from contextlib import suppress
from dataclasses import dataclass, replace

from flint import arb
from mpmath import MPContext, inf, mpf, nan
from sympy import Expr, S

from derive.timeout import run_with_timeout
from numerics.evaluation.arb import arb_precision
from numerics.laplace.arithmetic import (
    BREAKDOWNS,
    Estimate,
    Library,
    arb_number,
    precision,
    to_global,
)
from numerics.laplace.contours import invert_in_tail, invert_on_contours
from numerics.laplace.far_field import initial_value
from numerics.laplace.parts import Part
from numerics.laplace.saddle import invert_terms
from numerics.laplace.winding import MOST_RADIANS, Funnel

SECONDS = 20
EXTRA_DIGITS = (3, 18, 48, 108, 228, 400)


@dataclass(frozen=True)
class Value:
    """f(t) and an estimate of its absolute error.

    Attributes
    ----------
    t : sympy.Expr
        The time, exactly.
    value, error : mpmath.mpf
    converged : bool
        Whether the error is within the relative accuracy that was asked for.
    note : str
        If not, why not.

    Examples
    --------
    >>> (value,) = numerics.invert("exp(-5*s)/s", t=5).values
    >>> value.converged, value.note
    (False, 'the inverse jumps by 1.0 here; this is the midpoint')
    """

    t: Expr
    value: mpf
    error: mpf
    converged: bool
    note: str = ""


def value_at(parts: list[Part], t: Expr, digits: int, library: Library = "arb") -> Value:
    """Return the inverse of the sum of the parts: to `digits`, or the best that was found."""
    attempts = [Value(t, nan, inf, False, "the transform cannot be evaluated")]

    def best() -> Value:
        return min(reversed(attempts), key=lambda attempt: attempt.error)

    def refine() -> Value:
        for extra in EXTRA_DIGITS:
            with suppress(*BREAKDOWNS):
                value, final = _attempt(parts, t, digits, digits + extra, library)
                if final:
                    return value
                attempts.append(value)
            if len(attempts) > 3 and attempts[-3].error < attempts[-2].error < attempts[-1].error:
                break  # More digits only make it worse.
        return best()

    value = run_with_timeout(SECONDS, refine, None)
    return value or replace(best(), note=f"it was not settled within {SECONDS} seconds")


def _attempt(
    parts: list[Part], t: Expr, digits: int, working: int, library: Library
) -> tuple[Value, bool]:
    """The value at one working precision, and whether a higher one would be of no use."""
    ages = [(part, _age(part, t)) for part in parts]
    terms = [(term, age) for part, age in ages if age > 0 for term in part.terms or ()]
    others = [(part, age) for part, age in ages if age > 0 and part.terms is None]
    with precision(working + 10) as ctx:
        total = start = Estimate(ctx.zero, ctx.zero)
        if terms:
            total += _in_context(ctx, invert_terms(terms, working, library))
        for part, age in others:
            total += _in_context(ctx, _invert_other(part, age, working + 3, library))
        for part, age in ages:
            if age == 0 and not _starts_flat(part):
                start += _in_context(ctx, initial_value(part.F, working))
        jumps = t != 0 and abs(start.value) > start.error
        total += Estimate(start.value / 2, abs(start.value) / 2 + start.error) if jumps else start
        error = total.error + ctx.eps * abs(total.value)

        if omission := next(filter(None, (_omission(*other) for other in others)), ""):
            error, note = ctx.inf, omission
        elif ctx.isinf(total.value):
            note = "the inverse is infinite here"
        elif ctx.isnan(total.value):
            error, note = ctx.inf, "the transform cannot be evaluated"
        elif jumps:
            note = f"the inverse jumps by {ctx.nstr(start.value, 6)} here; this is the midpoint"
        elif error <= abs(total.value) / 10**digits:
            return Value(t, to_global(total.value), to_global(error), True), True
        else:
            note = "two methods disagree" if others else "its terms cancel beyond the precision"
            if abs(total.value) <= error < ctx.mpf(10) ** -digits:
                note = f"it cannot be told from 0, but is within {ctx.nstr(2 * error, 2)} of it"
            return Value(t, to_global(total.value), to_global(error), False, note), False
        return Value(t, to_global(total.value), to_global(error), False, note), True


def _invert_other(part: Part, age: Expr, digits: int, library: Library) -> Estimate:
    """The inverse of a part outside the family. Where most digits cancel, it may be in a tail."""
    funnel = part.funnel if part.funnel and not _omission(part, age) else Funnel(arb(0), arb(0))
    usual = invert_on_contours(part.F, age, funnel, digits, library)
    if usual.error < abs(usual.value) / 10 ** (digits // 3):
        return usual
    tail = invert_in_tail(part.F, age, funnel, digits, library)
    return tail if tail.error < abs(tail.value) / 10 ** (digits // 2) else usual


def _omission(part: Part, age: Expr) -> str:
    """Why a contour around the negative axis has to do, though it may miss singularities; or ""."""
    if part.funnel is None:
        return "the singularities or delays of the transform could not be located"
    with arb_precision(53):
        time, right = arb_number(age, 53).real, part.funnel.right
        if part.funnel.height * time < MOST_RADIANS:
            return ""
        note = "the value leaves out a part of the inverse that oscillates too fast to follow"
        if right * time > 10:
            note += (
                ". That part may grow: it comes from singularities that reach up to "
                f"Re s = {float(right):.3g}"
            )
        return note


def _in_context(ctx: MPContext, estimate: Estimate) -> Estimate:
    return Estimate(ctx.mpf(estimate.value), ctx.mpf(estimate.error))


def _age(part: Part, t: Expr) -> Expr:
    """The time since the part began, which may be 0 in disguise: log(4) - 2*log(2)."""
    age = t - part.delay
    return S.Zero if age.is_Add and age.equals(0) else age


def _starts_flat(part: Part) -> bool:
    return part.terms is not None and all(term.k.is_positive for term in part.terms)
