"""`boundary-drift invert`."""

import json
import sys
from typing import Annotated, Any

from sympy import Expr
from typer import Argument, Exit, Option

from derive.commands.options import (
    TAKES_A_FORMULA,
    Digits,
    Json,
    Settings,
    Times,
    read_settings,
    read_times,
    refuse_options,
)
from derive.commands.progress import show_progress
from derive.printing.prose import plain_text
from derive.reading.entries import format_value
from derive.results.step import Step
from numerics.laplace.decimals import decimals
from numerics.laplace.inversion import METHODS, Inversion, invert_at, read_transform
from numerics.laplace.values import Value

CONTEXT = TAKES_A_FORMULA


def command(
    formula: Annotated[str, Argument(help="A transform in s, in plain text or LaTeX.")],
    times: Times = None,
    settings: Settings = None,
    digits: Digits = 15,
    method: Annotated[
        str, Option(help=f"One of {', '.join(METHODS)}. All but auto are mpmath's, as they come.")
    ] = "auto",
    steps: Annotated[bool, Option("--steps", help="Show the steps to the closed form.")] = False,
    as_json: Json = False,
) -> None:
    """Invert a Laplace transform: a closed form if there is one, and values with their errors."""
    refuse_options("invert", formula)
    reading, F = read_transform(formula, read_settings(settings))
    with show_progress("Inverting") as progress:
        values = invert_at(F, read_times(times or []), digits, method, progress=progress)
    rows = [_row(value, digits) for value in values]
    if not as_json:  # The numbers do not wait for the search for a formula.
        print(f"F(s) = {reading}", *map(_format_row, rows), sep="\n", flush=True)
    result = Inversion(reading, F, tuple(values))
    with show_progress("Looking for a closed form"):
        closed_form = None if result.closed_form is None else str(result.closed_form)
    if as_json:
        record: dict[str, Any] = {
            "reading": str(reading),
            "closed_form": closed_form,
            "values": rows,
        }
        if steps:
            record["steps"] = [_step_record(step) for step in result.steps]
        print(json.dumps(record, indent=2))
    else:
        for n, step in enumerate(result.steps if steps else (), 1):
            print(f"\n{n}. {plain_text(step.sentence)}", *_equations(step), sep="\n     ")
        gap = "\n" if steps and result.steps else ""
        print(gap + (f"f(t) = {closed_form}" if closed_form else "No closed form found."))
    if result.closed_form is None and times is None:
        print("Give times with --t to get numbers.", file=sys.stderr)
    failures = [value for value in result.values if not value.converged]
    for value in failures:
        print(
            f"warning: not converged at t = {format_value(value.t)}: {value.note}.", file=sys.stderr
        )
    if failures:
        raise Exit(1)


def _step_record(step: Step) -> dict[str, Any]:
    return {"operation": step.operation, "sentence": step.sentence, "equations": _equations(step)}


def _equations(step: Step) -> list[str]:
    return [f"{x.lhs} {x.relation} {x.rhs}".replace("↦", "->") for x in step.equations]


def _row(value: Value, digits: int) -> dict[str, Any]:
    number, error = decimals(value, digits)
    return {"t": _json_time(value.t), "value": number, "error": error, "converged": value.converged}


def _json_time(t: Expr) -> int | float | str:
    """A JSON number, unless it is beyond the range of those."""
    if t == 0 or (t.is_Integer and t < 2**53):
        return int(t)
    return float(t) if 1e-300 < float(t) < 1e300 else str(t.evalf(17))


def _format_row(row: dict[str, Any]) -> str:
    flag = "" if row["converged"] else "  NOT CONVERGED"
    return f"f({row['t']}) = {row['value']} +/- {row['error']}{flag}"
