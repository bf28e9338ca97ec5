"""Any number of particles on a line that cannot pass each other."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from sympy import Symbol

from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.entries import as_list


def single_file(
    D: Any, F: Any, start: Any = None, parameters: Mapping[Any, Any] | None = None
) -> Problem:
    """Particles x_1 > x_2 > ... with the diffusion coefficients D and the drifts F."""
    F = as_list(F)
    if len(F) < 2:
        raise InputError(f"A single file needs at least two particles, but F = {F}.")
    x = [Symbol(f"x_{i}") for i in range(1, len(F) + 1)]
    walls = [ahead > behind for ahead, behind in pairwise(x)]
    return Problem(x, D, walls, F, start=start, parameters=parameters, name="single file")
