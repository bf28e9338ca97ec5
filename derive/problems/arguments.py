"""The walls and pushes of a problem, as people pass them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsFloat, TypeAlias

from sympy import And, Basic, Integral, MatrixBase, Sum, Symbol

from derive.errors import InputError, suggestion
from derive.model.walls import PUSH_WORDS, Inequality, Push, Wall
from derive.reading.entries import as_list, is_list, read_scalar, read_vector
from derive.reading.formula import read_conditions

Scalar: TypeAlias = str | SupportsFloat | Basic
Vector: TypeAlias = Scalar | Iterable[Scalar]
Tensor: TypeAlias = Vector | Iterable[Vector]
Values: TypeAlias = Mapping[Any, Scalar]  # The keys are names or symbols.

MOST_COORDINATES = 500
MOST_WALLS = 1000
MOST_TIMES = 100_000

_CONJUNCTION = re.compile(r"\band\b|[&∧]|\\land|\\wedge")


def check_count(key: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{key} has {count} entries, beyond the limit of {limit}.")


def read_walls(
    walls: Vector, push: Tensor, x: tuple[Symbol, ...], symbols: Mapping[str, Symbol]
) -> tuple[Wall, ...]:
    """One wall for each inequality; a chain such as 0 < x < 1 is two walls."""
    given = as_list(walls)
    check_count("walls", len(given), MOST_WALLS)
    inequalities = [part for wall in given for part in _read_inequalities(wall, symbols)]
    check_count("walls", len(inequalities), MOST_WALLS)
    pushes = _read_pushes(push, len(inequalities), len(x), symbols)
    joined = [wall for wall in given if isinstance(wall, And) or _CONJUNCTION.search(str(wall))]
    if joined and len(set(pushes)) > 1:
        raise InputError(
            f"push: the walls of {joined[0]} have no order. List them one by one, as the pushes."
        )
    return tuple(Wall(wall, x, r) for wall, r in zip(inequalities, pushes, strict=True))


def _read_inequalities(wall: Scalar, symbols: Mapping[str, Symbol]) -> list[Inequality]:
    parts: Sequence[Basic] = wall.args if isinstance(wall, And) else [wall]
    if isinstance(wall, str):
        try:
            parts = read_conditions(wall, declared=symbols)
        except InputError as error:
            raise InputError(f"walls: {error}") from error
    if not all(isinstance(part, Inequality) and not part.has(Integral, Sum) for part in parts):
        raise InputError(
            f"walls: {wall} is not an inequality in the coordinates. "
            "Write what holds inside the domain, such as y > 0."
        )
    return [
        part.func(*(read_scalar(side, "walls") for side in part.args), evaluate=False)
        for part in parts
    ]


def _read_pushes(push: Tensor, walls: int, d: int, symbols: Mapping[str, Symbol]) -> list[Push]:
    if not is_list(push):
        return [_read_word(push)] * walls
    if isinstance(push, MatrixBase) and min(push.shape) > 1:
        raise InputError("push: a matrix may mean rows or columns. List one vector for each wall.")
    given = as_list(push)
    if walls == 1 and len(given) == d > 1 and not any(map(is_list, given)):
        given = [given]
    if len(given) != walls:
        raise InputError(
            f"push has {len(given)} entries, but there are {walls} walls. Give each wall a word or "
            "a vector; a chain such as 0 < x < 1 is two walls."
        )
    return [read_vector(r, "push", d, symbols) if is_list(r) else _read_word(r) for r in given]


def _read_word(push: object) -> str:
    if (word := str(push).strip().lower()) not in PUSH_WORDS:
        raise InputError(
            f"push = {push} is not one of {', '.join(PUSH_WORDS)}.{suggestion(word, PUSH_WORDS)} "
            "Vectors go in a list with one for each wall, as in [[0.5, 1]]."
        )
    return word
