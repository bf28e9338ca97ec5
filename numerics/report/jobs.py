"""The work of `reproduce` that either of its two processes may do."""

from functools import partial

from derive.errors import InputError
from derive.model.predicates import has_start, has_values
from derive.problems.problem import Problem
from numerics.report.pictures import Picture, pictures
from numerics.verification.background import Jobs

PUSHES, FIGURES = "Comparing the pushes", "Drawing"


def plan(problem: Problem, scheme: str, paths: int, seed: int) -> Jobs:
    """Symbolic jobs come first, for the process that has derived the results."""
    from numerics.report.transport import compare_pushes
    from numerics.verification.verify import route_jobs

    return {
        PUSHES: partial(compare_pushes, problem),
        **route_jobs(problem, paths, seed),
        FIGURES: partial(_draw, problem, scheme, paths, seed),
    }


def can_simulate(problem: Problem) -> bool:
    """Whether the problem has the numbers that the figures need."""
    return has_start(problem) and has_values(problem)


def _draw(problem: Problem, scheme: str, paths: int, seed: int) -> tuple[list[Picture], list[str]]:
    """The figures, or else the reason why there are none."""
    if not can_simulate(problem):
        return [], ["No figure: they need a start, and a value for each symbol."]
    try:
        return pictures(problem, scheme, paths, seed), []
    except InputError as reason:
        return [], [f"No figure: {reason}"]
