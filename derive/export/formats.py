"""A formula in each of the formats that it can be taken away in."""

from collections.abc import Sequence

from derive.errors import InputError, suggestion
from derive.export.identifiers import comment_text
from derive.export.symbolic import as_mathematica, as_sympy
from derive.formula import Formula
from derive.model.system import System
from derive.printing.display import annotated_latex
from derive.printing.text import result_text

FORMATS = ("text", "sympy", "latex", "mathematica", "julia", "c", "python")


def export(name: str, formula: Formula, system: System, format: str, notes: Sequence[str]) -> str:
    """The formula in one of the FORMATS. A function that computes it is called `name`."""
    if format.lower() not in FORMATS:
        raise InputError(
            f"there is no format {format}.{suggestion(format, FORMATS)} "
            f"The formats are {', '.join(FORMATS)}."
        )
    match format.lower():
        case "text":
            return result_text(formula, system, notes)
        case "sympy":
            return as_sympy(formula)
        case "latex":
            return annotated_latex(formula, system)
        case "mathematica":
            return as_mathematica(formula, system)

    from derive.export.c import c
    from derive.export.julia import julia
    from derive.export.program import program_of, with_digits_test
    from derive.export.python import python

    title = comment_text(f"{name} for {system.name}, derived by boundary-drift.")
    write = {"c": c, "julia": julia, "python": python}[format.lower()]
    return write(with_digits_test(program_of(name, formula, system)), title)
