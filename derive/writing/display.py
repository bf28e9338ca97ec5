"""One result as LaTeX."""

from collections.abc import Mapping
from typing import Any

from sympy import Tuple

from derive.derivations.result import Result
from derive.derivations.shorthands import needed
from derive.derivations.step import Equation
from derive.writing.lines import lines
from derive.writing.notation import Notation
from derive.writing.printer import Printer

SCREEN = 520  # The width of a notebook's cell, in points.


def result_latex(result: Result, symbols: Mapping[Any, str] | None = None) -> str:
    tex = Printer(Notation(result.problem, symbols))
    return f"{tex(result._symbol)} = {tex(result._formula)}"


def annotated_latex(result: Result) -> str:
    """The equation, under comments that define its shorthands and give its conditions."""
    tex = Printer(Notation(result.problem))
    comments = [f"{tex(x)} = {tex(value)}" for x, value, _ in definitions(result)]
    comments += [f"holds for {tex(condition)}" for condition in result._conditions]
    return "".join(f"% {' '.join(comment.split())}\n" for comment in comments) + result.latex()


def result_display(result: Result) -> str:
    """The equation with its shorthands and conditions, for a notebook."""
    tex = Printer(Notation(result.problem))
    equations = [Equation(result._symbol, result._formula), *reversed(definitions(result))]
    rows = lines(equations, tex, SCREEN)
    if result._conditions:
        rows.append(r"&\text{for}\ " + r",\ ".join(map(tex, result._conditions)))
    return aligned(rows)


def definitions(result: Result) -> list[Equation]:
    shown = Tuple(result._formula, *result._conditions)
    return [Equation(*pair) for pair in needed(shown, result._shorthands).items()]


def aligned(rows: list[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
