"""The inverse at one time: the sum of its parts, at a precision raised until the digits hold."""

from contextlib import suppress
from dataclasses import dataclass, replace

from mpmath import inf, mpf, nan
from sympy import Expr, S

from derive.timeout import run_with_timeout
from numerics.laplace.arithmetic import BREAKDOWNS, Estimate, exported, precision
from numerics.laplace.far_field import initial_value
from numerics.laplace.parts import Part
from numerics.laplace.saddle import invert_terms
from numerics.laplace.singularities import Enclosure
from numerics.laplace.two_methods import invert_twice

SECONDS = 20
EXTRA_DIGITS = (3, 18, 48, 108, 228, 400)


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
    attempts = [Value(t, nan, inf, False, "the transform cannot be evaluated")]

    def best() -> Value:
        return min(reversed(attempts), key=lambda attempt: attempt.error)

    def refine() -> Value:
        for extra in EXTRA_DIGITS:
            with suppress(*BREAKDOWNS):
                value, final = _attempt(parts, t, digits, digits + extra)
                if final:
                    return value
                attempts.append(value)
            if len(attempts) > 3 and attempts[-3].error < attempts[-2].error < attempts[-1].error:
                break  # More digits only make it worse.
        return best()

    value = run_with_timeout(SECONDS, refine, None)
    return value or replace(best(), note=f"it was not settled within {SECONDS} seconds")


def _attempt(parts: list[Part], t: Expr, digits: int, working: int) -> tuple[Value, bool]:
    """The value at one working precision, and whether a higher one would be of no use."""
    ages = [(part, _age(part, t)) for part in parts]
    terms = [(term, age) for part, age in ages if age > 0 for term in part.terms or ()]
    others = [(part, age) for part, age in ages if age > 0 and part.terms is None]
    with precision(working + 10) as ctx:
        total = start = Estimate(ctx.zero, ctx.zero)
        if terms:
            total += invert_terms(terms, working)
        for part, age in others:
            around = part.around or Enclosure(ctx.zero, ctx.zero)
            total += invert_twice(part.F, age, around, working + 3)
        for part, age in ages:
            if age == 0 and not _starts_flat(part):
                start += initial_value(part.F, working)
        jumps = t != 0 and abs(start.value) > start.error
        total += Estimate(start.value / 2, abs(start.value) / 2 + start.error) if jumps else start
        error = total.error + ctx.eps * abs(total.value)

        if any(part.around is None for part, _ in others):
            error, note = (
                ctx.inf,
                "the singularities or delays of the transform could not be located",
            )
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
            if abs(total.value) <= error < ctx.mpf(10) ** -digits:
                note = f"it cannot be told from 0, but is within {ctx.nstr(2 * error, 2)} of it"
            return Value(t, exported(total.value), exported(error), False, note), False
        return Value(t, exported(total.value), exported(error), False, note), True


def _age(part: Part, t: Expr) -> Expr:
    """The time since the part began, which may be 0 in disguise: log(4) - 2*log(2)."""
    age = t - part.delay
    return S.Zero if age.is_Add and age.equals(0) else age


def _starts_flat(part: Part) -> bool:
    return part.terms is not None and all(term.k.is_positive for term in part.terms)
