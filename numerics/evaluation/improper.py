"""Integrals whose range is infinite, or whose integrand is singular at an end.

Such an end is approached along a ray, in the logarithm u of the distance, which has no units.
The ray is cut off where the integrand has become negligible. That is an estimate, not a proof.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import acb, arb

from numerics.evaluation.arb import NotConverged, TooCoarse, error_ball, log2
from numerics.evaluation.compiled import BallFunction
from numerics.evaluation.quadrature import OFF_CENTRE, Integrand, integrate_finite, upper_bound

# Narrow features are sought within this many octaves, 12 decades, of the integrand's own scale.
OCTAVES = 40

_FARTHEST_SCALE = 1100  # In octaves from 1, which covers the range of doubles.
_SEARCH_EVALUATIONS = 3000


def integrate(f: Integrand, a: arb, b: arb, negligible: arb) -> acb:
    """Return the integral from a to b, to the goal relative to ∫|f|, or to `negligible`."""
    if not a.is_finite() and not b.is_finite():
        return integrate(f, a, arb(0), negligible) + integrate(f, arb(0), b, negligible)
    if not a.is_finite():
        return -integrate(f, b, a, negligible)
    if not b.is_finite():
        ray = _Ray(f, a, arb(1 if b > 0 else -1))
        u = ray.scale()
        far = ray.integrate(u, +1, negligible)
        return far + integrate(f, a, ray.point(u), max(negligible, far.rad()))
    if a.overlaps(b):
        return acb(0) if a == b else f(a.union(b)) * (b - a)
    if is_regular(f, a, b - a) and is_regular(f, b, b - a):
        return integrate_finite(f, a, b, negligible)
    return _from_end(f, a, (b - a) / 2, negligible) - _from_end(f, b, (a - b) / 2, negligible)


def is_regular(f: Integrand, x: arb, length: arb) -> bool:
    """Return whether f is analytic at x, or, where Arb cannot tell, whether it is finite there."""
    if f.function.analytic:
        return f.on_ellipse(x, x + length * f.tolerance, 4).is_finite()
    try:
        return f(x).is_finite()
    except ArithmeticError:
        return False


def _from_end(f: Integrand, end: arb, length: arb, negligible: arb) -> acb:
    """The integral from `end` to `end + length`, where only `end` may be singular."""
    if is_regular(f, end, length):
        return integrate_finite(f, end, end + length, negligible)
    ray = _Ray(f, end, length)
    u = ray.scale(outermost=0)
    outer = integrate_finite(f, ray.point(u), end + length, negligible) if u else acb(0)
    return outer - ray.integrate(u, -1, max(negligible, (outer.abs_lower() * f.tolerance).mid()))


@dataclass(frozen=True)
class _Ray:
    """The points origin + unit·2**u. `direction` is +1 toward infinity, -1 toward the origin."""

    f: Integrand
    origin: arb
    unit: arb

    def point(self, u: float | arb) -> arb:
        return self.origin + self.unit * arb(2) ** u

    def weight(self, u: float) -> acb:
        """The integrand times the distance, near u: about what an octave there contributes."""
        x = self.point(u - OFF_CENTRE / 8)
        return self.f(x) * (x - self.origin)

    def scale(self, outermost: float = _FARTHEST_SCALE) -> float:
        """The u of the nearest maximum of the weight."""

        def size(u: float) -> arb:
            return weight.abs_lower() if (weight := self.weight(u)).is_finite() else arb(0)

        # Where rounding swamps the integrand, its scale may lie on either side.
        places = [0, *(side * 2**k for k in range(1, 10) for side in (-1, 1))]
        u = next((u for u in places if u <= outermost and size(u) > 0), 0)
        highest = size(u)
        for step in -2, 2:
            while -_FARTHEST_SCALE < u + step <= outermost and (new := size(u + step)) > highest:
                u, highest = u + step, new
        return u

    def integrate(self, start: float, direction: int, negligible: arb) -> acb:
        """The integral from the point at `start` to the end that lies in `direction`."""
        f, peak, total = self.f, start, acb(0)
        f.tally.estimates += 1
        while True:
            end, tail = self._cutoff(peak, direction, negligible)
            allowed = max(negligible, tail)
            edge = direction * min(direction * end, direction * peak + OCTAVES)
            total += integrate_finite(f, self.point(start), self.point(edge), allowed)
            if edge != end:
                total += self._integrate_in_logarithm(edge, end, allowed)
            negligible = max(negligible, (total.abs_lower() * f.tolerance).mid())
            found = self._peak_beyond(end, direction, 16 * max(negligible, tail))
            if found is None:
                return total + error_ball(tail, real=total.imag.is_zero())
            start, peak = end, found

    def _cutoff(self, u: float, direction: int, negligible: arb) -> tuple[float, arb]:
        """Where the weight becomes negligible or is lost in rounding, and what lies beyond."""
        start, step, farthest = u, 1.0, 200 * self.f.goal
        size = highest = upper_bound(self.weight(u))
        rate = 0.0  # The bits by which the weight falls in an octave.
        while abs(u - start) < farthest and step > 1 / 64:
            ahead = self.weight(u + direction * step)
            next_size = upper_bound(ahead)
            if not ahead.is_finite() or (ahead.rel_accuracy_bits() < 16 and next_size >= size):
                step /= 2
                continue
            rate = (log2(size) - log2(next_size)) / step if next_size > 0 else 1
            u, size = u + direction * step, next_size
            highest = max(highest, size)
            if rate > 0 and size / min(1, rate) <= max(negligible, highest * self.f.tolerance / 64):
                break
            if abs(u - start) > OCTAVES:
                step = min(2 * step, max(1, 16 / abs(rate or 1e-9)))
        if abs(u - start) >= farthest or (abs(u - start) > OCTAVES and 2 * size > highest):
            raise NotConverged("an integrand does not fall off fast enough toward an end")
        if not (size.is_finite() and (rate > 0 or (u == start and self.weight(u).contains(0)))):
            raise TooCoarse
        return u, (4 * size / (min(1, rate) if rate > 0 else 1)).upper()

    def _integrate_in_logarithm(self, start: float, end: float, negligible: arb) -> acb:
        """The integral over a long stretch on which the integrand is like a power."""

        def integrand_in_u(u: acb) -> acb:
            x = self.point(u.real)
            return self.f.function.value(acb(x)) * (x - self.origin) * arb.const_log2()

        in_u = replace(self.f, function=BallFunction(integrand_in_u))
        return integrate_finite(in_u, arb(start), arb(end), negligible)

    def _peak_beyond(self, u: float, direction: int, negligible: arb) -> float | None:
        """The nearest u past a cutoff at which the weight is not negligible after all."""
        budget = self.f.tally.evaluations + _SEARCH_EVALUATIONS
        for octave in range(OCTAVES):
            for middle in self._suspects(u + direction * octave, direction, negligible):
                if self.f.tally.evaluations > budget:
                    return None
                if self.weight(middle).abs_lower() > negligible:
                    return middle
        return None

    def _suspects(self, u: float, width: float, negligible: arb) -> Iterator[float]:
        """Points of ever shorter stretches on which Arb cannot show that f is negligible."""
        stretches = [u]
        while 0 < len(stretches) <= 64 and abs(width) > 2**-45:
            halves = []
            for u in stretches:
                lo, hi = self.point(u), self.point(u + width)
                if not upper_bound(self.f.on_interval(lo, hi) * (hi - lo)) <= negligible:
                    yield u + width / 2 + OFF_CENTRE / 8
                    halves += [u, u + width / 2] if self.f.function.analytic else []
            stretches, width = halves, width / 2
