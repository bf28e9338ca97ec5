"""Any number of particles on a line that cannot pass each other."""

from itertools import pairwise

from sympy import Symbol

from derive.errors import InputError
from derive.problems.arguments import MOST_COORDINATES, Tensor, Values, Vector, check_count
from derive.problems.problem import Problem
from derive.reading.entries import as_list


def single_file(
    D: Tensor,
    F: Vector,
    start: Vector | None = None,
    parameters: Values | None = None,
    *,
    push: Tensor = "conormal",
    mobility: Tensor | None = None,
) -> Problem:
    """Particles x_1 > x_2 > ... with the diffusion coefficients D and the drifts F."""
    F = as_list(F)
    if len(F) < 2:
        raise InputError(f"A single file needs at least two particles, but F = {F}.")
    check_count("F", len(F), MOST_COORDINATES)
    x = [Symbol(f"x_{i}") for i in range(1, len(F) + 1)]
    walls = [ahead > behind for ahead, behind in pairwise(x)]
    return Problem(
        x,
        D,
        walls,
        F,
        start=start,
        parameters=parameters,
        name="single file",
        push=push,
        mobility=mobility,
    )
