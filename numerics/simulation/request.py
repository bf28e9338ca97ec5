"""The arguments of a simulation, checked and made into a job."""

from collections.abc import Mapping
from math import prod
from numbers import Integral
from typing import Any

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.errors import InputError, suggestion
from derive.problems.problem import Problem
from derive.reading.entries import as_list, read_scalar, substitute_by_name
from numerics.simulation.chunks import Job
from numerics.simulation.formulas import record_tape
from numerics.simulation.model import Model, build_model, floats
from numerics.simulation.time_step import default_step

PAPER_STEP = 0.001
MOST_STEPS = 10**7  # Unless the user chooses the step.
MOST_NUMBERS = 10**8  # In the sample paths, or in the histogram.


def requested(
    problem: Problem,
    t: ndarray,
    scheme: str,
    dt: Any,
    rng: Any,
    observe: Any,
    histogram: Mapping[Any, Any],
    keep: int,
    bias: bool,
) -> Job:
    if not isinstance(problem, Problem):
        raise InputError(f"{problem!r} is not a problem. Read a file with derive.load_problem.")
    if problem.start is None:
        raise InputError(f"{problem.name} has no start. Give the point where paths begin.")
    dt = None if dt is None else positive(dt, "dt")
    model, times = build_model(problem, scheme), np.unique(t)
    start = floats(problem.start, problem).ravel()
    given = [*as_list(observe), *histogram]
    formulas = record_tape([_observable(f, problem) for f in given], problem.coordinates)
    edges = tuple(_edges(name, values) for name, values in histogram.items())
    sizes = {"keep": keep * model.d, "histogram": prod(len(e) - 1 for e in edges)}
    for name, size in sizes.items():
        if size * len(t) > MOST_NUMBERS:
            raise InputError(
                f"{name} asks for {size * len(t):.3g} numbers, and the most is {MOST_NUMBERS:.0e}. "
                "Ask for fewer, or at fewer times."
            )
    if model.scheme == "exact":
        dt, bias = None, False
    elif dt is None:
        dt = PAPER_STEP if model.scheme == "projection" else _step(model, start, float(times[-1]))
    if dt and float(times[-1]) / dt > 1e15:
        raise InputError(f"dt = {dt:g} needs over 1e15 steps to reach t = {times[-1]:g}.")
    names = tuple(map(str, given))
    return Job(model, start, times, dt, seed_of(rng), names, formulas, edges, keep, bias)


def read_times(t: Any) -> ndarray:
    try:
        times = np.array([float(time) for time in as_list(t)])
    except (TypeError, ValueError):
        raise InputError(f"t must be a time or a list of times, not {t!r}.") from None
    if not len(times):
        raise InputError("t is empty. Give at least one time.")
    if len(bad := times[~(np.isfinite(times) & (times >= 0))]):
        raise InputError(f"t = {bad[0]:g} is not a time. Times are finite, and start at 0.")
    return times


def positive(value: Any, name: str) -> float:
    number = read_scalar(value, name)
    if not number.is_number or not 0 < float(number) < np.inf:
        raise InputError(f"{name} = {value} must be a number above 0.")
    return float(number)


def read_integer(value: Any, name: str, least: int = 1) -> int:
    number = read_scalar(value, name)
    if not number.is_Integer or number < least:
        raise InputError(f"{name} = {value} must be a whole number, {least} or more.")
    if number > 10**18:
        raise InputError(f"{name} = {value} is beyond the limit of 1e18.")
    return int(number)


def seed_of(rng: Any) -> int:
    """A whole number that repeats the run: `rng` itself, or one drawn from it."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"The seed {rng!r} must be a whole number, 0 or more, or a NumPy generator."
        ) from None
    # Any reader of JSON keeps 53 bits.
    return int(rng if isinstance(rng, Integral) else generator.integers(2**53))


def _step(model: Model, start: ndarray, span: float) -> float:
    dt = default_step(model, start, span) if span else PAPER_STEP
    if span > MOST_STEPS * dt:
        raise InputError(
            f"{model.name}: the drift or the walls call for dt = {dt:g}, which is {span / dt:.0e} "
            f"steps up to t = {span:g}. If the paths do not run away and you mean it, give dt."
        )
    return dt


def _observable(given: Any, problem: Problem) -> Expr:
    known = {x.name: x for x in (*problem.coordinates, *problem.symbols)}
    formula = substitute_by_name(read_scalar(given, "observe", known), known)
    for name in sorted({x.name for x in formula.free_symbols} - set(known)):
        raise InputError(
            f"observe = {given}: {name} is not a coordinate or a parameter; "
            f"those are {', '.join(known)}.{suggestion(name, known)}"
        )
    return formula.xreplace(problem.parameters)


def _edges(name: Any, values: Any) -> ndarray:
    try:
        edges = np.array(values, float)
    except (TypeError, ValueError):
        edges = np.array([])
    if (
        edges.ndim != 1
        or len(edges) < 2
        or not np.isfinite(edges).all()
        or min(np.diff(edges)) <= 0
    ):
        raise InputError(f"histogram: {name} needs two or more finite, rising edges, not {values}.")
    return edges
