"""An integral as a function of its upper limit, as the inner one of nested integrals is needed.

Around each place that is asked for, a polynomial stands in for the integrand. So nested integrals
cost the sum of their costs, not the product.
"""

from bisect import bisect, insort
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from operator import itemgetter

import flint
from flint import acb, acb_poly, arb, fmpz_poly

from numerics.evaluation.arb import NAN, error_ball, log2
from numerics.evaluation.compiled import BallFunction
from numerics.evaluation.improper import integrate, is_regular
from numerics.evaluation.operations import Operation
from numerics.evaluation.quadrature import OFF_CENTRE, Integrand

_RHO = 4
_LEBESGUE = 8  # Bounds the growth of errors in interpolation, at up to 10,000 Chebyshev points.


@dataclass(frozen=True)
class _Panel:
    """On lo ≤ x ≤ hi the integral is P(y) ± error·(x - edge), with y scaled to [-1, 1]."""

    lo: arb
    hi: arb
    P: acb_poly
    edge: arb
    error: acb

    def holds(self, x: arb) -> bool:
        return self.lo <= x <= self.hi

    def __call__(self, x: arb) -> acb:
        y = (2 * x - self.lo - self.hi) / (self.hi - self.lo)
        return self.P(acb(y)) + self.error * (x - self.edge)


class Antiderivative:
    """The integral of f from `anchor`, which may be infinite, to an exact real place."""

    def __init__(self, f: Integrand, anchor: arb) -> None:
        self.f, self.anchor = f, anchor
        self._origin = anchor.mid() if anchor.is_finite() else arb(0)
        self._values: list[tuple[arb, acb]] = [(anchor.mid(), acb(0))]
        self._panels: dict[tuple[int, int], _Panel | None] = {}
        self._last: _Panel | None = None

    def __call__(self, x: arb) -> acb:
        last = self._last  # A panel that is far wider than x is large would swamp a small value.
        if not (last and last.holds(x) and last.hi - last.lo <= 8 * abs(x - self._origin)):
            is_anchor = x.overlaps(self.anchor) or x == self._origin
            self._last = None if is_anchor else self._panel_around(x)
        return self._last(x) if self._last else self._integral_to(x)

    def _nearest_known(self, x: arb) -> tuple[arb, acb]:
        """The nearest known value toward the anchor. Going on from it keeps a tail's digits."""
        i = bisect(self._values, x, key=itemgetter(0))
        is_known = i and self._values[i - 1][0] == x
        return self._values[i - 1 if is_known or x > self.anchor.mid() else i]

    def _integral_to(self, x: arb) -> acb:
        start, value = self._nearest_known(x)
        if start == self.anchor.mid():
            start, length = self.anchor, x - self.anchor
            if length.is_finite() and not (length.contains(0) or is_regular(self.f, start, length)):
                # A start at a singularity is costly, so it is made to serve closer places too.
                closer = (start + length / 2**24).mid()
                start, value = closer, integrate(self.f, start, closer, arb(0))
                insort(self._values, (start, value), key=itemgetter(0))
        elif start == x:
            return value
        value += integrate(self.f, start, x, (value.abs_lower() * self.f.tolerance).mid())
        if x != self.anchor.mid():
            insort(self._values, (x, value), key=itemgetter(0))
        return value

    def _panel_around(self, x: arb) -> _Panel | None:
        """The widest binary interval around x on which a polynomial is proved to be enough."""
        if not self.f.function.analytic:
            return None
        distance = x - self._origin
        widest = int(log2(distance)) + 3
        for level in range(widest, widest - self.f.goal, -1):
            width = arb((1, level))
            index = int((distance / width).mid().fmpq().floor())
            if (level, index) not in self._panels:
                lo, hi = ((self._origin + i * width).mid() for i in (index, index + 1))
                self._panels[level, index] = self._interpolate(lo, hi)
            if (panel := self._panels[level, index]) and panel.holds(x):
                return panel
        return None

    def _interpolate(self, lo: arb, hi: arb) -> _Panel | None:
        f, n, half = self.f, self.f.goal // 2 + 12, (hi - lo) / 2
        # Trefethen, Approximation Theory and Approximation Practice, Thm 8.2.
        error = 4 * f.on_ellipse(lo, hi, _RHO) / (_RHO - 1) / arb(_RHO) ** n
        if not error.is_finite():
            return None
        edge = lo if lo >= self.anchor.mid() else hi
        sample, known = f(lo + 2 * half * OFF_CENTRE), self._nearest_known(edge)[1]
        size = (abs(sample) + known.abs_lower() / half).mid()
        allowed = size * f.tolerance / 1000  # Elsewhere on the panel, f may be that much smaller.
        if not error <= allowed + sample.rad():
            return None
        nodes, integrals = _chebyshev(n, flint.ctx.prec)
        values = [f(lo + half * (1 + y)) for y in nodes]
        is_real = all(value.imag.is_zero() for value in values)
        error += _LEBESGUE * max(value.rad() for value in values)
        centres = [value.mid() for value in values]
        spectrum = acb.dft(centres + centres[-2:0:-1])[: n + 1]
        spectrum = [(acb(c.real) if is_real else c) / n for c in spectrum]
        spectrum[0], spectrum[n] = spectrum[0] / 2, spectrum[n] / 2
        negligible = allowed / n
        while spectrum and abs(spectrum[-1]) < negligible:
            error += spectrum.pop().abs_upper()
        P = sum((T * c for c, T in zip(spectrum, integrals, strict=False)), acb_poly()) * acb(half)
        P += self._integral_to(edge) - P(acb(-1 if edge is lo else 1))
        return _Panel(lo, hi, P, edge, error_ball(error, is_real))


def from_either_end(f: Integrand, anchor: arb, opposite: arb) -> Callable[[arb], acb]:
    """Return the integral from `anchor`, or the one from `opposite` where that keeps more digits.

    The two are equal if the integral over the whole range is 0, as that of a current is. It is
    taken for 0 if it cancels to all its digits, which is an estimate.
    """
    near, far = Antiderivative(f, anchor), Antiderivative(f, opposite)
    direction = 1 if opposite > anchor else -1
    switch = arb.pos_inf()  # Beyond this place, times `direction`, `far` is known to be better.

    @cache
    def cancels() -> bool:
        try:
            return integrate(f, anchor, opposite, arb(0)).contains(0)
        except ArithmeticError:
            return False

    def at(x: arb) -> acb:
        nonlocal switch
        if direction * x >= switch:
            return far(x)
        ball = near(x)
        if ball.rel_accuracy_bits() > f.goal - 12 or not cancels():
            return ball
        if not 16 * (other := far(x)).rad() < ball.rad():
            return ball
        switch, f.tally.estimates = (direction * x).mid(), f.tally.estimates + 1
        return other

    return at


def extend_to_balls(F: Callable[[arb], acb], f: Integrand) -> BallFunction:
    """Return an antiderivative F of f, known at exact places, as a function of any ball."""

    def around_centre(slope: Operation, z: acb) -> acb:
        slopes, x = slope(z), z.real.mid()
        return F(x) + slopes * (z - x) if slopes.is_finite() else NAN

    analytic = f.function.analytic
    return BallFunction(partial(around_centre, f), analytic and partial(around_centre, analytic))


@lru_cache(maxsize=8)
def _chebyshev(n: int, bits: int) -> tuple[list[arb], list[acb_poly]]:
    """The extrema of T_n, and the antiderivatives of T_0 to T_n."""
    nodes = [(arb(k) / n).cos_pi() for k in range(n + 1)]
    return nodes, [acb_poly(fmpz_poly.chebyshev_t(k)).integral() for k in range(n + 1)]
