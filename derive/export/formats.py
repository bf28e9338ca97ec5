"""A result in each of the formats that it can be taken away in."""

from derive.derivations.result import Result
from derive.errors import InputError, suggestion
from derive.export.identifiers import remark
from derive.export.symbolic import as_mathematica, as_sympy
from derive.writing.display import annotated_latex
from derive.writing.text import result_text

_FORMULAS = {
    "text": result_text,
    "sympy": as_sympy,
    "latex": annotated_latex,
    "mathematica": as_mathematica,
}
FORMATS = (*_FORMULAS, "julia", "c", "python")


def export(result: Result, format: str) -> str:
    if format.lower() not in FORMATS:
        raise InputError(
            f"there is no format {format}.{suggestion(format, FORMATS)} "
            f"The formats are {', '.join(FORMATS)}."
        )
    if (format := format.lower()) in _FORMULAS:
        return _FORMULAS[format](result)

    from derive.export.c import c
    from derive.export.julia import julia
    from derive.export.program import program_of
    from derive.export.python import python

    title = remark(f"{result.name} for {result.problem.name}, derived by boundary-drift.")
    return {"c": c, "julia": julia, "python": python}[format](program_of(result), title)
