"""A time step that suits a problem, in whatever units it is written.

The bias of `mirror` is about h/2 times the fastest rate that the paths meet, as a share of their
spread. A trial run measures those rates, in the coordinates that make D the identity.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray
from numpy.linalg import norm
from numpy.random import SeedSequence

from numerics.simulation.ensemble import Ensemble
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.linear_algebra import cholesky, multiply, solve_lower
from numerics.simulation.model import Model
from numerics.simulation.resolution import GROSS, SLIGHT, find_suspects, worst_feature

FINE = 0.005  # Step times rate, for a bias just under the standard error of 100,000 paths.
COARSE = 0.1  # The same, for a step that is merely stable.
ROUNDS, STRIDE = 48, 8
MOST_REFINEMENT = 30  # By how much a narrow feature may shorten the step. Past it, a run warns.


class Rates(NamedTuple):
    """Inverse times."""

    steepness: float  # How fast the drift and the tensor vary along the paths.
    crossing: float  # How fast the paths cross the domain.
    at_walls: ndarray  # By wall and path: how fast the drift presses, and normal and push turn.


def default_step(model: Model, start: ndarray, span: float) -> float:
    """The step for paths that leave `start` and run for the time `span`, to one digit."""
    trial = Ensemble(model, start, LANES, SeedSequence(0))
    h, elapsed, steepness, steepest = span * 1e-12, 0.0, 0.0, 0.0
    contacts, at_walls = np.zeros((2, model.m))
    visited = []
    for _ in range(ROUNDS):
        local_time = trial.local_times()
        trial.advance(STRIDE - 1, h)
        before = trial.positions()
        trial.advance(1, h)
        touched, x = trial.local_times() > local_time, trial.positions()
        rates = _measure_rates(model, before, x, h)
        contacts += h * touched.sum(axis=1)
        at_walls += h * (rates.at_walls * touched).sum(axis=1)
        elapsed, steepness = elapsed + h, steepness + h * rates.steepness
        visited.append((h, x))
        # A jump in the drift looks steep to any step, however safe.
        if h * rates.steepness > COARSE / 4 and not model.places.size:
            steepest = max(steepest, rates.steepness)
        if STRIDE * elapsed >= span:
            break
        # So does a corner to the few paths that round it, which the median leaves out.
        ranked = np.sort(rates.at_walls * touched, axis=1)
        typical = ranked[np.arange(model.m), LANES - 1 - touched.sum(axis=1) // 2]
        h = min(4 * h, COARSE / max(rates.steepness, rates.crossing, *typical, 16 / span))
    walls = np.divide(at_walls, contacts, out=np.zeros(model.m), where=contacts > 0)
    rate = max(1 / span, steepness / elapsed, steepest * FINE / COARSE, rates.crossing, *walls)
    footprints = np.hstack([x for step, x in visited if step > h / 4])
    return float(f"{_resolve_features(model, footprints, FINE / rate):.0e}")


def _resolve_features(model: Model, footprints: ndarray, h: float) -> float:
    """Shorten the step for a narrow feature of the drift, if that is enough and not too dear."""
    feature = worst_feature(model, find_suspects(model, footprints, h, SLIGHT), h, SLIGHT)
    if feature is None:
        return h
    significance = feature.significance * np.sqrt(1e5 / footprints.shape[1])
    if significance < 2:
        return h
    step = min(h, max(feature.step, h / significance)) if feature.harm < GROSS else feature.step
    return step if step * MOST_REFINEMENT > h else h


def _measure_rates(model: Model, before: ndarray, x: ndarray, h: float) -> Rates:
    """The rates that the paths met on the step of length h from `before` to x."""
    D = model.mean_tensor(x)
    root = cholesky(D)
    with np.errstate(all="ignore"):
        b_before, b = (solve_lower(root, evaluate_tape(model.b, point)) for point in (before, x))
        moves = norm(solve_lower(root, x - before), axis=0)
        steepness = norm(b - b_before, axis=0).sum() / moves.sum()
        D_before, D_now = (evaluate_tape(model.varying, point) for point in (before, x))
        sizes = np.sqrt(D.diagonal())[model.places].prod(axis=0)[:, None]
        steepness += (((D_now - D_before) / sizes) ** 2).mean(axis=1).max(initial=0) / (2 * h)

        (_, earlier), (phi, gradient) = model.geometry(before), model.geometry(x)
        earlier, gradient = (multiply(root.T, g.swapaxes(0, 1)) for g in (earlier, gradient))
        slope = norm(gradient, axis=0)
        n, n_before = gradient / slope, earlier / norm(earlier, axis=0)
        pressing = sum((n_i * b_i for n_i, b_i in zip(n, b, strict=True)), np.zeros(1)) ** 2
        turning = norm(n - n_before, axis=0) ** 2 / (2 * h)
        if model.pushes:
            r, r_before = (
                _whitened_pushes(model, root, *at) for at in ((x, n), (before, n_before))
            )
            turning = turning + norm(r - r_before, axis=0) ** 2 * (r * r).sum(axis=0) / (2 * h)
        # Reflections alone are nearly exact, so a narrow domain counts for less.
        crossing = (slope**2).mean(axis=1) / phi.var(axis=1) / 10
    return Rates(
        float(_zero_unless_finite(steepness)),
        float(_zero_unless_finite(crossing).max(initial=0)),
        _zero_unless_finite(pressing + turning),
    )


def _whitened_pushes(model: Model, root: ndarray, x: ndarray, n: ndarray) -> ndarray:
    """r by coordinate, wall and point, with r·n = 1. Away from its wall it may be NaN."""
    assert model.pushes
    r = evaluate_tape(model.pushes, x).reshape(model.m, *x.shape).swapaxes(0, 1)
    r = solve_lower(root, r)
    inward = (r * n).sum(axis=0)
    return r / np.where(inward > 0.05 * norm(r, axis=0), inward, np.nan)


def _zero_unless_finite(rate: ndarray) -> ndarray:
    """Drop the rates from steps below the rounding of the positions, which measure nothing."""
    return np.where(np.isfinite(rate), rate, 0.0)
