"""What a verification route is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from numpy.random import Generator

from derive.model.predicates import Predicate
from derive.problems.problem import Problem
from numerics.verification.verdicts import Outcome


class Skipped(Exception):
    """Raised by a route that cannot finish. The message says why, without a full stop."""


@dataclass(frozen=True)
class Route:
    """One independent way to check a problem.

    Attributes
    ----------
    subject
        What it checks, for the progress bar and for the note that it was skipped.
    run
        Takes the problem, the most paths that one simulation may use, and a random generator.
        What it has yielded stays in the report if it then raises `Skipped`.
    needs
        The kind of problem that it is for. For any other it is left out without a word.
    inputs
        What the user must also have given, such as values. Without them it counts as skipped.
    """

    subject: str
    run: Callable[[Problem, int, Generator], Iterable[Outcome]]
    needs: tuple[Predicate, ...] = ()
    inputs: tuple[Predicate, ...] = ()
