"""A derived formula, with its conditions and the steps that led to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derive.formula import Formula
from derive.model.domain import plain_conditions
from derive.model.system import System
from derive.printing.display import result_display, result_latex
from derive.printing.text import result_text
from derive.results.step import Derivation, Step


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A scalar or a matrix that was derived from a problem.

    Attributes
    ----------
    name : str
        The name under which the problem has it.
    problem : Problem
        The problem that it was derived from.
    steps : tuple of Step
        The derivation.
    notes : tuple of str
        Remarks on the result, such as which gaps open.

    Examples
    --------
    >>> derive.Dimer().v_B
    v_B = (D_A - D_B)/2
      for D_A > 0, D_B > 0
    """

    name: str
    problem: System
    formula: Formula
    steps: tuple[Step, ...]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update(steps=Derivation(self.steps, self.problem))

    @property
    def expr(self) -> Expr:
        """Plain SymPy, without shorthands. Symbols that we make carry no assumptions."""
        return self.formula.expr

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """Where `expr` holds: the problem's conditions on its symbols, and the result's own."""
        return plain_conditions(self.formula, self.problem)

    @cached_property
    def transform(self) -> Expr | None:
        """The Laplace transform of `expr`, or None if none was derived."""
        transform = self.formula.transform
        return None if transform is None else self.formula.expand(transform)

    @property
    def shape(self) -> tuple[int, ...]:
        """Array shape of one value: (), (n,) or (n, m)."""
        return self.formula.shape

    def latex(self, symbols: Mapping[str | Symbol, str] | None = None) -> str:
        r"""Return the equation as LaTeX, with its shorthands kept.

        Parameters
        ----------
        symbols
            Your own LaTeX for any symbol or shorthand, by its name.

        Returns
        -------
        str
            Mathematics without delimiters.

        Examples
        --------
        >>> print(derive.Dimer().v_B.latex({"D_A": r"D_{\mathrm{hot}}"}))
        v_B = \frac{D_{\mathrm{hot}} - D_{B}}{2}
        """
        return result_latex(self.formula, self.problem, symbols)

    def export(self, format: str) -> str:
        """Return the result as source code, as `show --format` prints it.

        Parameters
        ----------
        format
            One of text, sympy, latex, mathematica, julia, c and python.

        Returns
        -------
        str
            An expression; for Julia, C and Python, a stand-alone function.

        Examples
        --------
        >>> derive.Dimer().v_B.export("sympy")
        '(D_A - D_B)/2'
        """
        from derive.export.formats import export

        return export(self.name, self.formula, self.problem, format, self.notes)

    def __repr__(self) -> str:
        return result_text(self.formula, self.problem, self.notes)

    def _repr_latex_(self) -> str:
        return f"$$\n{result_display(self.formula, self.problem)}\n$$"

    def __reduce__(self) -> tuple[methodcaller, tuple[System]]:
        """The checks of its steps cannot be pickled, so its problem derives a copy anew."""
        return methodcaller("result", self.name), (self.problem,)

    def _sympy_(self) -> Expr:
        return self.expr
