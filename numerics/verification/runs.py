"""The simulations that the Monte Carlo routes share, and the estimates taken from them."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from sympy import Expr, sign

from derive.errors import InputError
from derive.model.predicates import HALF_SPACE, meets
from derive.problems.problem import Problem
from derive.results.result import Result
from numerics.evaluation.precise import evaluate
from numerics.verification.verdicts import Check, compare_estimates

if TYPE_CHECKING:
    from numerics.simulation.result import Estimates, Simulation

# A result's name, estimates, their standard errors, and the values that the result gives for them.
Measurement = tuple[str, ArrayLike, ArrayLike, ArrayLike]

_DIRECTIONS = {-1: "toward", 0: "along", 1: "away from"}


def run_paths(problem: Problem, times: Iterable[float], paths: int, **options: Any) -> Simulation:
    """`simulate`, with the bias of any time step measured, for `remove_bias` to take out."""
    from numerics.simulation.run import simulate

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The step dt")
        return simulate(problem, list(map(float, times)), paths, **{"bias": True, **options})


def remove_bias(run: Simulation, quantity: str) -> tuple[ndarray, ndarray]:
    """An estimate less the step's bias, half of which counts as error: its order is asymptotic."""

    def of(estimates: Estimates) -> tuple[ndarray, ndarray]:
        return getattr(estimates, quantity), getattr(estimates, f"{quantity}_error")

    if run.bias is None:
        return of(run)
    (value, error), (bias, bias_error) = of(run), of(run.bias)
    return value - bias, np.hypot(error + bias_error, bias / 2)


def slope(run: Simulation, values: ndarray, errors: ndarray) -> tuple[ndarray, ndarray]:
    """The rate of change between two times. The error holds however the two are correlated."""
    span = run.t[1] - run.t[0]
    return (values[1] - values[0]) / span, (errors[1] + errors[0]) / span


def value_for(result: Result, variant: Problem, **more: Any) -> ndarray:
    """A result at the values of a variant of its problem."""
    return np.array(evaluate(result, **changed_values(result, variant), **more), dtype=float)


def changed_values(result: Result, variant: Problem) -> dict[str, Any]:
    own = result.problem.parameters
    return {x.name: value for x, value in variant.parameters.items() if value != own[x]}


def in_each_regime(
    problem: Problem, measure: Callable[[Problem], Iterable[Measurement]], what: str
) -> list[Check]:
    """One check for each result, over the measurements in all regimes that its formula covers."""
    found: dict[str, list[list[ndarray]]] = defaultdict(list)
    places: dict[str, list[str]] = defaultdict(list)
    for direction, variant in _regimes(problem):
        for name, *numbers in measure(variant):
            if (flat := [x.ravel() for x in np.broadcast_arrays(*numbers)])[0].size:
                found[name].append(flat)
                places[name] += [direction] if direction else []

    def where(name: str) -> str:
        return f", with a drift {' / '.join(places[name])} the wall" if places[name] else ""

    return [
        compare_estimates(name, what + where(name), *np.hstack(parts))
        for name, parts in found.items()
    ]


def _regimes(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """The problem, and for one flat wall its variants with the other signs of the drift across."""
    if not meets(HALF_SPACE, problem):
        yield "", problem
        return
    n = problem.boundary[0].normal
    drift = n.dot(problem.drift)
    own = drift.xreplace(problem.parameters)
    size = abs(own) or n.dot(problem.diffusion * n).xreplace(problem.parameters)
    for side, direction in _DIRECTIONS.items():
        if variant := problem if sign(own) == side else _with_drift(problem, drift, side * size):
            yield direction, variant


def _with_drift(problem: Problem, drift: Expr, target: Expr) -> Problem | None:
    """The problem with one parameter changed, in which the drift is linear, to meet a target."""
    miss = drift.xreplace(problem.parameters) - target
    for x in sorted(drift.free_symbols, key=str):
        if not (rate := drift.diff(x)).has(x) and (rate := rate.xreplace(problem.parameters)):
            with suppress(InputError):
                variant = problem.with_values({x: problem.parameters[x] - miss / rate})
                if sign(drift.xreplace(variant.parameters)) == sign(target):
                    return variant
    return None
