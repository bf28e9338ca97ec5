"""`boundary-drift reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from derive.commands.options import Json, ProblemFile, PushWord, Settings, chosen_problem
from derive.commands.progress import show_progress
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

    problem = chosen_problem(path, settings, push)
    with show_progress("Deriving") as progress:

        def announce(job: str, done: int, total: int) -> None:
            progress.describe(job)
            progress(done, total)

        report, remarks = reproduce(problem, out, scheme, paths, seed, announce)
    show(report, as_json)
    print(*remarks, f"Open {out / 'report.html'}.", sep="\n", file=sys.stderr)
    if not report.ok:
        raise Exit(1)
