"""One step of a derivation. LaTeX, notebooks and the symbolic checks all read the same steps."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from sympy import Basic, Expr, ImmutableMatrix, S

from derive.formula import Equation
from derive.model.system import System
from derive.printing.markdown import derivation_markdown
from derive.printing.sections import Paragraph
from derive.printing.text import derivation_text

Residual = Callable[[], Expr | list[Expr]]


@dataclass(frozen=True)
class Step(Paragraph):
    """An operation, a sentence on it, and the equations that came out.

    Attributes
    ----------
    operation : str
        A short name for what the step does.
    sentence : str
        Prose, which may hold `$math$`. Bold letters such as 𝐃 are vectors and tensors.
    equations : tuple
        Each has an `lhs`, an `rhs` and a `relation`.

    Examples
    --------
    >>> step = derive.Dimer().wall_density.steps[-1]
    >>> step.operation, step.residual.simplify()
    ('wall density', 0)
    """

    check: Residual | None = field(default=None, compare=False, repr=False)

    @property
    def residual(self) -> Basic:
        """What must vanish if the step is right: an expression, or a column of them.

        It reaches the step's equations by another road. A step that only defines has 0.
        """
        residual = S.Zero if self.check is None else self.check()
        return ImmutableMatrix(residual) if isinstance(residual, list) else residual

    def _repr_markdown_(self) -> str:
        return derivation_markdown([self], None)


class Derivation(tuple[Step, ...]):
    """Steps in their order, each of them once. They display as text, and in notebooks."""

    problem: System | None

    def __new__(cls, steps: Iterable[Step], problem: System | None = None) -> Derivation:
        derivation = super().__new__(cls, dict.fromkeys(steps))
        derivation.problem = problem
        return derivation

    def __repr__(self) -> str:
        return derivation_text(self, self.problem)

    def _repr_markdown_(self) -> str:
        return derivation_markdown(self, self.problem)


class Steps(list[Step]):
    """The steps on one topic, while they are being written down."""

    def __init__(self, topic: str) -> None:
        self.topic = topic

    def add(
        self,
        operation: str,
        sentence: str,
        *equations: tuple[Expr | int | str, ...],
        check: Residual | None = None,
    ) -> None:
        """Append a step. Each equation is (lhs, rhs), or (lhs, rhs, relation)."""
        written = tuple(
            Equation(lhs, S.Zero if rhs == 0 else rhs, *map(str, relation))
            for lhs, rhs, *relation in equations
        )
        self.append(Step(self.topic, operation, sentence, written, check))


def step_of(steps: Iterable[Step], operation: str) -> Step:
    return next(step for step in steps if step.operation == operation)
