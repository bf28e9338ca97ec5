"""The arguments of `solve`, checked."""

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.errors import InputError, suggestion
from derive.problems.arguments import Scalar, Vector, check_count
from derive.problems.problem import Problem
from derive.reading.entries import as_list, read_scalar, substitute_by_name

MOST_DIGITS = 10
MOST_TIMES = 200
MOST_OBSERVED = 50
MOST_COORDINATES = 30
MOST_WALLS = 200
TIME_RANGE = (1e-50, 1e50)


def read_problem(problem: Problem) -> Problem:
    """The problem with numbers for its parameters."""
    if not isinstance(problem, Problem):
        raise InputError(f"{problem!r} is not a problem. Read a file with derive.load_problem.")
    check_count("for finite elements, coordinates", len(problem.coordinates), MOST_COORDINATES)
    check_count("for finite elements, walls", len(problem.boundary), MOST_WALLS)
    return problem.numeric()


def read_digits(digits: Scalar) -> int:
    number = read_scalar(digits, "digits")
    if not number.is_Integer or not 1 <= number <= MOST_DIGITS:
        raise InputError(f"digits = {digits} must be a whole number from 1 to {MOST_DIGITS}.")
    return int(number)


def read_times(t: Vector | None, problem: Problem) -> ndarray:
    given = [] if t is None else as_list(t)
    check_count("for finite elements, t", len(given), MOST_TIMES)
    times = [read_scalar(time, "t") for time in given]
    for time, text in zip(times, given, strict=True):
        if not time.is_number or not (time == 0 or TIME_RANGE[0] <= time <= TIME_RANGE[1]):
            raise InputError(
                f"t = {text} is not a time. Give 0, or a number from {TIME_RANGE[0]:g} to "
                f"{TIME_RANGE[1]:g}."
            )
    if times and problem.start is None:
        raise InputError(f"{problem.name} has no start, which values at a time t need.")
    return np.array(times, float)


def read_observed(observe: Vector, problem: Problem) -> list[Expr]:
    """Formulas in the coordinates, with numbers for the parameters."""
    known = {x.name: x for x in (*problem.coordinates, *problem.symbols)}
    check_count("for finite elements, observe", len(given := as_list(observe)), MOST_OBSERVED)
    formulas = [substitute_by_name(read_scalar(f, "observe", known), known) for f in given]
    for text, formula in zip(given, formulas, strict=True):
        for name in sorted({x.name for x in formula.free_symbols} - set(known)):
            is_local_time = name.partition("_")[0] == "L"
            raise InputError(
                f"observe = {text}: {name} is not a coordinate or a parameter; those are "
                f"{', '.join(known)}."
                + (
                    " For the local time, use simulate."
                    if is_local_time
                    else suggestion(name, known)
                )
            )
    return [formula.xreplace(problem.parameters) for formula in formulas]
