"""The value of a result by numerical inversion of its transform, without its closed form."""

from collections.abc import Callable, Sequence

from sympy import Expr

from derive.errors import InputError
from derive.problems.problem import problem_of
from derive.reading.entries import entries
from derive.results.result import Result
from derive.symbols import s
from numerics.evaluation.precise import Values
from numerics.laplace.inversion import invert_at
from numerics.laplace.values import Value


def evaluate_by_inversion(
    result: Result,
    point: Values,
    times: Sequence[Expr],
    digits: int,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[list[Value]]:
    """Return, for each time, the values of the result's entries."""
    if result.transform is None:
        problem = problem_of(result)
        having = [x for x in problem.results if problem.result(x).transform is not None]
        raise InputError(
            f"{result.name} has no Laplace transform to invert. "
            f"Those that have one are: {', '.join(having) or 'none here'}."
        )
    transform = result.transform.xreplace({x: value for x, value in point.items() if x != s})
    columns = [invert_at(F, times, digits, progress=progress) for F in entries(transform)]
    return [list(row) for row in zip(*columns, strict=True)]
