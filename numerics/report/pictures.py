"""The figures of a report, as the bytes of their files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from derive.model.predicates import HALF_SPACE, has_walls, is_dimer, meets
from derive.problems.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ASSUMED = "The paper gives no start and no horizon: here they are x_A = 0.5, x_B = -0.5 and t ≤ 20."
_STEPPED_PATHS = 10**4  # The most for a figure whose paths need time steps.


@dataclass(frozen=True)
class Picture:
    """The `image`, of a media type, goes into the report. The `files` go beside it, by name."""

    caption: str
    media_type: str
    image: bytes
    files: dict[str, bytes]


def pictures(problem: Problem, scheme: str, paths: int, rng: int) -> list[Picture]:
    """Each figure that a problem with a start and values allows."""
    from numerics import plots
    from numerics.plots import centre_of_mass, position
    from numerics.plots.series import csv_text

    if is_dimer(problem):
        series = centre_of_mass.simulate_centres(scheme, paths, rng)
        caption = f"Fig. 1 of the paper, with error bars. {ASSUMED}"
        found = [_picture("figure1", caption, centre_of_mass.draw_centres(series), with_png=True)]
    else:
        fewer = paths if meets(HALF_SPACE, problem) else min(paths, _STEPPED_PATHS)
        series = position.simulate_means(problem, None, scheme, fewer, rng)
        caption = "The mean of each coordinate."
        found = [_picture("figure1", caption, position.draw_means(series), with_png=True)]
    found[0].files["figure1.csv"] = csv_text(series).encode()

    if meets(HALF_SPACE, problem):
        caption = "The density at the wall by three routes. Below, each less the closed form."
        ax = plots.wall_density(problem, paths=paths, rng=rng)
        found.append(_picture("wall_density", caption, ax))
        caption = "The bias of each scheme. The exact scheme takes no step, and shows only noise."
        ax = plots.scheme_bias(problem, paths=paths, rng=rng)
        found.append(_picture("scheme_bias", caption, ax))
    if is_dimer(problem):
        caption = "Negative mobility for F_A < F_B, with the pairs (D_A, D_B) of Fig. 1."
        found.append(_picture("negative_mobility", caption, plots.negative_mobility()))
    if len(problem.coordinates) == 2:
        walls = "The walls with their drift, and the" if has_walls(problem) else "The"
        caption = f"{walls} density and current by finite elements."
        found.append(_picture("wall", caption, plots.wall(problem), with_png=True))
    return found


def _picture(name: str, caption: str, ax: Axes, *, with_png: bool = False) -> Picture:
    """The figure of `ax` as a PDF. The report shows its PNG if it has one, and else an SVG."""
    from numerics.plots.style import render

    files = {f"{name}.pdf": render(ax, "pdf")}
    if not with_png:
        return Picture(caption, "image/svg+xml", render(ax, "svg"), files)
    image = render(ax, "png")
    return Picture(caption, "image/png", image, files | {f"{name}.png": image})
