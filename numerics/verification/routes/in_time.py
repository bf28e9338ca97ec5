"""The results in time, against simulated paths."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from math import gamma, pi, sqrt
from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray
from numpy.random import Generator
from sympy import Integral, Rational, Symbol

from derive.model.predicates import has_start, has_values, is_dimer, predicate
from derive.model.system import System, local_time_symbol
from derive.problems.catalogue import available_results
from derive.problems.problem import Problem
from derive.symbols import t
from numerics.evaluation.precise import number
from numerics.verification.one_wall import CENTRE, GAP, is_hit_often, mean_along
from numerics.verification.routes.route import Route
from numerics.verification.runs import (
    Measurement,
    changed_values,
    in_each_regime,
    remove_bias,
    run_paths,
    value_for,
)
from numerics.verification.scales import across, doubles, time_scale
from numerics.verification.verdicts import Check

if TYPE_CHECKING:
    from numerics.simulation.result import Simulation

_MOST_STEPPED_PATHS = 2 * 10**4  # Between two walls, where the paths need a time step.
_MOST_KEPT, _PILOT = 2 * 10**4, 500  # Positions to test the density on, and to place its cells.
_SHOWN = 2  # Which of the times the two densities are tested at.


@predicate("a formula for the mean")
def has_mean(system: System) -> bool:
    return "mean" in available_results(system)


def simulation_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    paths = paths if len(problem.boundary) < 2 else min(paths, _MOST_STEPPED_PATHS)
    return in_each_regime(problem, partial(_measure, problem, paths, rng), f"{paths} paths")


def _measure(
    problem: Problem, paths: int, rng: Generator, variant: Problem
) -> Iterator[Measurement]:
    times = [time_scale(variant) * k for k in (Rational(1, 2), 1, 2, 8)]
    names, own_names = problem.results, {x.name for x in (*problem.coordinates, *problem.symbols)}
    counts_encounters = "survival" in names and "L" not in own_names
    edges = _local_time_edges(variant, float(times[_SHOWN])) if counts_encounters else None
    keep = min(paths, _MOST_KEPT) if "density" in names else 0
    histogram = None if edges is None else {Symbol("L"): edges}
    run = run_paths(variant, times, paths, rng=rng, keep=keep, histogram=histogram)

    def formula_values(name: str) -> ndarray:
        return value_for(problem.result(name), variant, t=times)

    covariance, error = remove_bias(run, "covariance")
    found = {"mean": remove_bias(run, "mean"), "covariance": (covariance, error)}
    if is_dimer(problem):
        found |= {"cm_mean": mean_along(run, CENTRE), "gap_mean": mean_along(run, GAP)}
        found["cm_variance"] = (covariance @ CENTRE @ CENTRE, error @ CENTRE @ CENTRE)
    yield from (
        (name, *estimates, formula_values(name))
        for name, estimates in found.items()
        if name in names
    )
    if "local_time" in names:
        often, (pushes, errors) = is_hit_often(run), remove_bias(run, "local_time")
        formula = formula_values("local_time").reshape(pushes.shape)
        yield "local_time", pushes[often], errors[often], formula[often]
    if keep:
        yield "density", *_cell_volumes(problem, variant, run)
    if edges is not None:
        assert run.histogram is not None
        yield "survival", *_shares(run.histogram[:, 0], run.paths), formula_values("survival")
        masses = _local_time_masses(problem, variant, edges[1:], times[_SHOWN])
        yield "local_time_density", *_shares(run.histogram[_SHOWN, 1:], run.paths), masses


def _cell_volumes(
    problem: Problem, variant: Problem, run: Simulation
) -> tuple[ndarray, ndarray, ndarray]:
    """The mean of 1/P over the paths in a cell is the cell's volume, if P is their density.

    Each cell is a range of distances from the wall, times half a ball along the wall.
    """
    from numerics.evaluation.double import to_function

    assert run.samples is not None
    pilot, x = np.split(run.samples[_SHOWN], [_PILOT])
    d = x.shape[1]
    first = doubles(variant.boundary[0].normal, variant) if variant.boundary else np.eye(d)[:, :1]
    axes = np.linalg.qr(first, mode="complete").Q
    spread = np.linalg.cholesky(np.atleast_2d(np.cov(axes.T @ pilot.T)))
    pilot_z, z = (np.linalg.solve(spread, axes.T @ (y - pilot.mean(axis=0)).T) for y in (pilot, x))

    edges, radius = np.quantile(pilot_z[0], [0.01, 0.2, 0.5, 0.8, 0.99]), sqrt(d - 0.5)
    is_inside = (edges[0] < z[0]) & (z[0] < edges[-1]) & (np.hypot.reduce(z[1:]) < radius)
    halves = 2 if d > 1 else 1
    cells = (np.digitize(z[0], edges) - 1) * halves + (z[1] > 0 if d > 1 else 0)
    ball = pi ** ((d - 1) / 2) / gamma((d + 1) / 2) * radius ** (d - 1)
    volumes = np.repeat(np.diff(edges), halves) * ball / halves * np.prod(np.diag(spread))

    result = problem.result("density")
    values = {name: float(value) for name, value in changed_values(result, variant).items()}
    values |= {x_i.name: x[is_inside, i] for i, x_i in enumerate(problem.coordinates)}
    with np.errstate(all="ignore"):
        weights = 1 / to_function(result)(t=run.t[_SHOWN], **values)
        mean, square = (
            np.bincount(cells[is_inside], weights**n, len(volumes)) / len(x) for n in (1, 2)
        )
        return mean, np.sqrt((square - mean**2) / len(x)), volumes


def _local_time_edges(problem: Problem, time: float) -> ndarray:
    """A bin for the paths that have not met the wall, and three where most of the others lie."""
    alpha, w_0, F = across(problem)
    width = min(sqrt(alpha * time), alpha / F if F > 0 else np.inf)
    inner = max(0.0, -F * time - w_0 - width) + width * np.array([0.5, 1, 2])
    return np.array([-width, 1e-200 * width, *inner])


def _local_time_masses(
    problem: Problem, variant: Problem, edges: ndarray, time: Rational
) -> ndarray:
    f, l = problem.result("local_time_density").expr, local_time_symbol(problem)
    ends, point = [0, *map(Rational, edges[1:])], {**variant.parameters, t: time}
    return np.array([number(Integral(f, (l, a, b)), point, 6) for a, b in pairwise(ends)], float)


def _shares(counts: ndarray, paths: int) -> tuple[ndarray, ndarray]:
    """Shares of the paths, with errors of five paths at least, as a small count is not normal."""
    return counts / paths, np.sqrt(counts * (1 - counts / paths) + 25) / paths


ROUTE = Route("the paths in time", simulation_checks, (has_start, has_mean), (has_values,))
