"""Results and derivations as plain text."""

from collections.abc import Sequence
from textwrap import fill

from sympy import (
    And,
    Basic,
    Derivative,
    Expr,
    Function,
    ImmutableMatrix,
    Limit,
    Mul,
    Rational,
    Symbol,
    true,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from derive.formula import Equation, Formula
from derive.model.system import System
from derive.printing.conditions import cases_of, simplest_equation, simplest_relation
from derive.printing.decimals import shorter_decimal
from derive.printing.display import definitions, shown_conditions
from derive.printing.notation import Notation
from derive.printing.prose import plain_text
from derive.printing.sections import Paragraph, by_topic, numbers_of

_COLUMNS = 100
_RELATIONS = {"↦": "->", "≠": "!=", "≈": "~", "∝": "~"}


class Text(StrPrinter):
    """Turns SymPy into plain text when it is called."""

    def __init__(self, notation: Notation) -> None:
        super().__init__()
        self.notation = notation

    def __call__(self, expr: Basic) -> str:
        return self._print(expr)

    def equation(self, equation: Equation, indent: str = "") -> str:
        """An equation, with a line for each of its cases. `indent` stands before it."""
        lhs, rhs, relation = simplest_equation(equation, self.notation.system)
        start = f"{indent}{self(lhs)} {_RELATIONS.get(relation, relation)} "
        if not (cases := [(self(value), test) for value, test in cases_of(rhs)]):
            is_long = len(line := start + self(rhs)) > _COLUMNS
            return start + self._stack(rhs, len(start)) if is_long and rhs.is_Matrix else line
        longest = max(len(value) for value, _ in cases)
        column = longest if len(start) + longest < 0.75 * _COLUMNS else 0
        lines = (
            f"{value:{column or 1}}  {'otherwise' if test is true else f'if {self(test)}'}"
            for value, test in cases
        )
        return start + ("\n" + " " * len(start)).join(lines)

    def sentence(self, sentence: str) -> str:
        """A sentence of a derivation, in the letters of the formulas and without any LaTeX."""
        return plain_text(self.notation.sentence(sentence, given=False))

    def _stack(self, matrix: ImmutableMatrix, column: int) -> str:
        """A matrix that starts at `column`, with its rows and its long entries on lines apart."""
        rows = [list(map(self, row)) for row in matrix.tolist()]
        if matrix.cols == 1:
            return _list([entry for (entry,) in rows], column)
        return _list([_list(row, column + 1) for row in rows], column, is_stacked=True)

    def _print_Symbol(self, x: Symbol) -> str:
        return self.notation.name(x)

    _print_Dummy = _print_Symbol

    def _print_Rational(self, x: Rational) -> str:
        if not (decimal := shorter_decimal(x)):
            return str(x.p) if x.q == 1 else f"{x.p}/{x.q}"
        below = "" if decimal.denominator == 1 else f"/{decimal.denominator}"
        return f"{'-' if x.p < 0 else ''}{decimal.text}{below}"

    _print_Integer = _print_Rational

    def _print_Mul(self, expr: Mul) -> str:
        number, rest = expr.as_coeff_Mul()
        if not (decimal := number.is_Rational and shorter_decimal(number)):
            return super()._print_Mul(expr)
        if decimal.denominator != 1:
            rest = Mul(Rational(1, decimal.denominator), *Mul.make_args(rest), evaluate=False)
        body = self.parenthesize(rest, PRECEDENCE["Mul"], strict=True)
        joined = body[1:] if body.startswith("1/") else f"*{body}"
        return f"{'-' if number < 0 else ''}{decimal.text}{joined}"

    def _print_ImaginaryUnit(self, expr: Expr) -> str:
        return "sqrt(-1)" if "I" in self.notation.taken else "I"

    def _print_Exp1(self, expr: Expr) -> str:
        return "exp(1)"

    def _print_Function(self, expr: Function) -> str:
        if isinstance(expr, AppliedUndef):
            return self.notation.name_of(expr.name, getattr(expr, "tex", expr.name))
        return super()._print_Function(expr)

    def _print_Derivative(self, expr: Derivative) -> str:
        return f"diff({', '.join(map(self, (expr.expr, *expr.variables)))})"

    def _print_Limit(self, expr: Limit) -> str:
        return f"limit({', '.join(map(self, expr.args[:3]))})"

    def _print_MatrixBase(self, matrix: ImmutableMatrix) -> str:
        rows = [", ".join(map(self, row)) for row in matrix.tolist()]
        return f"[{', '.join(rows if matrix.cols == 1 else [f'[{row}]' for row in rows])}]"

    def _print_Relational(self, expr: Relational) -> str:
        expr = simplest_relation(expr, self.notation.system)
        return f"{self(expr.lhs)} {expr.rel_op} {self(expr.rhs)}"

    def _print_And(self, expr: And) -> str:
        return " and ".join(self(x) if x.is_Relational else f"({self(x)})" for x in expr.args)


def _list(entries: list[str], column: int, is_stacked: bool = False) -> str:
    """Entries in brackets that open at `column`. Short ones share lines."""
    indent, lines = " " * (column + 1), entries[:1]
    for entry in entries[1:]:
        if is_stacked or len(f"{indent}{lines[-1]}, {entry}],") > _COLUMNS:
            lines.append(entry)
        else:
            lines[-1] += f", {entry}"
    return "[" + f",\n{indent}".join(lines) + "]"


def result_text(formula: Formula, system: System, notes: Sequence[str] = ()) -> str:
    """The equation, with its shorthands, conditions and notes below it."""
    text = Text(Notation(system))
    lines = [text.equation(Equation(formula.symbol, formula.value))]
    for n, equation in enumerate(reversed(definitions(formula))):
        lines.append(text.equation(equation, "        " if n else "  where "))
    if conditions := stated_conditions(formula, system):
        lines.append(f"  for {conditions}")
    return "\n".join([*lines, *notes])


def stated_conditions(formula: Formula, system: System) -> str:
    """The conditions under which a formula holds, as a list in plain text."""
    text = Text(Notation(system))
    return ", ".join(dict.fromkeys(map(text, shown_conditions(formula, system))))


def derivation_text(derivation: Sequence[Paragraph], system: System | None) -> str:
    """The steps under their headings, for a terminal."""
    text, parts = Text(Notation(system)), []
    for topic, steps in by_topic(derivation).items():
        parts.append(f"{topic}\n{'-' * len(topic)}")
        for step in steps:
            lines = [fill(text.sentence(step.sentence), _COLUMNS, break_on_hyphens=False)]
            lines += [text.equation(equation, "    ") for equation in step.equations]
            if numbers := numbers_of(step, system):
                lines[-1] += f"    ({', '.join(numbers)})"
            parts.append("\n".join(lines))
    return "\n\n".join(parts)
