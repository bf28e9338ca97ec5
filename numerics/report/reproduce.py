"""The main job: derive, verify and draw a problem, into one folder."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from derive.files import prepare_folder, whole_file, write_text
from derive.paper.numbering import all_steps
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.writing.document import document
from numerics import plots
from numerics.plots import centre_of_mass, position
from numerics.plots.series import table
from numerics.plots.style import rendered, save
from numerics.report.page import Picture, page
from numerics.report.pdf import NoPdf, compiled
from numerics.simulation.model import modelled
from numerics.simulation.request import seed_of, whole
from numerics.verification.report import Report
from numerics.verification.verify import FEWEST_PATHS, verify

_STEPPED_PATHS = 10**4  # The most for a figure that has no closed form to be compared with.


def reproduce(
    problem: Problem, out: Path, scheme: str, paths: int, seed: int, say: Callable[[str], None]
) -> Report:
    # What is wrong with the arguments is said before the long work, and before anything is written.
    paths, seed = whole(paths, "paths", least=FEWEST_PATHS), seed_of(seed)
    has_numbers = problem.start is not None and set(problem.symbols) <= set(problem.parameters)
    if has_numbers:
        modelled(problem, scheme)
    prepare_folder(out)

    say("Deriving.")
    source = document(all_steps(problem))
    write_text(out / "derivations.tex", source)
    try:
        pdf = compiled(source)
        with whole_file(out / "derivations.pdf") as stream:
            stream.write(pdf)
    except NoPdf as reason:
        say(f"derivations.pdf was not written: {reason}. report.html has the same derivations.")

    say("Verifying.")
    report = verify(problem, paths=paths, rng=seed)
    write_text(out / "verification.json", json.dumps(report.record(), indent=2) + "\n")

    say("Drawing.")
    pictures = []
    if not has_numbers:
        say("No figure was drawn: figures need a start, and a value for each symbol.")
    else:
        for name, caption, ax in _figures(problem, out, scheme, paths, seed, say):
            save(ax, out / f"{name}.pdf")
            if name in ("figure1", "wall"):
                save(ax, out / f"{name}.png")
            pictures.append(Picture(name, caption, rendered(ax, "svg")))
    write_text(out / "report.html", page(report, pictures))
    return report


def _figures(
    problem: Problem, out: Path, scheme: str, paths: int, rng: Any, say: Callable[[str], None]
) -> Iterator[tuple[str, str, Axes]]:
    is_dimer, is_solved = isinstance(problem, Dimer), "mean" in problem.results
    if is_dimer:
        say(centre_of_mass.ASSUMED)
        series = centre_of_mass.curves(scheme, paths, rng)
        caption = f"Fig. 1 of the paper, with error bars. {centre_of_mass.ASSUMED}"
        yield "figure1", caption, centre_of_mass.drawn(series)
    else:
        series = position.coordinates(
            problem, None, scheme, paths if is_solved else min(paths, _STEPPED_PATHS), rng
        )
        yield "figure1", "The mean of each coordinate.", position.drawn(series)
    write_text(out / "figure1.csv", table(series))
    if is_solved:
        caption = "The density at the wall by three routes. Below, each less the closed form."
        yield "wall_density", caption, plots.wall_density(problem, paths=paths, rng=rng)
        caption = "The bias of each scheme. The exact scheme takes no step, and shows only noise."
        yield "scheme_bias", caption, plots.scheme_bias(problem, paths=2 * paths, rng=rng)
    if is_dimer:
        caption = "Negative mobility for F_A < F_B, with the pairs (D_A, D_B) of Fig. 1."
        yield "negative_mobility", caption, plots.negative_mobility()
    if len(problem.coordinates) == 2:
        yield (
            "wall",
            "The wall with its drift, the density and the current.",
            plots.wall(problem, rng=rng),
        )
