"""One result as LaTeX."""

from collections.abc import Mapping, Sequence

from sympy import Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.formula import Equation, Formula
from derive.model.system import System
from derive.printing.lines import break_lines
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.products import tidy_products
from derive.shorthands import shorthands_in

SCREEN = 520  # The width of a notebook's cell, in points.


def result_latex(
    formula: Formula, system: System, symbols: Mapping[str | Symbol, str] | None = None
) -> str:
    """The bare equation. `symbols` gives the user's own LaTeX for any of its symbols."""
    tex = Printer(Notation(system, symbols))
    return f"{tex(formula.symbol)} = {tex(tidy_products(formula.value))}"


def annotated_latex(formula: Formula, system: System) -> str:
    """The equation, under comments that define its shorthands and give its conditions."""
    tex = Printer(Notation(system))
    comments = [f"{tex(x)} = {tex(tidy_products(value))}" for x, value, _ in definitions(formula)]
    comments += [f"holds for {tex(condition)}" for condition in formula.conditions]
    return "".join(f"% {' '.join(comment.split())}\n" for comment in comments) + result_latex(
        formula, system
    )


def result_display(formula: Formula, system: System) -> str:
    """The equation with its shorthands and conditions, for a notebook."""
    tex = Printer(Notation(system, macros=False))
    equations = [Equation(formula.symbol, formula.value), *reversed(definitions(formula))]
    rows = break_lines(equations, tex, SCREEN)
    if formula.conditions:
        rows.append(r"&\text{for}\ " + r",\ ".join(map(tex, formula.conditions)))
    return align_rows(rows)


def definitions(formula: Formula) -> list[Equation]:
    """The definitions of the shorthands that a formula uses, each after those that it uses."""
    shown = Tuple(formula.value, *formula.conditions)
    return [Equation(*pair) for pair in shorthands_in(shown, formula.shorthands).items()]


def shown_conditions(formula: Formula, system: System) -> list[Boolean]:
    """The formula's own conditions in shorthands, after those that it has from the problem."""
    used = Tuple(formula.value, *shorthands_in(formula.value, formula.shorthands).values())
    symbols = used.free_symbols
    shared = [c for c in system.conditions if c.free_symbols & symbols]
    return [*shared, *formula.conditions]


def align_rows(rows: Sequence[str]) -> str:
    """Rows as one `aligned` environment."""
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"
