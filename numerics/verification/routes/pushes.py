"""The direction of reflection at flat walls, against simulation. It needs no steady state."""

from typing import Any

import numpy as np

from derive.model.predicates import (
    has_constant_drift,
    has_flat_walls,
    has_start,
    has_values,
)
from derive.problems.problem import Problem
from numerics.simulation.model import floats
from numerics.simulation.run import simulate
from numerics.verification.routes.route import Route
from numerics.verification.scales import diffusion_time
from numerics.verification.verdicts import Check, compare_estimates

_STEPS, _MOST_PATHS = 200, 2 * 10**4


def push_check(problem: Problem, paths: int, rng: Any) -> Check:
    """With a constant drift, X - x_0 - bt - Σ r L is the bare noise, whatever the time step."""
    D, b, start, r = (
        floats(x, problem)
        for x in (problem.diffusion, problem.drift, problem.start, problem.reflection.expr)
    )
    end = 10 * float(diffusion_time(problem))
    run = simulate(problem, [end], min(paths, _MOST_PATHS), dt=end / _STEPS, rng=rng)
    noise = run.mean[0] - start.ravel() - b.ravel() * end - r @ run.local_time[0]
    what = f"the mean position, less the drift and r times each local time, on {run.paths} paths"
    return compare_estimates(
        "reflection", what, noise, np.sqrt(2 * np.diag(D) * end / run.paths), 0
    )


ROUTE = Route(
    "the pushes",
    lambda *given: [push_check(*given)],
    (has_flat_walls, has_constant_drift, has_start),
    (has_values,),
)
