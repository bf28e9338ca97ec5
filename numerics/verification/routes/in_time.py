"""The results in time for one flat wall, against exact simulation."""

from typing import Any

import numpy as np
from numpy import ndarray
from sympy import Rational

from derive.model.predicates import HALF_SPACE, has_start, has_values, is_dimer
from derive.problems.problem import Problem
from numerics.evaluation.precise import evaluate
from numerics.simulation.run import simulate
from numerics.verification.one_wall import CENTRE, GAP, is_hit_often, mean_along
from numerics.verification.routes.route import Route
from numerics.verification.scales import arrival_time
from numerics.verification.verdicts import Check, compare_estimates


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


ROUTE = Route("the paths in time", simulation_checks, (*HALF_SPACE, has_start), (has_values,))
