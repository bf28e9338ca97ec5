"""Gauss-Legendre quadrature over a finite range, with proved bounds where Arb can give them.

This is the method of Petras, as in Arb's own `acb.integral`: the size of the integrand on an
ellipse around a panel bounds the error there, so no peak can hide between the nodes. We do not
call `acb.integral`, because python-flint loses exceptions inside it, timeouts and Ctrl-C included.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush
from itertools import count

import flint
from flint import acb, arb

from numerics.evaluation.arb import NAN, NotConverged, TooCoarse, error_ball, log2
from numerics.evaluation.compiled import BallFunction
from numerics.evaluation.scope import MOST_EVALUATIONS, Tally

OFF_CENTRE = 0.4731  # Where a panel is sampled: symmetry often puts a peak or a zero at 0.5.

# With more panels of one width than this, Arb's bounds are too loose, and samples take over.
_MOST_SPLITS = 32


@dataclass(frozen=True)
class Integrand:
    """A function, the relative accuracy in bits that is wanted of its integrals, and a tally."""

    function: BallFunction
    goal: int
    tally: Tally

    def __call__(self, x: arb | acb) -> acb:
        self.tally.evaluations += 1
        if self.tally.evaluations > self.tally.budget:
            raise NotConverged(f"it takes more than {MOST_EVALUATIONS} values of the integrand")
        return self.function.value(acb(x))

    @property
    def tolerance(self) -> arb:
        """The relative error allowed."""
        return arb((1, -self.goal))

    def on_interval(self, lo: arb, hi: arb) -> acb:
        """Return a ball for all values on an interval. It need not be finite."""
        return self(lo.union(hi)) if self.function.analytic else NAN

    def on_ellipse(self, lo: arb, hi: arb, rho: float) -> arb:
        """Return a bound on Bernstein's ellipse around an interval: finite only if analytic."""
        if not self.function.analytic:
            return arb.pos_inf()
        self.tally.evaluations += 1
        half = abs(hi - lo) / 2
        wide, high = (arb(0, (half * (rho + sign / arb(rho)) / 2).upper()) for sign in (1, -1))
        return upper_bound(self.function.analytic(acb((lo + hi) / 2 + wide, high)))


def upper_bound(z: acb) -> arb:
    """Return an exact bound on |z|, which is infinite for a ball that is not finite."""
    return z.abs_upper() if z.is_finite() else arb.pos_inf()


def integrate_finite(f: Integrand, a: arb, b: arb, negligible: arb) -> acb:
    """Return the integral from a to b, to the goal relative to ∫|f|, or to `negligible`."""
    panels: list[tuple[float, int, int, arb, arb, acb]] = []
    order, splits = count(), Counter[int]()

    def add(lo: arb, hi: arb, depth: int) -> None:
        crude = f.on_interval(lo, hi) * (hi - lo)
        heappush(panels, (-log2(upper_bound(crude)), next(order), depth, lo, hi, crude))

    add(a, b, 0)
    total = acb(0)
    while panels:
        *_, depth, lo, hi, crude = heappop(panels)
        if upper_bound(crude) <= negligible:
            total += crude
            continue
        sample = f(lo + (hi - lo) * OFF_CENTRE) * (hi - lo)
        if not sample.is_finite():
            raise TooCoarse
        negligible = max(negligible, (sample.abs_lower() * f.tolerance).mid())
        allowed = max(negligible, sample.rad())
        part = _proved_panel(f, lo, hi, allowed)
        if part is None and (splits[depth] >= _MOST_SPLITS or not f.function.analytic):
            part = _estimated_panel(f, lo, hi, allowed)
        if part is None and depth > f.goal:
            # Here the integrand jumps or is singular, and the panel may be all but a point.
            is_a_point = abs(hi - lo) < abs(hi) * arb((1, 40 - flint.ctx.prec))
            if is_a_point or (not crude.is_finite() and upper_bound(100 * sample) <= allowed):
                f.tally.estimates += not crude.is_finite()
                part = crude if crude.is_finite() else sample * arb(0, 100)
        if part is None:
            splits[depth] += 1
            middle = ((lo + hi) / 2).mid()
            add(lo, middle, depth + 1)
            add(middle, hi, depth + 1)
        else:
            total += part
    return total


def _proved_panel(f: Integrand, lo: arb, hi: arb, allowed: arb) -> acb | None:
    """The integral with a bound on its error, or None if that would take too many nodes."""
    rules = []
    for rho in 4, 16:
        # With n nodes the error is at most size/ρ**(2n - 2): Trefethen, SIAM Review 50, Thm 4.5.
        size = f.on_ellipse(lo, hi, rho) * abs(hi - lo) * 32 / (15 * (rho**2 - 1))
        n = 1 + (log2(size) - log2(allowed)) / (2 * math.log2(rho))
        if not n <= f.goal / 2 + 16:
            break
        rules.append((_round_up(n), rho, size))
    if not rules:
        return None
    n, rho, size = min(rules)
    value = _gauss_legendre(f, lo, hi, n)
    error = error_ball(size / arb(rho) ** (2 * n - 2), real=value.imag.is_zero())
    return value + error if value.is_finite() else None


def _estimated_panel(f: Integrand, lo: arb, hi: arb, allowed: arb) -> acb | None:
    """The integral by two rules, whose difference is the error; None if that is too large."""
    coarse, fine = (_gauss_legendre(f, lo, hi, _round_up(f.goal / k + 4)) for k in (5, 3))
    error = (fine.mid() - coarse.mid()).abs_upper()
    if not (fine.is_finite() and error <= allowed + 2 * (fine.rad() + coarse.rad())):
        return None
    f.tally.estimates += 1
    return fine + error_ball(error, real=fine.imag.is_zero())


def _round_up(n: float) -> int:
    """The next of a few numbers of nodes, so that their rules can be kept."""
    n = math.ceil(max(n, 2))
    step = 1 << max(0, n.bit_length() - 3)
    return -(-n // step) * step


def _gauss_legendre(f: Integrand, lo: arb, hi: arb, n: int) -> acb:
    centre, half = (lo + hi) / 2, (hi - lo) / 2
    return half * sum((w * f(centre + half * x) for x, w in _rule(n, flint.ctx.prec)), acb(0))


@lru_cache(maxsize=256)
def _rule(n: int, bits: int) -> list[tuple[arb, arb]]:
    """The nodes and weights on [-1, 1], in order."""
    upper = [arb.legendre_p_root(n, k, weight=True) for k in range((n + 1) // 2)]
    return [(-x, w) for x, w in upper[: n // 2]] + upper[::-1]
