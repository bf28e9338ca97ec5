"""Sums as Arb's balls."""

from flint import acb, arb
from sympy import Sum, oo

from numerics.evaluation.arb import NotConverged, Undefined, error_ball
from numerics.evaluation.scope import Scope

MOST_TERMS = 2000
# A series ends after this many negligible terms in a row, since single terms may vanish.
_NEGLIGIBLE_TERMS = 4


def enclose_sum(scope: Scope, total: Sum) -> acb:
    """Return the ball of a finite sum, or of a series whose terms fall off fast.

    The tail of a series is estimated by its last terms, so its ball is no proof.
    """
    *inner, (n, first, last) = total.limits
    term = Sum(total.function, *inner) if inner else total.function
    if not first.is_Integer or not (last is oo or (last.is_Integer and last >= first)):
        raise Undefined(str(total))
    value, largest, negligible = acb(0), arb(0), 0
    for i in range(first, min(last + 1, first + MOST_TERMS)):
        ball = scope.bind(n, acb(i)).enclose(term)
        value, size = value + ball, abs(ball).upper()
        largest = largest.max(size)
        tail = largest * arb(2) ** -scope.bits
        negligible = negligible + 1 if size <= tail else 0
        if i == last:
            return value
        if last is oo and negligible == _NEGLIGIBLE_TERMS:
            scope.tally.estimates += 1
            return value + error_ball(tail, real=value.imag.is_zero())
    raise NotConverged(f"{total}, within the limit of {MOST_TERMS} terms,")
