"""`boundary-drift reproduce`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from derive.commands.options import Json, ProblemFile, PushWord, Settings, chosen_problem
from numerics.commands.verify import Paths, Seed, show
from numerics.verification.verify import PATHS


def command(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    scheme: Annotated[
        str, Option(help="For figure 1: auto, exact, mirror, or the paper's projection.")
    ] = "auto",
    paths: Paths = PATHS,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Derive, verify and draw: the whole paper, or a problem of your own."""
    from numerics.report.reproduce import reproduce

    say = partial(print, file=sys.stderr)
    report = reproduce(chosen_problem(path, settings, push), out, scheme, paths, seed, say)
    show(report, as_json)
    say(f"Open {out / 'report.html'}.")
    if not report.ok:
        raise Exit(1)
