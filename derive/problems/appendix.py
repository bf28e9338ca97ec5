"""The results with which a problem's appendix opens."""

from collections.abc import Sequence

from derive.printing.appendix import Answer
from derive.problems.catalogue import MEANINGS
from derive.problems.problem import Problem
from derive.results.result import Result

# Whether it moves, and how fast, is asked before anything else.
FIRST = ("cm_velocity", "cm_diffusion", "velocity", "effective_diffusion", "v_B")


def answers(problem: Problem, names: Sequence[str] | None = None) -> list[Answer]:
    """The results of those names, or else all of them with the long-time transport first."""
    available = problem.results
    names = names or [*(name for name in FIRST if name in available), *available]
    return [_answer(problem.result(name)) for name in dict.fromkeys(names)]


def _answer(result: Result) -> Answer:
    name = result.name
    meaning = MEANINGS.get(name, f"the paper's Eq. {name}")
    return Answer(name, meaning, result.formula, result.steps, result.notes, name in FIRST)
