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
    """Return the problem of particles x_1 > x_2 > ... on a line, which cannot pass each other.

    Parameters
    ----------
    D
        The diffusion coefficient of each particle.
    F
        The drift of each particle.
    start, parameters, push, mobility
        As for `Problem`.

    Returns
    -------
    Problem

    Examples
    --------
    >>> derive.single_file([0.5, 1, 1.5], [0, 0, 1], push="normal").velocity.expr.T
    Matrix([[1/3, 1/3, 1/3]])
    """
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
