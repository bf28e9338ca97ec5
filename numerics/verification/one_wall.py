"""The results in time for one flat wall, against Talbot inversion and exact simulation."""

from typing import Any

import numpy as np
from numpy import ndarray
from sympy import Rational

from derive.model.predicates import is_dimer
from derive.problems.problem import Problem
from derive.reading.entries import entries
from numerics.evaluation.precise import evaluate
from numerics.simulation.result import Simulation
from numerics.simulation.run import simulate
from numerics.verification.scales import across, arrival_time
from numerics.verification.talbot import talbot_check
from numerics.verification.verdicts import Check, compare_estimates

CENTRE, GAP = np.array([0.5, 0.5]), np.array([1.0, -1.0])
# With fewer paths at the wall, the local time's mean is not normal and its error is unreliable.
_FEWEST_HITS = 2000


def talbot_checks(problem: Problem) -> list[Check]:
    times = [arrival_time(problem) * k for k in (Rational(1, 10), 1, 3, 30)]
    checks = []
    for result in map(problem.result, problem.results):
        if result.transform is not None:
            pairs = zip(entries(result.transform), entries(result.expr), strict=True)
            cases = [(*pair, problem.parameters, times) for pair in pairs]
            checks.append(talbot_check(result.name, cases, "the closed form against its transform"))
    return checks


def simulation_checks(problem: Problem, paths: int, rng: Any) -> list[Check]:
    times = [arrival_time(problem) * k for k in (Rational(1, 2), 1, 2, 8)]
    run = simulate(problem, [float(time) for time in times], paths, scheme="exact", rng=rng)

    def expected(name: str) -> ndarray:
        return np.array([evaluate(problem.result(name), t=time) for time in times], dtype=float)

    found = {
        "mean": (run.mean, run.mean_error),
        "covariance": (run.covariance, run.covariance_error),
    }
    if is_dimer(problem):
        found |= {"cm_mean": mean_along(run, CENTRE), "gap_mean": mean_along(run, GAP)}
        found["cm_variance"] = (
            run.covariance @ CENTRE @ CENTRE,
            run.covariance_error @ CENTRE @ CENTRE,
        )
    what = f"{run.paths} exact paths"
    checks = [
        compare_estimates(name, what, *values, expected(name)) for name, values in found.items()
    ]
    pushes = expected("local_time")
    if (often := is_hit_often(problem, run, pushes)).any():
        estimate, error = run.local_time[often, 0], run.local_time_error[often, 0]
        checks.append(compare_estimates("local_time", what, estimate, error, pushes[often]))
    return checks


def mean_along(run: Simulation, direction: ndarray) -> tuple[ndarray, ndarray]:
    """The mean of direction·X at each time, and its standard error."""
    variance = np.maximum(run.covariance @ direction @ direction, 0)
    return run.mean @ direction, np.sqrt(variance / run.paths)


def is_hit_often(problem: Problem, run: Simulation, local_time: ndarray) -> ndarray:
    """A path that meets the wall gathers a local time of about √(αt), or α/F_w, at the most."""
    alpha, _, F = across(problem)
    each = np.minimum(2 * np.sqrt(alpha * run.t), alpha / F if F > 0 else np.inf)
    return run.paths * np.minimum(local_time / each, 1) >= min(_FEWEST_HITS, run.paths)
