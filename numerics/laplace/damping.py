"""The choice among funnels, with a bound on the damped oscillations that a low one leaves out."""

from collections.abc import Iterator, Sequence

from flint import acb, arb
from mpmath import mpf
from sympy import Expr

from derive.symbols import s
from numerics.evaluation.arb import BITS_PER_DIGIT, NotConverged, arb_precision
from numerics.evaluation.scope import Scope
from numerics.laplace.arithmetic import BREAKDOWNS, arb_number, to_global
from numerics.laplace.winding import MOST_RADIANS, Funnel

_MOST_BOXES = 1000


def cheapest_first(
    F: Expr, t: Expr, funnels: Sequence[Funnel], digits: int
) -> Iterator[tuple[Funnel, mpf]]:
    """Yield each funnel that a contour can go around, and a bound on what the contour leaves out.

    The first of the given funnels is the high one, which leaves nothing out.
    """
    for funnel in sorted(funnels, key=lambda funnel: funnel.radians(t, digits)):
        if funnel.radians(t, digits) > MOST_RADIANS:
            return
        try:
            bound = mpf(0) if funnel is funnels[0] else _left_out(F, t, funnel, funnels[0], digits)
        except BREAKDOWNS:
            continue
        yield funnel, bound


def _left_out(F: Expr, t: Expr, low: Funnel, high: Funnel, digits: int) -> mpf:
    """A bound on Bromwich's integral along the steep sides of `low`, from where the contours leave
    them to well above `high`. A deep singularity may still count, if its order is high."""
    bits = int(BITS_PER_DIGIT * digits) + 50
    with arb_precision(bits):
        f, time = Scope({}, bits).function(F, s).value, arb_number(t, bits).real
        start = end = 3 * digits / time
        while low.side(end).imag < 2 * high.side(end).imag:
            end *= 2
        # The contours themselves err by some 10^-digits of the integrand beside the mouth.
        negligible = abs(f(acb(low.right + 1 / time))) / time / 10**digits / _MOST_BOXES
        total, pending = arb(0), [(start, end)]
        for _ in range(_MOST_BOXES):
            if not pending:
                return to_global(total)
            near, far = pending.pop()
            size = abs(f(low.side(near).union(low.side(far))))
            length = (low.side(far) - low.side(near)).abs_upper()
            bound = (size * length * ((low.right - near) * time).exp()).upper()
            if bound < negligible or size.upper() < 10 * size.lower():
                total += bound
            else:
                middle = (near * far).sqrt()
                pending += [(middle, far), (near, middle)]
    raise NotConverged
