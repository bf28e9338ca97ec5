"""A formula with all that is needed to print, export and evaluate it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from derive.shorthands import Shorthands, expand_shorthands

# For each relation, the signs of lhs - rhs at which it holds.
SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (1, 0), ">": (1,)}


class Equation(NamedTuple):
    lhs: Expr
    rhs: Expr
    relation: str = "="


@dataclass(frozen=True, eq=False)
class Formula:
    """The equation `symbol = value`, whose value is a scalar or a matrix.

    Attributes
    ----------
    shorthands
        The symbols that stand for formulas in all other attributes.
    conditions
        Where the equation holds, beyond the conditions of the problem itself.
    transform
        The Laplace transform of the value, if one was derived.
    special_cases
        Pairs of a value and the place where it applies because the formula fails, as at t = 0.
    axes
        How many axes a value has as an array. By default a column has one, and other matrices two.
    for_doubles
        Rewrites the formula into an equal one that keeps its digits in double precision.
    """

    symbol: Expr
    value: Expr
    shorthands: Shorthands = field(default_factory=dict)
    conditions: tuple[Boolean, ...] = ()
    transform: Expr | None = None
    special_cases: tuple[tuple[Expr, Boolean], ...] = ()
    axes: int | None = None
    for_doubles: Callable[[Formula], Formula] | None = None

    @cached_property
    def expr(self) -> Expr:
        """The value in plain symbols, without shorthands."""
        return self.expand(self.value)

    @property
    def shape(self) -> tuple[int, ...]:
        """Array shape of one value: (), (n,) or (n, m)."""
        if not self.value.is_Matrix:
            return ()
        rows, columns = self.value.shape
        axes = self.axes or (1 if columns == 1 else 2)
        return (rows * columns,) if axes == 1 else (rows, columns)

    def expand(self, expr: Basic) -> Basic:
        """Replace this formula's shorthands in `expr` by what they stand for."""
        return expand_shorthands(expr, self.shorthands)
