"""The mean position over time, for any problem."""

from functools import cache, partial

import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray

from derive.export.identifiers import identifier
from derive.model.predicates import HALF_SPACE, has_start, meets
from derive.problems.arguments import Vector
from derive.problems.problem import Problem
from numerics.plots.series import Series, draw_series, require, values_at
from numerics.plots.style import MARKS, Seed, axes
from numerics.simulation.run import simulate
from numerics.verification.scales import arrival_time, diffusion_time


def mean(
    problem: Problem,
    ax: Axes | None = None,
    *,
    t: Vector | None = None,
    paths: int = 10**4,
    rng: Seed = 0,
) -> Axes:
    """Draw each coordinate's simulated mean over time, with the formula if there is one.

    Parameters
    ----------
    problem
        A problem with a start, and a value for each parameter.
    ax
        Where to draw. Without it, a new figure is made.
    t
        The times. Without them, 20 are chosen that show the first effect of the walls.
    paths
        How many to simulate.
    rng
        A seed, or a NumPy generator.

    Returns
    -------
    Axes

    Examples
    --------
    >>> numerics.plots.mean(derive.load_problem("tilted_floor"), paths=100).get_ylabel()
    'mean position'
    """
    return draw_means(simulate_means(problem, t, "auto", paths, rng), ax)


def simulate_means(
    problem: Problem, t: Vector | None, scheme: str, paths: int, rng: Seed
) -> list[Series]:
    """One series for each coordinate."""
    require([has_start], problem, "of the mean")
    if t is None:
        t = _first_time_scale(problem.numeric()) * np.arange(1, 21) / 2.5
    run, has_theory = simulate(problem, t, paths, scheme=scheme, rng=rng), "mean" in problem.results

    @cache
    def theory(*times: float) -> ndarray:
        return values_at(problem.mean, np.array(times))

    def component(i: int, times: ndarray) -> ndarray:
        return theory(*times)[:, i]

    # A name that went into a legend or a spreadsheet as it is could be read as a formula there.
    names = [identifier(x.name) for x in problem.coordinates]
    return [
        Series(x, {"coordinate": x}, run, run.mean[:, i], run.mean_error[:, i],
               partial(component, i) if has_theory else None)
        for i, x in enumerate(names)
    ]  # fmt: skip


def draw_means(series: list[Series], ax: Axes | None = None) -> Axes:
    ax, run = axes(ax), series[0].run
    draw_series(ax, series)
    ax.set_ylabel("mean position")
    if len(series) <= len(MARKS):
        ax.legend(frameon=False)
    lines = "lines: formula; " if series[0].theory else ""
    ax.set_title(f"{lines}points: {run.paths:,} paths, {run.scheme} scheme", fontsize="small")
    return ax


def _first_time_scale(problem: Problem) -> float:
    """About when a wall is first felt. With no wall, when the drift at the start has changed."""
    if problem.boundary:
        return float((arrival_time if meets(HALF_SPACE, problem) else diffusion_time)(problem))
    start = dict(zip(problem.coordinates, problem.start or (), strict=False))
    slopes = problem.drift.jacobian(problem.coordinates).xreplace(start).evalf()
    rate = max((abs(float(x)) for x in slopes if x.is_Number and x.is_finite), default=0)
    return float(f"{0.5 / rate:.1e}") if rate else 1.0
