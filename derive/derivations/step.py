"""One step of a derivation. LaTeX, notebooks and the symbolic checks all read the same steps."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sympy import Basic, ImmutableMatrix, S


class Equation(NamedTuple):
    lhs: Any
    rhs: Any
    relation: str = "="


@dataclass(frozen=True)
class Step:
    """An operation, a sentence on it (with `$math$`), and the equations that came out.

    `check` reaches the equations by another road. A step without one only defines something.
    """

    topic: str
    operation: str
    sentence: str
    equations: tuple[Equation, ...]
    check: Callable[[], Any] | None = field(default=None, compare=False, repr=False)

    @property
    def residual(self) -> Basic:
        """An expression or a column of them, which must vanish."""
        residual = S.Zero if self.check is None else self.check()
        return ImmutableMatrix(residual) if isinstance(residual, list) else residual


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
        written = tuple(Equation(*equation) for equation in equations)
        self.append(Step(self.topic, operation, sentence, written, check))
