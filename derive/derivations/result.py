"""A derived formula, with its conditions and the steps that led to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy.logic.boolalg import Boolean

from derive.derivations.shorthands import Shorthands, expanded
from derive.derivations.step import Derivation, Step

if TYPE_CHECKING:
    from derive.problems.problem import Problem

_TENSORS = ("covariance", "effective_diffusion")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A scalar or a matrix that was derived from a problem.

    `expr`, `conditions` and `transform` (the Laplace transform, where one was derived) are in the
    problem's own symbols. The fields with an underscore keep the shorthands. `_edges` pairs a value
    with each place where the formula itself fails, as it does at t = 0.
    """

    name: str
    problem: Problem
    _symbol: Any
    _formula: Any
    _steps: tuple[Step, ...]
    _shorthands: Shorthands = field(default_factory=dict)
    _conditions: tuple[Boolean, ...] = ()
    _transform: Any = None
    _edges: tuple[tuple[Any, Boolean], ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def expr(self) -> Any:
        """Plain SymPy, with shorthands expanded."""
        return expanded(self._formula, self._shorthands)

    @cached_property
    def conditions(self) -> tuple[Boolean, ...]:
        """Where `expr` holds: the problem's conditions on its symbols, and the result's own."""
        own = [expanded(condition, self._shorthands) for condition in self._conditions]
        symbols = self.expr.free_symbols
        shared = [c for c in self.problem.conditions if c.free_symbols & symbols]
        return tuple(c for c in dict.fromkeys(shared + own) if c.free_symbols or not c)

    @cached_property
    def transform(self) -> Any:
        return None if self._transform is None else expanded(self._transform, self._shorthands)

    @property
    def steps(self) -> Derivation:
        return Derivation(self._steps, self.problem)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the result's value as an array: a vector has one axis, and a tensor two."""
        if not self._formula.is_Matrix:
            return ()
        rows, columns = self._formula.shape
        is_vector = columns == 1 or self.name == "v_B"
        return (rows * columns,) if is_vector and self.name not in _TENSORS else (rows, columns)

    def latex(self, symbols: Mapping[Any, str] | None = None) -> str:
        """The equation, with its shorthands kept. `symbols` gives the LaTeX of any symbol."""
        from derive.writing.display import result_latex

        return result_latex(self, symbols)

    def export(self, format: str) -> str:
        """The formula as sympy, latex, mathematica, julia, c or python."""
        from derive.export.formats import export

        return export(self, format)

    def __repr__(self) -> str:
        from derive.writing.text import result_text

        return result_text(self)

    def _repr_latex_(self) -> str:
        from derive.writing.display import result_display

        return f"$$\n{result_display(self)}\n$$"

    def __reduce__(self) -> tuple[Any, ...]:
        """The checks of its steps cannot be pickled, so a copy is derived anew."""
        return self.problem.result, (self.name,)

    def _sympy_(self) -> Any:
        return self.expr
