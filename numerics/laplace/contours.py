"""Inversion of any transform on two contours, whose difference is the error.

All rules work on the transform of a function that has, at time 1, the value exp(-right·t)·f(t).
Its singularities lie to the left of 0.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count

from flint import acb, arb, ctx
from mpmath import inf, nan
from sympy import Expr

from numerics.evaluation.arb import BITS_PER_DIGIT, NotConverged, arb_precision, log2
from numerics.laplace.arithmetic import BREAKDOWNS, Estimate, Library, arb_number, to_global
from numerics.laplace.transforms import Transform, transform_function
from numerics.laplace.winding import Funnel

_TERMS_PER_DIGIT = (2, 3, 5, 8, 12, 18)
_MOST_TAIL_NODES = 5000
_SADDLE_BITS = 400  # The saddle is sought up to this power of 2.


def invert_on_contours(F: Expr, t: Expr, funnel: Funnel, digits: int, library: Library) -> Estimate:
    """Return the inverse of F at t, to `digits` of the size that its singularities suggest."""
    radians = funnel.radians(t, digits)
    # A contour that keeps away from high singularities needs fewer nodes, but more digits cancel.
    crossing = min(0.7 * digits + radians / 2, 3 * digits)
    cancelled = max(digits / 2, crossing / math.log(10))

    def rules(f: Transform) -> tuple[arb, arb]:
        talbot = _talbot(f, crossing, radians, digits)
        gap, close = abs(talbot) / 100, abs(talbot) / 10 ** (digits - 3)
        # Just after a front the series converges slowly. It grows while that brings the two closer.
        for cohen in _cohen(f, radians, digits):
            previous, gap = gap, abs(cohen - talbot)
            if not close < gap < previous / 10:
                break
        return cohen, talbot

    bits = int(BITS_PER_DIGIT * (digits + cancelled + 5))
    return _compare(rules, F, t, funnel, digits, bits, library)


def invert_in_tail(F: Expr, t: Expr, funnel: Funnel, digits: int, library: Library) -> Estimate:
    """Return the inverse of F at a time before a front arrives, to `digits` of its own tiny size.

    There exp(s·t)·F(s) has a saddle far to the right. On vertical lines near it, the integrand is
    like a Gaussian, and little cancels. The error is infinite if there is no such saddle.
    """
    radians = funnel.radians(t, digits)

    def rules(f: Transform) -> tuple[arb, arb]:
        saddle, width = _saddle(f)

        def on_line(widths: int) -> arb:
            step = _longest_step(saddle, width, widths, 1.3 * math.log(10) * digits)
            return _trapezoids(f, saddle + widths * width, step, radians, digits)

        # The spare bits were for the farthest saddle. This one needs only its own share.
        with arb_precision(ctx.prec - 2 * max(0, _SADDLE_BITS - log2(saddle))):
            # Beyond the saddle, up to two digits cancel, but far longer steps will do.
            return on_line(2), on_line(3)

    bits = int(BITS_PER_DIGIT * (digits + 10))
    return _compare(rules, F, t, funnel, digits, bits, library, spare=2 * _SADDLE_BITS)


def _compare(
    rules: Callable[[Transform], tuple[arb, arb]],
    F: Expr,
    t: Expr,
    funnel: Funnel,
    digits: int,
    bits: int,
    library: Library,
    spare: int = 0,
) -> Estimate:
    """The first rule's value, with an error from the second. F's values are good to `bits`."""
    with arb_precision(53):
        working = bits + spare + 20 + int(max(0, log2(funnel.right * arb_number(t, 53).real)))
    with arb_precision(working):
        f, time = transform_function(F, bits, library), arb_number(t, working).real
        rate, shift = acb(1 / time), acb(funnel.right)
        try:
            first, second = rules(lambda z: f(z * rate + shift) * rate)
            # The margin is for two errors that happen to be alike.
            error = 100 * (first - second).abs_upper() + abs(first) / 10 ** (digits - 2)
            growth = (funnel.right * time).exp()
            return Estimate(to_global(growth * first), to_global(growth * error) or inf)
        except BREAKDOWNS:
            return Estimate(nan, inf)


def _talbot(f: Transform, r: float, height: float, digits: int) -> arb:
    """The trapezoidal rule on Talbot's contour r·θ·(cot θ + i·ν), wide enough for ± i·height."""
    nu = max(1.0, height / r)
    nodes = int(r + digits * (1.1 + 1.8 * height / r))
    total = arb(r).exp() * f(acb(r)).real * nu / 2
    for j in range(1, nodes):
        theta = arb.pi() * j / nodes
        cot = theta.cot()
        z = r * theta * acb(cot, nu)
        total += (z.exp() * f(z) * acb(nu, theta * (1 + cot * cot) - cot)).real
    return total * r / nodes


def _cohen(f: Transform, height: float, digits: int) -> Iterator[arb]:
    """Ever longer sums of the Fourier series on a vertical line, well above the singularities."""
    x = arb(1.2 * digits)
    terms = [f(acb(x)).real / 2]
    for per_digit in _TERMS_PER_DIGIT:
        n = int(per_digit * digits + 0.7 * height)
        terms += [f(acb(x, arb.pi() * k)).real for k in range(len(terms), n + 1)]
        yield x.exp() * _alternating_sum(terms)


def _alternating_sum(terms: list[arb]) -> arb:
    """Σ (-1)^k·terms[k], accelerated by Algorithm 1 of Cohen, Rodriguez Villegas and Zagier."""
    n, b, weights = len(terms) - 1, -1, [0]
    for k in range(n + 1):
        weights.append(weights[-1] + abs(b))
        b = 2 * (k + n) * (k - n) * b // ((2 * k + 1) * (k + 1))
    d = weights[-1]
    return sum((term * (d - weights[k]) * (-1) ** k for k, term in enumerate(terms)), arb(0)) / d


def _saddle(f: Transform) -> tuple[arb, arb]:
    """Where exp(x)·|f(x)| is least for real x > 4, and the width of that minimum."""

    def slope(x: arb, h: arb) -> arb:
        return 1 + abs(f(acb(x + h)) / f(acb(x - h))).log() / (2 * h)

    def falls(x: arb) -> bool:
        return slope(x, x.sqrt() / 8) < 0

    lo = hi = arb(4)
    while falls(hi):
        lo, hi = hi, hi * hi
        if lo > arb(2) ** _SADDLE_BITS:
            raise NotConverged
    while hi - lo > lo.sqrt() / 8:
        middle = (lo * hi).sqrt().mid()
        lo, hi = (middle, hi) if falls(middle) else (lo, middle)
    h = lo.sqrt() / 8
    bend = (slope(lo + h, h) - slope(lo - h, h)) / (2 * h)
    if not (lo > 4 and bend > 0):
        raise NotConverged
    return lo, bend.rsqrt().mid()


def _longest_step(saddle: arb, width: arb, widths: int, nats: float) -> arb:
    """The step that errs by exp(-nats) on the line that lies some `widths` beyond the saddle.

    The error of a step 2π/T is the inverse at the times 1 ± T, weighted by the line. Toward early
    times the inverse falls like a Gaussian at least. Toward late ones, Bernstein's bound holds.
    """
    reach = width * math.sqrt(2 * nats)
    early = (widths + math.sqrt(widths**2 + 2 * nats)) / width
    late = nats * (1 / saddle + 2 / reach) / (1 + widths * width * (1 / saddle + 1 / reach))
    return (2 * math.pi / early.max(late)).mid()


def _trapezoids(f: Transform, x: arb, step: arb, height: float, digits: int) -> arb:
    """Bromwich's integral up the line through x, until f is negligible above the singularities."""
    total = f(acb(x)).real / 2
    negligible = abs(total) / 10 ** (digits + 5)
    for k in count(1):
        y = k * step
        value, (sine, cosine) = f(acb(x, y)), y.sin_cos()
        total += cosine * value.real - sine * value.imag
        if value.abs_upper() < negligible and y > height:
            break
        if k > _MOST_TAIL_NODES:
            raise NotConverged
    return x.exp() * total * step / arb.pi()
