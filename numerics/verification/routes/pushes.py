"""The direction of reflection at flat walls, against simulation. It needs no steady state."""

import numpy as np
from numpy.random import Generator

from derive.model.predicates import CONSTANT, has_flat_walls, has_start, has_values, has_walls
from derive.problems.problem import Problem
from numerics.verification.routes.route import Route
from numerics.verification.runs import run_paths
from numerics.verification.scales import diffusion_time, doubles
from numerics.verification.verdicts import Check, compare_estimates

_STEPS, _MOST_PATHS = 200, 2 * 10**4


def push_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    """With a constant drift, X - x_0 - bt - Σ r L is the bare noise, whatever the time step."""
    D, b, start, r = (
        doubles(x, problem)
        for x in (problem.diffusion, problem.drift, problem.start, problem.reflection.expr)
    )
    end, paths = 10 * float(diffusion_time(problem)), min(paths, _MOST_PATHS)
    run = run_paths(problem, [end], paths, dt=end / _STEPS, rng=rng, bias=False)
    noise = run.mean[0] - start.ravel() - b.ravel() * end - r @ run.local_time[0]
    what = f"the mean position, less the drift and r times each local time, on {paths} paths"
    return [compare_estimates("reflection", what, noise, np.sqrt(2 * np.diag(D) * end / paths), 0)]


ROUTE = Route(
    "the pushes", push_checks, (has_walls, has_flat_walls, *CONSTANT, has_start), (has_values,)
)
