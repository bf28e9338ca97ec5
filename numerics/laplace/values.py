"""The inverse at one time: the sum of its parts, at a precision raised until the digits hold."""

from contextlib import suppress
from dataclasses import dataclass, replace

from flint import arb
from mpmath import MPContext, inf, mp, mpf, nan
from sympy import Expr, S

from derive.timeout import run_with_timeout
from numerics.laplace.arithmetic import BREAKDOWNS, Estimate, Library, precision, to_global
from numerics.laplace.contours import invert_in_tail, invert_on_contours
from numerics.laplace.damping import cheapest_first
from numerics.laplace.far_field import initial_value
from numerics.laplace.parts import Part
from numerics.laplace.saddle import invert_terms
from numerics.laplace.winding import Funnel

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
    others = [
        _invert_other(part, age, working + 3, library)
        for part, age in ages
        if age > 0 and part.terms is None
    ]
    with precision(working + 10) as ctx:
        total = start = Estimate(ctx.zero, ctx.zero)
        if terms:
            total += _in_context(ctx, invert_terms(terms, working, library))
        for estimate, _ in others:
            total += _in_context(ctx, estimate)
        for part, age in ages:
            if age == 0 and not _starts_flat(part):
                start += _in_context(ctx, initial_value(part.F, working))
        jumps = t != 0 and abs(start.value) > start.error
        total += Estimate(start.value / 2, abs(start.value) / 2 + start.error) if jumps else start
        error = total.error + ctx.eps * abs(total.value)

        if omission := next((omission for _, omission in others if omission), ""):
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


def _invert_other(part: Part, age: Expr, digits: int, library: Library) -> tuple[Estimate, str]:
    """The inverse of a part outside the family, and what it omits, if anything."""
    usual = None
    for funnel, left_out in cheapest_first(part.F, age, part.funnels, digits):
        found = invert_on_contours(part.F, age, funnel, digits, library)
        usual = Estimate(found.value, mp.fadd(found.error, left_out, prec=53, rounding="u"))
        if left_out <= found.error:
            break
    if usual is None:
        highest, omission = Funnel(arb(0), arb(0)), _omission(part, age)
        usual = invert_on_contours(part.F, age, highest, digits, library)
    else:
        highest, omission = part.funnels[0], ""
    if usual.error < abs(usual.value) / 10 ** (digits // 3):
        return usual, omission
    # Most digits cancel, so the time may lie in a tail.
    tail = invert_in_tail(part.F, age, highest, digits, library)
    return tail if tail.error < abs(tail.value) / 10 ** (digits // 2) else usual, omission


def _omission(part: Part, age: Expr) -> str:
    """Why a contour around the negative axis has to do, though it may miss singularities."""
    if not part.funnels:
        return "the singularities or delays of the transform could not be located"
    note = "the value leaves out a part of the inverse that oscillates too fast to follow"
    if (right := float(part.funnels[0].right)) * age > 10:
        note += (
            f". That part may grow: it comes from singularities that reach up to Re s = {right:.3g}"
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
