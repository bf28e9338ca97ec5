"""What a derivation yields: steps, and the result that they lead to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Basic, Expr, S, Symbol
from sympy.logic.boolalg import Boolean

if TYPE_CHECKING:
    from derive.problems.problem import Problem


@dataclass(frozen=True)
class Equation:
    lhs: Any
    rhs: Any
    relation: str = "="


@dataclass(frozen=True)
class Step:
    """One operation, a sentence on it (with `$math$`), and the equations that came out.

    `check` gives a residual that must vanish. A step without one only defines something.
    """

    operation: str
    sentence: str
    equations: tuple[Equation, ...]
    check: Callable[[], Any] | None = field(default=None, compare=False, repr=False)

    @property
    def residual(self) -> Basic:
        return S.Zero if self.check is None else self.check()


@dataclass(frozen=True)
class Shorthand:
    """A name for a value, which may use earlier shorthands."""

    symbol: Symbol
    value: Expr


@dataclass(frozen=True, eq=False)
class Result:
    """A derived formula, a scalar or a matrix, with its conditions and its steps.

    `formula` keeps the `shorthands`. `expr`, `conditions` and `transform` (the Laplace
    transform in s, where it was derived) are in the problem's own symbols.
    """

    name: str
    problem: Problem
    symbol: Symbol
    formula: Any
    shorthands: tuple[Shorthand, ...] = ()
    conditions: tuple[Boolean, ...] = ()
    steps: tuple[Step, ...] = ()
    transform: Any = None
    notes: tuple[str, ...] = ()

    @cached_property
    def expr(self) -> Any:
        """Plain SymPy, with shorthands expanded."""
        return expanded(self.formula, self.shorthands)


def expanded(formula: Any, shorthands: tuple[Shorthand, ...]) -> Any:
    for shorthand in reversed(shorthands):
        formula = formula.xreplace({shorthand.symbol: shorthand.value})
    return formula
