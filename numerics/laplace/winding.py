"""The argument principle, for zeros that no formula gives."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb
from sympy import Expr

from numerics.evaluation.arb import arb_precision, log2
from numerics.laplace.arithmetic import arb_number
from numerics.laplace.transforms import Transform

MOST_RADIANS = 20_000  # The highest frequency, times t, that a contour will follow.
MOST_SAMPLES = 3000
MOST_HALVINGS = 26

_STEP = 2.0**-32  # Relative, for the derivative.


class NotLocated(ArithmeticError):
    """The singularities cannot be located."""


@dataclass(frozen=True)
class Funnel:
    """The region Re s ≤ right, |Im s| ≤ height + steepness·(right - Re s)."""

    right: arb
    height: arb
    steepness: int = 1

    def radians(self, t: Expr, digits: int) -> float:
        """Return the highest frequency, times t, of what has not decayed by `digits` at t."""
        with arb_precision(53):
            phase = float(self.height * arb_number(t, 53).real)
        return phase + (self.steepness - 1) * math.log(10) * digits

    def widened(self, ahead: arb, above: arb) -> "Funnel":
        """Return the funnel whose mouth lies further right, and is higher."""
        return Funnel((self.right + ahead).mid(), (self.height + above).mid(), self.steepness)

    def side(self, depth: arb) -> acb:
        """Return the point of the upper side that lies `depth` to the left of the mouth."""
        return acb(self.right - depth, self.height + self.steepness * depth)


class _Sample(NamedTuple):
    """At the parameter `tau` of a path: z - centre, g(z), and the local power d log g/d log z."""

    tau: float
    z: acb
    g: acb
    power: complex


def zeros_outside(g: Transform, funnel: Funnel, unit: arb, radius: arb) -> bool:
    """Return whether g has a zero or a cut outside a funnel, in the upper half of a disc.

    g must be real on the real axis, and `unit` is the finest length that matters.
    """
    centre, steps = funnel.right - unit, int(log2(radius / unit) / 4) + 1
    rungs = 2 if funnel.height < 8 * unit else 8
    end = (funnel.side(unit * (arb(16) ** steps - 1)) - centre).log()
    pieces: list[tuple[Callable[[float], acb], int]] = [
        (lambda tau: acb(funnel.right, funnel.height * tau / rungs), rungs),
        (lambda tau: funnel.side(unit * (arb(16) ** tau - 1)), steps),
        (lambda tau: centre + acb(end.real, end.imag * (1 - tau / 3)).exp(), 3),
    ]
    turn = 0.0
    for path, length in pieces:
        if (change := _change_of_argument(g, path, length, centre)) is None:
            return True
        turn += change
    return abs(turn) > 1


def _change_of_argument(
    g: Transform, path: Callable[[float], acb], length: int, centre: arb
) -> float | None:
    """How far g turns along path(0) to path(length), or None if it jumps."""

    def sample(tau: float) -> _Sample:
        z = path(tau)
        value = g(z)
        power = complex((g(z + (z - centre) * _STEP) / value - 1) / _STEP)
        return _Sample(tau, z - centre, value, power)

    pending = list(pairwise(map(sample, range(length + 1))))
    turn = 0.0
    for _ in range(MOST_SAMPLES):
        if not pending:
            return turn
        start, end = pending.pop()
        # Whole turns hide between samples, but not from the derivative, which predicts the change.
        span = complex((end.z / start.z).log())
        predicted = (start.power + end.power) / 2 * span
        if cmath.isfinite(predicted) and abs((end.power - start.power) * span) < 1:
            miss = complex((end.g / start.g / acb(predicted).exp()).log())
            if abs(miss) < 0.2:
                turn += (predicted + miss).imag
                continue
        if end.tau - start.tau < math.ldexp(1, -MOST_HALVINGS):
            return None
        middle = sample((start.tau + end.tau) / 2)
        pending += [(start, middle), (middle, end)]
    raise NotLocated
