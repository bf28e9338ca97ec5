"""The long-time results for flat walls, against what simulated paths do between two late times."""

import warnings
from typing import Any

import numpy as np
from numpy import ndarray

from derive.derivations.wedge.regime import regime_of
from derive.model.predicates import (
    WEDGE,
    has_values,
    is_dimer,
)
from derive.problems.problem import Problem
from numerics.evaluation.precise import evaluate
from numerics.simulation.result import Estimates, Simulation
from numerics.simulation.run import simulate
from numerics.verification.one_wall import CENTRE
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.scales import Gaps, gaps_of
from numerics.verification.verdicts import Check, compare_estimates

_STEP = 0.05  # Of the fastest gap's time. Its bias is measured, and taken out.
_RELAXATIONS = 4  # Of the slowest gap, before the first time.
_BUDGET = 3e8  # Coordinates times steps times paths, when there are several walls.
_FEWEST_PATHS = 1000


def long_time_checks(problem: Problem, paths: int, rng: Any) -> list[Check]:
    run, regime = late_run(problem, paths, rng), regime_of(problem)
    mean, mean_error = _unbiased(run, "mean")
    covariance, covariance_error = _unbiased(run, "covariance")
    velocity, spreading = (
        slope(run, mean, mean_error),
        slope(run, covariance / 2, covariance_error / 2),
    )

    # A gap without drift grows as √t, which no run can tell from a small velocity.
    found = {"effective_diffusion": spreading} | ({} if regime.marginal else {"velocity": velocity})
    if is_dimer(problem):
        found["cm_diffusion"] = (CENTRE @ spreading[0] @ CENTRE, CENTRE @ spreading[1] @ CENTRE)
        if not regime.marginal:
            found["cm_velocity"] = (velocity[0] @ CENTRE, velocity[1] @ CENTRE)
    what = f"{run.paths} {run.scheme} paths at t = {run.t[0]:.3g} and {run.t[1]:.3g}"
    checks = [
        compare_estimates(name, what, *values, _value(problem, name))
        for name, values in found.items()
    ]
    if closed := list(regime.closed):
        observed, error = _unbiased(run, "observed")
        expected = 1 / _value(problem, "gap_rates")[closed]
        checks.append(
            compare_estimates("gap_rates", what, observed[1, closed], error[1, closed], expected)
        )
    return checks


def late_run(problem: Problem, paths: int, rng: Any) -> Simulation:
    """From the mean gaps, as the long times forget the start, to a late time and twice that."""
    gaps, regime, rates = gaps_of(problem), regime_of(problem), _value(problem, "gap_rates")
    if regime.marginal and len(rates) > 1:
        raise Skipped("a gap without drift settles too slowly for a scheme with a time step")
    G, closed = np.diag(gaps.G), list(regime.closed)
    # The drift that brings a gap back, or carries it off, while the other gaps stay closed.
    pull, spread = np.abs(gaps.mu + gaps.G @ rates), G.copy()
    spread[closed] = 1 / np.diag(np.linalg.inv(gaps.G[np.ix_(closed, closed)]))
    pull[closed] = (rates * spread)[closed]
    pull = np.ones(1) if regime.marginal else pull
    slowest, settled = np.max(4 * spread / pull**2), _started(problem, gaps, spread / pull)
    if len(rates) == 1:
        late = slowest * (1e8 if regime.marginal else 25)
        return simulate(
            settled, [late, 2 * late], paths, scheme="exact", rng=rng, observe=settled.levels
        )

    late, dt = _RELAXATIONS * slowest, _STEP * np.min((spread / pull) ** 2 / G)
    cost = 3 * len(problem.coordinates) * 2 * late / dt
    if (paths := min(paths, int(_BUDGET / cost))) < _FEWEST_PATHS:
        raise Skipped(f"the gaps take {late / dt:.2g} time steps to settle")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The step dt")  # Its bias is taken out of every estimate.
        times = [late, 2 * late]
        return simulate(settled, times, paths, dt=dt, rng=rng, observe=settled.levels, bias=True)


def slope(run: Simulation, values: ndarray, errors: ndarray) -> tuple[ndarray, ndarray]:
    """The rate of change between the two times. The error holds however the two are correlated."""
    span = run.t[1] - run.t[0]
    return (values[1] - values[0]) / span, (errors[1] + errors[0]) / span


def _unbiased(run: Simulation, quantity: str) -> tuple[ndarray, ndarray]:
    """Less the step's bias, half of which counts as error since its order is only asymptotic."""

    def of(estimates: Estimates) -> tuple[ndarray, ndarray]:
        return getattr(estimates, quantity), getattr(estimates, f"{quantity}_error")

    if run.bias is None:
        return of(run)
    (value, error), (bias, bias_error) = of(run), of(run.bias)
    return value - bias, np.hypot(error + bias_error, bias / 2)


def _started(problem: Problem, gaps: Gaps, widths: ndarray) -> Problem:
    start = np.linalg.lstsq(gaps.N.T, widths - gaps.offset, rcond=None)[0]
    known = problem.numeric()
    return Problem(
        known.coordinates, known.diffusion, known.walls, known.drift, start=start, name=known.name
    )


def _value(problem: Problem, name: str) -> ndarray:
    return np.array(evaluate(problem.result(name)), dtype=float)


ROUTE = Route("the motion at long times", long_time_checks, WEDGE, (has_values,))
