"""`boundary-drift solve`."""

import sys
import warnings
from typing import Annotated

from typer import Exit, Option

from derive.commands.options import (
    Digits,
    Json,
    ProblemFile,
    PushWord,
    Settings,
    Times,
    chosen_problem,
    read_times,
)
from derive.commands.progress import show_progress

Observe = Annotated[
    list[str] | None, Option(metavar="FORMULA", help="Average this too. Repeatable.")
]


def command(
    problem_file: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    times: Times = None,
    digits: Digits = 5,
    observe: Observe = None,
    as_json: Json = False,
) -> None:
    """Solve by finite elements: the steady state, transport, and values at given times."""
    from numerics.fem.errors import NotConverged
    from numerics.fem.records import json_text, table
    from numerics.fem.solve import solve

    problem, t = chosen_problem(problem_file, settings, push), read_times(times or [])
    try:
        with warnings.catch_warnings(record=True) as caught, show_progress("Solving") as progress:
            warnings.simplefilter("always", UserWarning)
            solution = solve(
                problem, t, digits=digits, observe=observe or (), progress=progress.describe
            )
    except NotConverged as trouble:
        print(f"error: {trouble}", file=sys.stderr)
        raise Exit(1) from None
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
    print(json_text(solution) if as_json else table(solution))
    raise Exit(0 if solution.converged else 1)
