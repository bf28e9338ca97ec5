"""`boundary-drift show`."""

import json
import sys
from typing import Annotated, Any

from typer import Option

from derive.commands.options import (
    Json,
    Name,
    ProblemFile,
    PushWord,
    Settings,
    chosen_problem,
)
from derive.commands.progress import show_progress
from derive.export.formats import FORMATS
from derive.printing.markup import without_bold
from derive.printing.notation import Notation
from derive.printing.text import Text
from derive.results.document import fragment
from derive.results.result import Result
from derive.results.step import Derivation


def command(
    name: Name,
    format: Annotated[str, Option(help=f"One of {', '.join(FORMATS)}.")] = "text",
    steps: Annotated[bool, Option("--steps", help="Show the derivation.")] = False,
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """Show one result, or export it as code. It stays symbolic: `eval` gives numbers."""
    with show_progress("Deriving"):
        result = chosen_problem(path, settings, push).result(name)
        exported = result.export(format)
    if as_json:
        print(json.dumps(_record(result, steps) | {format: exported}, indent=2))
    elif steps and format == "latex":
        print(fragment(Derivation(result.steps, result.problem)))
    else:
        if steps:
            # Code on the standard output must stay code.
            print(result.steps, end="\n\n", file=sys.stdout if format == "text" else sys.stderr)
        print(exported)


def _record(result: Result, steps: bool) -> dict[str, Any]:
    record: dict[str, Any] = {
        "name": result.name,
        "sympy": result.export("sympy"),
        "latex": result.latex(),
        "conditions": [str(condition) for condition in result.conditions],
        "notes": list(result.notes),
    }
    if steps:
        text = Text(Notation(result.problem))
        record["steps"] = [
            {
                "operation": step.operation,
                "sentence": without_bold(text.notation.sentence(step.sentence)),
                "equations": list(map(text.equation, step.equations)),
            }
            for step in result.steps
        ]
    return record
