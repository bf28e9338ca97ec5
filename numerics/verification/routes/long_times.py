"""The long-time results for flat walls, against what simulated paths do between two late times."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray
from numpy.random import Generator

from derive.model.predicates import WEDGE, has_values, is_dimer
from derive.problems.problem import Problem
from numerics.verification.certificates.wedge import Regime, regime_at_values
from numerics.verification.one_wall import CENTRE
from numerics.verification.proofs.identity import Unsettled
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.runs import (
    Measurement,
    in_each_regime,
    remove_bias,
    run_paths,
    slope,
    value_for,
)
from numerics.verification.scales import Gaps, doubles, gaps_of
from numerics.verification.verdicts import Check

if TYPE_CHECKING:
    from numerics.simulation.result import Simulation

_STEP = 0.05  # Of the fastest gap's time. Its bias is measured, and taken out.
_RELAXATIONS = 4  # Of the slowest gap, before the first time.
_BUDGET = 3e8  # Coordinates times steps times paths, when there are several walls.
_FEWEST_PATHS = 1000


def long_time_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    if "velocity" not in problem.results:
        return []
    measure = partial(_measure, problem, paths, rng)
    return in_each_regime(problem, measure, "paths between two late times")


def _measure(
    problem: Problem, paths: int, rng: Generator, variant: Problem
) -> Iterator[Measurement]:
    run, regime, names = late_run(variant, paths, rng), _regime(variant), problem.results
    spreading = slope(run, *(x / 2 for x in remove_bias(run, "covariance")))
    found = {"effective_diffusion": spreading}
    # A gap without drift grows as √t, which no run can tell from a small velocity.
    if not regime.marginal:
        found["velocity"] = slope(run, *remove_bias(run, "mean"))
    if is_dimer(problem):
        found["cm_diffusion"] = (CENTRE @ spreading[0] @ CENTRE, CENTRE @ spreading[1] @ CENTRE)
        if not regime.marginal:
            found["cm_velocity"] = (found["velocity"][0] @ CENTRE, found["velocity"][1] @ CENTRE)
    for name in (name for name in found if name in names):
        yield name, *found[name], value_for(problem.result(name), variant)
    if regime.closed and "gap_rates" in names:
        gaps, errors = (x[1, regime.closed] for x in remove_bias(run, "observed"))
        with np.errstate(divide="ignore"):
            yield (
                "gap_rates",
                gaps,
                errors,
                1 / value_for(problem.gap_rates, variant)[regime.closed],
            )


def late_run(problem: Problem, paths: int, rng: Generator) -> Simulation:
    """From the mean gaps, as the long times forget the start, to a late time and twice that."""
    gaps, regime = gaps_of(problem), _regime(problem)
    y, closed, G = doubles(regime.y, problem).ravel(), regime.closed, np.diag(gaps.G)
    if regime.marginal and len(y) > 1:
        raise Skipped("a gap without drift settles too slowly for a scheme with a time step")
    # The drift that brings a gap back, or carries it off, while the other gaps stay closed.
    pull, spread = np.abs(gaps.mu + gaps.N.T @ doubles(regime.R, problem) @ y), G.copy()
    spread[closed] = 1 / np.diag(np.linalg.inv(gaps.G[np.ix_(closed, closed)]))
    pull[closed] = (y / G * spread)[closed]
    pull = np.ones(1) if regime.marginal else pull
    slowest, settled = np.max(4 * spread / pull**2), _start_at(problem, gaps, spread / pull)
    if len(y) == 1:
        late, dt = slowest * (1e8 if regime.marginal else 25), None
    else:
        late, dt = _RELAXATIONS * slowest, _STEP * np.min((spread / pull) ** 2 / G)
        cost = 3 * len(problem.coordinates) * 2 * late / dt
        if (paths := min(paths, int(_BUDGET / cost))) < _FEWEST_PATHS:
            raise Skipped(f"the gaps take {late / dt:.2g} time steps to settle")
    return run_paths(settled, [late, 2 * late], paths, dt=dt, rng=rng, observe=settled.levels)


def _regime(problem: Problem) -> Regime:
    try:
        return regime_at_values(problem)
    except Unsettled as reason:
        raise Skipped(str(reason)) from None


def _start_at(problem: Problem, gaps: Gaps, widths: ndarray) -> Problem:
    """The problem at its values, with a start at which the gaps have these widths."""
    start, known = np.linalg.lstsq(gaps.N.T, widths - gaps.offset, rcond=None)[0], problem.numeric()
    return Problem(
        known.coordinates,
        known.diffusion,
        known.walls,
        known.drift,
        start=start,
        name=known.name,
        push=[wall.push for wall in known.boundary],
        mobility=known.mobility,
    )


ROUTE = Route("the motion at long times", long_time_checks, WEDGE, (has_values,))
