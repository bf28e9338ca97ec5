"""Results and derivations as plain text."""

from textwrap import fill
from typing import Any

from sympy import Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from derive.derivations.result import Result
from derive.derivations.step import Derivation, Equation
from derive.paper.numbering import numbers_of
from derive.writing.display import definitions
from derive.writing.notation import Notation, without_bold
from derive.writing.sections import by_topic


class Text(StrPrinter):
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


def result_text(result: Result) -> str:
    text = Text(Notation(result.problem))
    lines = [text.equation(Equation(result._symbol, result._formula))]
    for n, equation in enumerate(reversed(definitions(result))):
        lines.append(f"  {'     ' if n else 'where'} {text.equation(equation)}")
    if conditions := stated_conditions(result):
        lines.append(f"  for {conditions}")
    return "\n".join([*lines, *result.notes])


def stated_conditions(result: Result) -> str:
    """The result's own conditions in shorthands, after those that it has from the problem."""
    shared = [c for c in result.problem.conditions if c in result.conditions]
    return ", ".join(map(Text(Notation(result.problem)), [*shared, *result._conditions]))


def derivation_text(derivation: Derivation) -> str:
    text, parts = Text(Notation(derivation.problem)), []
    for topic, steps in by_topic(derivation).items():
        parts.append(f"{topic}\n{'-' * len(topic)}")
        for step in steps:
            lines = [fill(without_bold(step.sentence), 100, break_on_hyphens=False)]
            lines += [f"    {text.equation(equation)}" for equation in step.equations]
            if numbers := numbers_of(step, derivation.problem):
                lines[-1] += f"    ({', '.join(numbers)})"
            parts.append("\n".join(lines))
    return "\n\n".join(parts)
