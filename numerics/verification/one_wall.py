"""The dimer's centre and gap as directions, and the mean of simulated paths along a direction."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray

if TYPE_CHECKING:
    from numerics.simulation.result import Simulation

CENTRE, GAP = np.array([0.5, 0.5]), np.array([1.0, -1.0])


def mean_along(run: Simulation, direction: ndarray) -> tuple[ndarray, ndarray]:
    """The mean of direction·X at each time, and its standard error."""
    variance = np.maximum(run.covariance @ direction @ direction, 0)
    return run.mean @ direction, np.sqrt(variance / run.paths)


def is_hit_often(run: Simulation) -> ndarray:
    """By time and wall, whether some 2,000 paths have met it, so that L's error is reliable."""
    return run.local_time > 30 * run.local_time_error
