"""Estimates from simulated paths at one flat wall."""

import numpy as np
from numpy import ndarray

from derive.problems.problem import Problem
from numerics.simulation.result import Simulation
from numerics.verification.scales import across

CENTRE, GAP = np.array([0.5, 0.5]), np.array([1.0, -1.0])
# With fewer paths at the wall, the local time's mean is not normal and its error is unreliable.
_FEWEST_HITS = 2000


def mean_along(run: Simulation, direction: ndarray) -> tuple[ndarray, ndarray]:
    """The mean of direction·X at each time, and its standard error."""
    variance = np.maximum(run.covariance @ direction @ direction, 0)
    return run.mean @ direction, np.sqrt(variance / run.paths)


def is_hit_often(problem: Problem, run: Simulation, local_time: ndarray) -> ndarray:
    """A path that meets the wall gathers a local time of about √(αt), or α/F_w, at the most."""
    alpha, _, F = across(problem)
    each = np.minimum(2 * np.sqrt(alpha * run.t), alpha / F if F > 0 else np.inf)
    return run.paths * np.minimum(local_time / each, 1) >= min(_FEWEST_HITS, run.paths)
