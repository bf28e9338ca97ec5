"""The arguments of a simulation, checked and made into a job."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from sympy import Dummy, Expr, Symbol

from derive.errors import InputError, suggestion
from derive.problems.arguments import MOST_TIMES, Scalar, Vector, check_count
from derive.problems.problem import Problem
from derive.reading.entries import as_list, read_scalar, substitute_by_name
from numerics.simulation.chunks import Job
from numerics.simulation.counts import Seed, seed_of
from numerics.simulation.formulas import record_tape
from numerics.simulation.kernels.interpreter import Tape
from numerics.simulation.model import Model, build_model, floats
from numerics.simulation.schemes import PAPER_STEP, scheme_named
from numerics.simulation.time_step import default_step

MOST_STEPS = 10**7  # Unless the user chooses the step.
MOST_NUMBERS = 10**8  # In the sample paths, in the histogram, or in the estimates.
MOST_OBSERVABLES = 1000
MOST_AXES = 32


def build_job(
    problem: Problem,
    t: ndarray,
    scheme: str,
    dt: Scalar | None,
    rng: Seed,
    observe: Vector,
    histogram: Mapping[Any, ArrayLike],
    keep: int,
    bias: bool,
) -> Job:
    """Check the arguments of `simulate`, and choose the step if none is given."""
    step = None if dt is None else read_positive(dt, "dt")
    (model, start), times = model_and_start(problem, scheme), np.unique(t)
    check_count("histogram", len(histogram), MOST_AXES)
    given = [*as_list(observe), *histogram]
    formulas = record_observables(given, problem)
    edges = tuple(_read_edges(name, values) for name, values in histogram.items())
    sizes = {
        "keep": keep * model.d,
        "histogram": prod(len(e) - 1 for e in edges),
        "t": 10 * (model.d**2 + model.m + len(given)),
    }
    for name, size in sizes.items():
        if size * len(t) > MOST_NUMBERS:
            raise InputError(
                f"{name} asks for {size * len(t):.3g} numbers, and the most is {MOST_NUMBERS:.0e}. "
                "Ask for fewer, or at fewer times."
            )
    chosen = scheme_named(model.scheme)
    has_default_step = step is None and chosen.step is None
    if chosen.order is None:
        step, bias = None, False
    elif step is None:
        step = chosen.step or _trial_step(model, start, float(times[-1]))
    if step and float(times[-1]) / step > 1e15:
        raise InputError(f"dt = {step:g} needs over 1e15 steps to reach t = {times[-1]:g}.")
    names, seed = tuple(map(str, given)), seed_of(rng)
    return Job(
        model, start, times, step, seed, names, formulas, edges, keep, bias, has_default_step
    )


def model_and_start(problem: Problem, scheme: str) -> tuple[Model, ndarray]:
    """The model of a problem that can be simulated, and the point where its paths begin."""
    if not isinstance(problem, Problem):
        raise InputError(f"{problem!r} is not a problem. Read a file with derive.load_problem.")
    if problem.start is None:
        raise InputError(f"{problem.name} has no start. Give the point where paths begin.")
    return build_model(problem, scheme), floats(problem.start, problem).ravel()


def record_observables(given: Sequence[Scalar], problem: Problem) -> Tape:
    """The tape of a user's formulas, whose inputs are the coordinates and the local times."""
    check_count("observe", len(given), MOST_OBSERVABLES)
    local_times = [Dummy(f"L_{j + 1}") for j in range(len(problem.boundary))]
    known = {L.name: L for L in local_times}
    if len(local_times) == 1:
        known["L"] = local_times[0]
    known |= {x.name: x for x in (*problem.coordinates, *problem.symbols)}
    formulas = [_read_observable(f, known).xreplace(problem.parameters) for f in given]
    return record_tape(formulas, [*problem.coordinates, *local_times])


def read_times(t: Vector) -> ndarray:
    """One time or several as an array, in the order given."""
    check_count("t", len(as_list(t)), MOST_TIMES)
    try:
        times = np.array([float(time) for time in as_list(t)])
    except (TypeError, ValueError):
        raise InputError(f"t must be a time or a list of times, not {t!r}.") from None
    if not len(times):
        raise InputError("t is empty. Give at least one time.")
    if len(bad := times[~(np.isfinite(times) & (times >= 0))]):
        raise InputError(f"t = {bad[0]:g} is not a time. Times are finite, and start at 0.")
    return times


def read_positive(value: Scalar, name: str) -> float:
    """A finite number above 0."""
    number = read_scalar(value, name)
    if not number.is_number or not 0 < float(number) < np.inf:
        raise InputError(f"{name} = {value} must be a number above 0.")
    return float(number)


def _trial_step(model: Model, start: ndarray, span: float) -> float:
    dt = default_step(model, start, span) if span else PAPER_STEP
    if span > MOST_STEPS * dt:
        raise InputError(
            f"{model.name}: the drift or the walls call for dt = {dt:g}, which is {span / dt:.0e} "
            f"steps up to t = {span:g}. If the paths do not run away and you mean it, give dt."
        )
    return dt


def _read_observable(given: Scalar, known: Mapping[str, Symbol]) -> Expr:
    formula = substitute_by_name(read_scalar(given, "observe", known), known)
    for name in sorted({x.name for x in formula.free_symbols} - set(known)):
        raise InputError(
            f"observe = {given}: {name} is not a coordinate, a parameter or a local time; "
            f"those are {', '.join(known)}.{suggestion(name, known)}"
        )
    return formula


def _read_edges(name: Scalar, values: ArrayLike) -> ndarray:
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
        raise InputError(
            f"histogram: {name} needs two or more finite, rising edges, not {values!s}."
        )
    return edges
