"""One step of a derivation. LaTeX, notebooks and the symbolic checks all read the same steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from sympy import Basic, ImmutableMatrix, S

if TYPE_CHECKING:
    from derive.problems.problem import Problem


class Equation(NamedTuple):
    lhs: Any
    rhs: Any
    relation: str = "="


@dataclass(frozen=True)
class Step:
    """An operation, a sentence on it, and the equations that came out.

    The sentence may hold `$math$`, in which bold letters such as 𝐃 are vectors and tensors.
    `check` reaches the equations by another road. A step without one only defines something.
    """

    topic: str = field(compare=False)
    operation: str
    sentence: str
    equations: tuple[Equation, ...]
    check: Callable[[], Any] | None = field(default=None, compare=False, repr=False)

    @property
    def residual(self) -> Basic:
        """An expression or a column of them, which must vanish."""
        residual = S.Zero if self.check is None else self.check()
        return ImmutableMatrix(residual) if isinstance(residual, list) else residual

    def _repr_markdown_(self) -> str:
        return Derivation([self])._repr_markdown_()


class Derivation(tuple[Step, ...]):
    """Steps in their order, each of them once. They display as text, and in notebooks."""

    problem: Problem | None

    def __new__(cls, steps: Iterable[Step], problem: Problem | None = None) -> Derivation:
        derivation = super().__new__(cls, dict.fromkeys(steps))
        derivation.problem = problem
        return derivation

    def __repr__(self) -> str:
        from derive.writing.text import derivation_text

        return derivation_text(self)

    def _repr_markdown_(self) -> str:
        from derive.writing.markdown import derivation_markdown

        return derivation_markdown(self)


class Steps(list[Step]):
    """The steps on one topic, while they are being written down."""

    def __init__(self, topic: str) -> None:
        self.topic = topic

    def add(
        self,
        operation: str,
        sentence: str,
        *equations: tuple[Any, ...],
        check: Callable[[], Any] | None = None,
    ) -> None:
        written = tuple(
            Equation(lhs, S.Zero if rhs == 0 else rhs, *relation)
            for lhs, rhs, *relation in equations
        )
        self.append(Step(self.topic, operation, sentence, written, check))


def step_of(steps: Iterable[Step], operation: str) -> Step:
    return next(step for step in steps if step.operation == operation)
