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
from derive.reading.entries import format_value
from numerics.laplace.decimals import decimals
from numerics.laplace.inversion import METHODS, Inversion, inversion, transform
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
    F = transform(formula, read_settings(settings))
    result = inversion(F, [] if times is None else read_times(times), digits, method)
    if as_json:
        print(json.dumps(_record(result, digits, steps), indent=2))
    else:
        _print(result, digits, steps)
    if result.closed_form is None and times is None:
        print("Give times with --t to get numbers.", file=sys.stderr)
    failures = [value for value in result.values if not value.converged]
    for value in failures:
        print(
            f"warning: not converged at t = {format_value(value.t)}: {value.note}.", file=sys.stderr
        )
    if failures:
        raise Exit(1)


def _record(result: Inversion, digits: int, steps: bool) -> dict[str, Any]:
    record: dict[str, Any] = {
        "closed_form": None if result.closed_form is None else str(result.closed_form),
        "values": [_row(value, digits) for value in result.values],
    }
    if steps:
        record["steps"] = [
            {
                "operation": step.operation,
                "sentence": step.sentence,
                "equations": [
                    f"{x.lhs} {x.relation} {x.rhs}".replace("↦", "->") for x in step.equations
                ],
            }
            for step in result.steps
        ]
    return record


def _row(value: Value, digits: int) -> dict[str, Any]:
    number, error = decimals(value, digits)
    return {"t": _time(value.t), "value": number, "error": error, "converged": value.converged}


def _time(t: Expr) -> int | float | str:
    """A JSON number, unless it is beyond the range of those."""
    if t == 0 or (t.is_Integer and t < 2**53):
        return int(t)
    return float(t) if 1e-300 < float(t) < 1e300 else str(t.evalf(17))


def _print(result: Inversion, digits: int, steps: bool) -> None:
    record = _record(result, digits, steps)
    for n, step in enumerate(record.get("steps", ()), 1):
        print(f"{n}. {step['sentence']}", *step["equations"], sep="\n     ", end="\n\n")
    print(f"f(t) = {record['closed_form']}" if record["closed_form"] else "No closed form found.")
    for row in record["values"]:
        flag = "" if row["converged"] else "  NOT CONVERGED"
        print(f"f({row['t']}) = {row['value']} +/- {row['error']}{flag}")
