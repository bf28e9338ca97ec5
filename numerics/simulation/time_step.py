"""A time step that suits a problem, in whatever units it is written.

The bias of `mirror` is about h/2 times the fastest rate that the paths meet, as a share of their
spread. A few scouts measure those rates, in the coordinates that make D the identity.
"""

import numpy as np
from numpy import ndarray
from numpy.linalg import norm
from numpy.random import SeedSequence

from numerics.simulation.ensemble import Ensemble
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.model import Model

FINE = 0.005  # Step times rate, for a bias just under the standard error of 100,000 paths.
COARSE = 0.1  # The same, for a step that is merely stable.
ROUNDS, STRIDE = 48, 8


def default_step(model: Model, start: ndarray, span: float) -> float:
    """The step for paths that leave `start` and run for the time `span`, to one digit."""
    scouts = Ensemble(model, start, LANES, SeedSequence(0))
    h, elapsed, steepness, steepest = span * 1e-12, 0.0, 0.0, 0.0
    contacts, at_walls = np.zeros((2, model.m))
    for _ in range(ROUNDS):
        local_time = scouts.local_times()
        scouts.advance(STRIDE - 1, h)
        before = scouts.positions()
        scouts.advance(1, h)
        touched = scouts.local_times() > local_time
        steep, confined, at_wall = _rates(model, before, scouts.positions(), h)
        count, total = touched.sum(axis=1), (at_wall * touched).sum(axis=1)
        contacts, at_walls = contacts + count, at_walls + total
        elapsed, steepness = elapsed + h, steepness + h * steep
        if h * steep > COARSE / 4:  # A jump in the drift looks steep to any step, however safe.
            steepest = max(steepest, steep)
        if STRIDE * elapsed >= span:
            break
        now = max(steep, confined, *(total / np.maximum(count, 1)), 16 / span)
        h = min(4 * h, COARSE / now)
    walls = at_walls / np.maximum(contacts, 1)
    rate = max(1 / span, steepness / elapsed, steepest * FINE / COARSE, confined, *walls)
    return float(f"{FINE / rate:.0e}")


def _rates(model: Model, before: ndarray, x: ndarray, h: float) -> tuple[float, float, ndarray]:
    """How fast the drift varies; how fast paths cross the domain; and for each wall and path,
    how fast the drift presses on the wall, and how fast its normal turns."""
    whiten = model.whitening
    with np.errstate(all="ignore"):
        b_before, b = (whiten @ evaluate_tape(model.b, point) for point in (before, x))
        steep = norm(b - b_before, axis=0).sum() / norm(whiten @ (x - before), axis=0).sum()
        (_, earlier), (phi, gradient) = model.geometry(before), model.geometry(x)
        earlier, gradient = model.root.T @ earlier, model.root.T @ gradient
        slope = norm(gradient, axis=1, keepdims=True)
        n, n_before = gradient / slope, earlier / norm(earlier, axis=1, keepdims=True)
        pressing = np.einsum("jik,ik->jk", n, b) ** 2
        turning = norm(n - n_before, axis=1) ** 2 / (2 * h)
        # Reflections alone are nearly exact, so a narrow domain counts for less.
        confined = (slope**2).mean(axis=(1, 2)) / phi.var(axis=1) / 10
    return float(_finite(steep)), float(_finite(confined).max()), _finite(pressing + turning)


def _finite(rate: ndarray) -> ndarray:
    """A step below the rounding of the positions measures nothing."""
    return np.where(np.isfinite(rate), rate, 0.0)
