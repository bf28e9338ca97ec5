"""The mean position over time, for any problem."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from derive.export.identifiers import identifier
from derive.problems.problem import Problem
from numerics.evaluation.double import to_function
from numerics.plots.series import Series, draw
from numerics.plots.style import MARKS, axes
from numerics.simulation.run import simulate
from numerics.verification.scales import arrival_time, diffusion_time


def mean(
    problem: Problem, ax: Axes | None = None, *, t: Any = None, paths: int = 10**4, rng: Any = 0
) -> Axes:
    """Each coordinate's simulated mean at the times `t`, with the closed form if there is one."""
    return drawn(coordinates(problem, t, "auto", paths, rng), ax)


def coordinates(problem: Problem, t: Any, scheme: str, paths: int, rng: Any) -> list[Series]:
    theory = to_function(problem.mean) if "mean" in problem.results else None
    if t is None:
        problem.numeric()
        t = float((arrival_time if theory else diffusion_time)(problem)) * np.arange(1, 21) / 2.5
    run = simulate(problem, t, paths, scheme=scheme, rng=rng)

    def component(i: int, t: Any) -> Any:
        return theory and theory(t=t)[..., i]

    # A name that went into a legend or a spreadsheet as it is could be read as a formula there.
    names = [identifier(x.name) for x in problem.coordinates]
    return [
        Series(
            x,
            {"coordinate": x},
            run,
            run.mean[:, i],
            run.mean_error[:, i],
            theory and partial(component, i),
        )
        for i, x in enumerate(names)
    ]


def drawn(series: list[Series], ax: Axes | None = None) -> Axes:
    ax, run = axes(ax), series[0].run
    draw(ax, series)
    ax.set_ylabel("mean position")
    if len(series) <= len(MARKS):
        ax.legend(frameon=False)
    lines = "lines: closed form; " * bool(series[0].theory)
    ax.set_title(f"{lines}points: {run.paths:,} paths, {run.scheme} scheme", fontsize="small")
    return ax
