"""Features of the drift that are too narrow for the time step.

A path can jump over a feature without ever landing on it. So the drift is bounded by interval
arithmetic within a step's reach of places where paths have been. Where the bounds are wide,
bisection finds the point at which the drift differs most, and the harm is measured there.

Lengths are in standard deviations of a step's noise, and B is the drift's move in one step. The
harm estimates the relative error of the density. It is the least of three measures, each of which
alone would overstate some case: the change of B (a jump), B²/2 (a uniform flow), and the work that
the change does, in units of kT (a feature that is narrow but weak).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.model import Model

REACH = 1.5
SLIGHT, GROSS = 0.02, 0.3  # Harms. A default step does less than the first to a smooth drift.
MOST_POINTS, MOST_BISECTIONS = 128, 300
_HALVINGS = np.ldexp(1.0, -np.arange(48))
_OFFSETS = np.concatenate([-_HALVINGS, [0], _HALVINGS[::-1]])


@dataclass(frozen=True, eq=False)
class Suspects:
    """How many footprints have a drift that may be too rough nearby, and the first of them."""

    count: int
    points: ndarray

    def __add__(self, other: Suspects) -> Suspects:
        points = np.hstack([self.points, other.points])[:, :MOST_POINTS]
        return Suspects(self.count + other.count, points)


@dataclass(frozen=True)
class Feature:
    """The worst place for a step."""

    significance: float  # About the bias, in standard errors, of the share of paths beyond it.
    harm: float
    place: ndarray
    step: float  # One that resolves it.


def find_suspects(model: Model, x: ndarray, h: float, least: float) -> Suspects:
    """The footprints x near which a step h may do more than the harm `least`."""
    if model.b_bounds is None or not x.size:
        return Suspects(0, x[:, :0])
    steps = _Steps(model, x, h)
    change, size = steps.bounds(x - steps.reach, x + steps.reach)
    suspect = ~(np.minimum(change, size**2 / 2) < least)
    return Suspects(int(suspect.sum()), x[:, suspect][:, :MOST_POINTS])


def worst_feature(model: Model, suspects: Suspects, h: float, least: float) -> Feature | None:
    """Measure the harm at the suspects. None if it is below `least` at all of them."""
    if not suspects.count:
        return None
    steps, x = _Steps(model, suspects.points, h), suspects.points
    peaks = steps.locate_peaks()
    with np.errstate(all="ignore"):
        direction = (peaks - x) / np.linalg.norm((peaks - x) / steps.unit, axis=0)
        # Points that crowd toward the peak integrate it, whatever its width.
        line = peaks[:, None] + direction[:, None] * _OFFSETS[:, None]
        points = line.reshape(len(x), -1)
        b = np.where(model.contains(points), evaluate_tape(model.b, points), np.nan)
        B = b.reshape(line.shape) * (h / steps.unit[:, None])
        change = np.nan_to_num(np.linalg.norm(B - steps.B[:, None], axis=0), posinf=1e100)
        size = np.nan_to_num(np.linalg.norm(B, axis=0), posinf=1e100)
    near = abs(_OFFSETS) < 0.1
    work, kinetic = 2 * np.trapezoid(change, _OFFSETS, axis=0), size[near].max(axis=0) ** 2 / 2
    harm = np.minimum.reduce([change[near].max(axis=0), kinetic, work, np.ones_like(work)])
    if not (harmful := harm >= least).any():
        return None
    significance = np.sqrt(suspects.count * np.mean(np.where(harmful, harm**2, 0)))
    # Each of the two measures shrinks in proportion to the step, once the feature is resolved.
    excess = np.where(
        harm < GROSS, harm, np.maximum(np.minimum(kinetic, change.max(axis=0) ** 2), harm)
    )
    worst = np.where(harmful, excess, 0).argmax()
    step = h * 2 * SLIGHT / float(excess[worst])
    return Feature(float(significance), float(harm[worst]), peaks[:, worst], step)


class _Steps:
    """Steps of the length h from the points x."""

    def __init__(self, model: Model, x: ndarray, h: float) -> None:
        self.model, self.x, self.h = model, x, h
        self.unit = np.sqrt(2 * h * model.mean_tensor(x).diagonal())[:, None]
        with np.errstate(all="ignore"):
            self.B = evaluate_tape(model.b, x) * (h / self.unit)
            self.reach = self.unit * (REACH + abs(self.B))

    def bounds(self, low: ndarray, high: ndarray) -> tuple[ndarray, ndarray]:
        """Upper bounds on the change of B, and on its size, in a box for each point."""
        assert self.model.b_bounds
        ends = evaluate_tape(self.model.b_bounds, np.vstack([low, high])).reshape(2, *low.shape)
        with np.errstate(all="ignore"):
            ends *= self.h / self.unit
            change = np.maximum(ends[1] - self.B, self.B - ends[0]).max(axis=0)
            return change, np.maximum(ends[1], -ends[0]).max(axis=0)

    def locate_peaks(self) -> ndarray:
        """Halve each box again and again, and keep the half in which B may change more."""
        low, high, d = self.x - self.reach, self.x + self.reach, len(self.x)
        for turn in range(min(48 * d, max(MOST_BISECTIONS, 3 * d))):
            i = turn % d
            lower_high, upper_low = high.copy(), low.copy()
            lower_high[i] = upper_low[i] = (low[i] + high[i]) / 2
            lower, upper = self._promise(low, lower_high), self._promise(upper_low, high)
            low, high = (
                np.where(lower < upper, upper_low, low),
                np.where(lower < upper, high, lower_high),
            )
            if i == d - 1 and self._are_tight(low, high, np.maximum(lower, upper)):
                break
        return (low + high) / 2

    def _promise(self, low: ndarray, high: ndarray) -> ndarray:
        """The bound on the change of B in each box; but -1 if its centre is outside the domain."""
        change = self.bounds(low, high)[0]
        inside = self.model.contains((low + high) / 2)
        return np.where(inside, np.where(np.isnan(change), np.inf, change), -1)

    def _are_tight(self, low: ndarray, high: ndarray, bound: ndarray) -> bool:
        """Whether the centre of each box comes near its bound, or that is too small to matter."""
        B = evaluate_tape(self.model.b, (low + high) / 2) * (self.h / self.unit)
        return bool(((bound < SLIGHT) | (abs(B - self.B).max(axis=0) > 0.9 * bound)).all())
