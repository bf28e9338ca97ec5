"""The figures of a report, as the bytes of their files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from derive.model.predicates import is_dimer
from derive.problems.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ASSUMED = "The paper gives no start and no horizon: here they are x_A = 0.5, x_B = -0.5 and t ≤ 20."
_STEPPED_PATHS = 10**4  # The most for a figure that has no closed form to be compared with.


@dataclass(frozen=True)
class Picture:
    """The `svg` goes into the report, and the `files`, by their names, beside it."""

    caption: str
    svg: bytes
    files: dict[str, bytes]


def pictures(problem: Problem, scheme: str, paths: int, rng: int) -> list[Picture]:
    from numerics import plots
    from numerics.plots import centre_of_mass, position
    from numerics.plots.series import table

    is_solved = "mean" in problem.results
    if is_dimer(problem):
        series = centre_of_mass.curves(scheme, paths, rng)
        caption, ax = (
            f"Fig. 1 of the paper, with error bars. {ASSUMED}",
            centre_of_mass.drawn(series),
        )
    else:
        fewer = paths if is_solved else min(paths, _STEPPED_PATHS)
        series = position.coordinates(problem, None, scheme, fewer, rng)
        caption, ax = "The mean of each coordinate.", position.drawn(series)
    found = [_picture("figure1", caption, ax, "png")]
    found[0].files["figure1.csv"] = table(series).encode()

    if is_solved:
        caption = "The density at the wall by three routes. Below, each less the closed form."
        found.append(
            _picture("wall_density", caption, plots.wall_density(problem, paths=paths, rng=rng))
        )
        caption = "The bias of each scheme. The exact scheme takes no step, and shows only noise."
        found.append(
            _picture("scheme_bias", caption, plots.scheme_bias(problem, paths=2 * paths, rng=rng))
        )
    if is_dimer(problem):
        caption = "Negative mobility for F_A < F_B, with the pairs (D_A, D_B) of Fig. 1."
        found.append(_picture("negative_mobility", caption, plots.negative_mobility()))
    if len(problem.coordinates) == 2:
        caption = "The wall with its drift, the density, and any steady current."
        found.append(_picture("wall", caption, plots.wall(problem, rng=rng), "png"))
    return found


def _picture(name: str, caption: str, ax: Axes, *more: str) -> Picture:
    from numerics.plots.style import render

    files = {f"{name}.{kind}": render(ax, kind) for kind in ("pdf", *more)}
    return Picture(caption, render(ax, "svg"), files)
