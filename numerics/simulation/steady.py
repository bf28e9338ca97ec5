"""Paths in the steady state, if they reach one."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence

from numerics.simulation.ensemble import FAR, Ensemble, Runaway
from numerics.simulation.kernels import LANES
from numerics.simulation.model import Model
from numerics.simulation.time_step import FINE, default_step

PATHS = 16 * LANES
STEP = 0.05  # Times the fastest rate.
MOST_STEPS = 40_000
MOST_DOUBLINGS = 60


class Unsettled(Exception):
    """The paths reached no steady state. The message says what they did instead."""


@dataclass(frozen=True, eq=False)
class Steady:
    positions: ndarray  # By coordinate and path.
    time: float  # At which the paths had this distribution already.
    rate: float  # The fastest that they meet.


def reach_steady_state(model: Model, start: ndarray, seed: SeedSequence) -> Steady:
    """Double the time until no mean or spread changes with it."""
    ensemble = Ensemble(model, start, PATHS, seed)
    x, time, taken = ensemble.positions(), 0.0, 0
    change: str | None = "the paths need too many steps"
    span = 4 * default_step(model, start, 1.0) / FINE
    for _ in range(MOST_DOUBLINGS):
        try:
            rate = FINE / default_step(model, x[:, :LANES], span)
            steps = ceil(span * rate / STEP)
            if (taken := taken + steps) > MOST_STEPS:
                break
            ensemble.advance(steps, span / steps)
        except Runaway:
            raise Unsettled("no steady state: the paths run away") from None
        before, x, time = x, ensemble.positions(), time + span
        if abs(x).max() > FAR:
            raise Unsettled("no steady state: the paths run away")
        span, change = time, _change(model, before, x)
        if not change:
            return Steady(x, time / 2, rate)
    raise Unsettled(f"no steady state by t = {time:.3g}: {change}")


def _change(model: Model, before: ndarray, after: ndarray) -> str | None:
    """What differs most between two moments of the same paths, if it is beyond their noise."""
    # Along the principal axes, so that a slow direction cannot hide behind a wide one.
    axes = np.linalg.eigh(np.atleast_2d(np.cov(after)))[1]
    directions = np.hstack([np.eye(model.d), axes]).T
    a, b = directions @ before, directions @ after
    spreads = [abs(y - y.mean(axis=1, keepdims=True)) for y in (a, b)]
    changes = np.array([b - a, spreads[1] - spreads[0]])
    noise = changes.std(axis=2) / np.sqrt(PATHS) + np.finfo(float).tiny
    z = abs(changes.mean(axis=2)) / noise
    if z.max() < 4:
        return None
    kind, direction = np.unravel_index(z.argmax(), z.shape)
    name = model.coordinates[abs(directions[direction]).argmax()]
    return f"the {('mean', 'spread')[kind]} of {name} keeps changing"
