"""Results and derivations as plain text."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

from sympy import Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from derive.formula import Equation, Formula
from derive.model.domain import plain_conditions
from derive.model.system import System
from derive.printing.display import definitions
from derive.printing.notation import Notation, without_bold
from derive.printing.sections import Paragraph, by_topic, numbers_of


class Text(StrPrinter):
    """Turns SymPy into plain text when it is called."""

    def __init__(self, notation: Notation) -> None:
        super().__init__()
        self.notation = notation

    def __call__(self, expr: Any) -> str:
        return self._print(expr)

    def equation(self, equation: Equation) -> str:
        return f"{self(equation.lhs)} {equation.relation} {self(equation.rhs)}"

    def _print_Symbol(self, x: Symbol) -> str:
        return self.notation.name(x)

    def _print_Function(self, expr: Any) -> str:
        return expr.name if isinstance(expr, AppliedUndef) else super()._print_Function(expr)

    def _print_Derivative(self, expr: Any) -> str:
        return f"diff({', '.join(map(self, (expr.expr, *expr.variables)))})"

    def _print_Limit(self, expr: Any) -> str:
        return f"limit({', '.join(map(self, expr.args[:3]))})"

    def _print_MatrixBase(self, matrix: Any) -> str:
        rows = [", ".join(map(self, row)) for row in matrix.tolist()]
        return f"[{', '.join(rows if matrix.cols == 1 else [f'[{row}]' for row in rows])}]"

    def _print_Relational(self, expr: Any) -> str:
        return f"{self(expr.lhs)} {expr.rel_op} {self(expr.rhs)}"


def result_text(formula: Formula, system: System, notes: Sequence[str] = ()) -> str:
    """The equation, with its shorthands, conditions and notes below it."""
    text = Text(Notation(system))
    lines = [text.equation(Equation(formula.symbol, formula.value))]
    for n, equation in enumerate(reversed(definitions(formula))):
        lines.append(f"  {'     ' if n else 'where'} {text.equation(equation)}")
    if conditions := stated_conditions(formula, system):
        lines.append(f"  for {conditions}")
    return "\n".join([*lines, *notes])


def stated_conditions(formula: Formula, system: System) -> str:
    """The result's own conditions in shorthands, after those that it has from the problem."""
    shared = [c for c in system.conditions if c in plain_conditions(formula, system)]
    return ", ".join(map(Text(Notation(system)), [*shared, *formula.conditions]))


def derivation_text(derivation: Sequence[Paragraph], system: System | None) -> str:
    """The steps under their headings, for a terminal."""
    text, parts = Text(Notation(system)), []
    for topic, steps in by_topic(derivation).items():
        parts.append(f"{topic}\n{'-' * len(topic)}")
        for step in steps:
            lines = [fill(without_bold(step.sentence), 100, break_on_hyphens=False)]
            lines += [f"    {text.equation(equation)}" for equation in step.equations]
            if numbers := numbers_of(step, system):
                lines[-1] += f"    ({', '.join(numbers)})"
            parts.append("\n".join(lines))
    return "\n\n".join(parts)
