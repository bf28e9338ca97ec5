"""Finite elements as a witness: for the formulas, or for the simulator where there are none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import log10
from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray
from numpy.random import Generator

from derive.model.predicates import has_values, predicate
from derive.model.system import System
from derive.problems.problem import Problem
from derive.results.result import Result
from numerics.evaluation.precise import evaluate
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.reduction import MOST_DIRECTIONS, problem_directions, reduce_problem
from numerics.fem.request import MOST_COORDINATES, MOST_WALLS, read_problem
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.runs import run_paths
from numerics.verification.verdicts import Check, compare_estimates

if TYPE_CHECKING:
    from numerics.fem.answer import Answer

IN_TIME = ("mean", "covariance", "local_time", "wall_density")
STEADY = ("velocity", "effective_diffusion", "gap_rates", "steady_density")
DIGITS = {1: 6, 2: 4}  # By the number of meshed directions.
MOST_PATHS = 10_000
_QUANTILES = (np.arange(8) + 0.5) / 8


@predicate("a problem that changes along one or two directions")
def is_plane(system: System) -> bool:
    if len(system.coordinates) > MOST_COORDINATES or len(system.boundary) > MOST_WALLS:
        return False
    return problem_directions(system).rows <= MOST_DIRECTIONS


def fem_checks(problem: Problem, paths: int, rng: Generator) -> Iterator[Check]:
    system, results = read_problem(problem), problem.results
    try:
        if names := [name for name in STEADY if name in results]:
            yield from _steady_checks(problem, system, names)
        if system.start is not None and "mean" in results:
            yield from _checks_in_time(problem, system, [x for x in IN_TIME if x in results])
        elif system.start is not None:
            yield _simulator_check(problem, system, min(paths, MOST_PATHS), rng)
    except NotConverged as reason:
        raise Skipped(str(reason).rstrip(".")) from None


def _steady_checks(problem: Problem, system: System, names: list[str]) -> Iterator[Check]:
    from numerics.fem.steady import solve_steady

    gaps = system.levels if "gap_rates" in names else ()
    try:
        answer = _require_convergence(
            solve_steady(system, gaps, DIGITS[reduce_problem(system).dimension])
        )
    except NoSteadyState:
        if "steady_density" in names:
            yield Check("steady_density", "fem", "inconclusive", "no steady state was found")
        return
    for name in names:
        result = problem.result(name)
        if name == "steady_density":
            yield _density_check(result, answer)
        elif name == "gap_rates":
            with np.errstate(divide="ignore"):
                mean_gaps = 1 / np.array(evaluate(result), float)
            yield _compare(name, "the mean gaps", mean_gaps, answer, "observed")
        else:
            yield _compare(
                name, "the steady state", np.array(evaluate(result), float), answer, name
            )


def _checks_in_time(problem: Problem, system: System, names: list[str]) -> Iterator[Check]:
    from numerics.fem.transient import solve_in_time

    times = _time_at_walls(system) * np.array([1, 4])
    answer = _require_convergence(
        solve_in_time(system, [], times, DIGITS[reduce_problem(system).dimension])
    )
    for name in names:
        claimed = np.array(evaluate(problem.result(name), t=times.tolist()), float)
        yield _compare(name, f"t = {times[0]:g} and {times[1]:g}", claimed, answer, name)


def _simulator_check(problem: Problem, system: System, paths: int, rng: Generator) -> Check:
    from numerics.fem.transient import solve_in_time

    time = _time_at_walls(system)
    answer = _require_convergence(solve_in_time(system, [], np.array([time]), 3))
    run, columns = run_paths(problem, [time], paths, rng=rng), []
    for name in ("mean", "covariance", "local_time"):
        value, error = getattr(run, name), getattr(run, f"{name}_error")
        # A wall that few paths meet has no standard error to go by.
        counts = value > 10 * error if name == "local_time" else np.ones(value.shape, bool)
        if run.bias:
            value = value - getattr(run.bias, name)
            error = error + getattr(run.bias, f"{name}_error")
        error = np.hypot(error, answer.errors[name])
        columns.append([x[counts] for x in (value, error, answer.estimate.values[name])])
    what = f"mean, covariance and local times at t = {time:g}, less the step's bias"
    return replace(compare_estimates("simulate", what, *np.hstack(columns)), route="fem")


def _compare(id: str, what: str, claimed: ndarray, answer: Answer, name: str) -> Check:
    """A formula must lie within the error of the finite elements."""
    value, error = answer.estimate.values[name].ravel(), answer.errors[name].ravel()
    miss, size = abs(claimed.ravel() - value), answer.estimate.scales[name].ravel()
    size = np.fmax(np.fmax(size, abs(value)), np.finfo(float).tiny)
    agrees = bool((miss <= error + 1e-14 * size).all())
    worst, bound = float((miss / size).max()), float((error / size).max())
    detail = f"{what}: off by {worst:.1e} of its scale; finite elements are good to {bound:.1e}"
    digits = -log10(max(bound, worst, 1e-16)) if np.isfinite(worst) else None
    return Check(id, "fem", "pass" if agrees else "fail", detail, digits)


def _density_check(result: Result, answer: Answer) -> Check:
    """At points that part the mass evenly, the mean relative miss estimates ∫|difference|."""
    (field,), names = answer.fields, [x.name for x in answer.reduction.system.coordinates]
    cells = field.space.interior
    z, mass = cells.z.reshape(cells.weight.size, -1), cells.weight * cells.interpolate(field.P)
    order = z[:, 0].argsort()
    below = np.maximum.accumulate(mass.ravel()[order].cumsum())
    x = answer.reduction.position(z[order[np.searchsorted(below, _QUANTILES)]])
    claimed = [float(evaluate(result, 10, **dict(zip(names, p, strict=True)))) for p in x.tolist()]
    miss, bound = abs(claimed / field.density(x) - 1).mean(), 3 * answer.density_error + 1e-8
    detail = f"at {len(x)} points: off by {miss:.1e}; finite elements are good to {bound:.1e}"
    digits = -log10(max(miss, bound))
    return Check(result.name, "fem", "pass" if miss <= bound else "fail", detail, digits)


def _time_at_walls(system: System) -> float:
    """A round time by which diffusion or the drift has brought paths to the walls."""
    from numerics.fem.window import natural_length

    reduction = reduce_problem(system)
    length, k = natural_length(reduction), reduction.dimension
    speed = np.nan_to_num(np.linalg.norm(reduction.b(np.zeros((1, k)))[0, :k]), posinf=0)
    return float(f"{length / (8 / length + speed):.0e}")


def _require_convergence(answer: Answer) -> Answer:
    if not answer.converged:
        raise NotConverged(answer.obstacle)
    return answer


ROUTE = Route("the finite elements", fem_checks, (is_plane,), (has_values,))
