"""The density at one flat wall, c(t), by three routes."""

import numpy as np
from matplotlib.axes import Axes
from sympy import Rational

from derive.model.predicates import HALF_SPACE, has_start
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from numerics.evaluation.precise import evaluate
from numerics.laplace.of_result import evaluate_by_inversion
from numerics.plots.series import require, values_at
from numerics.plots.style import BLUE, GREY, VERMILION, Seed, axes, mark_decades
from numerics.simulation.run import simulate
from numerics.verification.scales import across, arrival_time

_WINDOWS, _BATCHES = 16, 20


def wall_density(
    problem: Problem | None = None, ax: Axes | None = None, *, paths: int = 10**5, rng: Seed = 0
) -> Axes:
    """Draw the density at a wall over time, by three routes.

    They are the closed form, Talbot's inversion and Monte Carlo. A panel below has the differences.

    Parameters
    ----------
    problem
        A problem with one flat wall, a constant drift and a start. Without it, the dimer.
    ax
        Where to draw. Without it, a new figure is made.
    paths
        How many to simulate.
    rng
        A seed, or a NumPy generator.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(numerics.plots.wall_density(paths=100).figure.axes)
    2
    """
    problem, rng = problem or Dimer(), np.random.default_rng(rng)
    require((*HALF_SPACE, has_start), problem, "of the wall density")
    result, numeric = problem.wall_density, problem.numeric()
    width = arrival_time(problem) / 4
    ends = np.arange(_WINDOWS + 1) * float(width)
    times = [width * (i + Rational(1, 2)) for i in range(_WINDOWS)]
    t = np.array(times, dtype=float)

    exact = evaluate(result, 30, t=times)
    talbot = [row[0] for row in evaluate_by_inversion(result, problem.parameters, times, 15)]
    miss = [
        float(abs(x.value - y)) if x.converged else np.nan
        for x, y in zip(talbot, exact, strict=True)
    ]
    # Monte Carlo sees the local time, and so the mean of c over each window between two times.
    runs = [simulate(numeric, ends, paths // _BATCHES + 1, rng=rng) for _ in range(_BATCHES)]
    per_push = across(problem)[0] * float(width)
    batches = np.diff([run.local_time[:, 0] for run in runs]) / per_push
    simulated, error = batches.mean(axis=0), batches.std(axis=0, ddof=1) / np.sqrt(_BATCHES)
    averaged = np.diff(values_at(problem.local_time, ends)[:, 0]) / per_push

    ax = axes(ax, (6.4, 5))
    below = _panel_below(ax)
    fine = np.linspace(np.sqrt(t[0] / 4), np.sqrt(ends[-1]), 80) ** 2
    ax.plot(fine, values_at(result, fine)[:, 0], color=GREY, label="closed form")
    values = [float(x.value) if x.converged else np.nan for x in talbot]
    ax.plot(t, values, "o", color=BLUE, markerfacecolor="none", markersize=8, label="Talbot")
    ax.errorbar(t, simulated, error, fmt=".", color=VERMILION, label="Monte Carlo, over a window")
    ax.set_ylabel("density at the wall $c(t)$")
    ax.tick_params(labelbottom=False)
    ax.legend(frameon=False, fontsize="small")
    below.plot(t, miss, "o", color=BLUE, markerfacecolor="none")
    below.plot(t, np.abs(simulated - averaged), ".", color=VERMILION)
    below.plot(t, error, ":", color=VERMILION, label="one standard error")
    below.set_yscale("log", nonpositive="mask")
    mark_decades(below.yaxis)
    below.set(xlabel="time $t$", ylabel="|difference|")
    below.legend(frameon=False, fontsize="small", loc="center right")
    return ax


def _panel_below(ax: Axes) -> Axes:
    """New axes under `ax`. If that is a subplot, they take a third of its place."""
    if (room := ax.get_subplotspec()) is None:
        return ax.inset_axes((0, -0.6, 1, 0.55), sharex=ax)
    rows = room.subgridspec(2, 1, height_ratios=(2, 1), hspace=0.05)
    ax.set_subplotspec(rows[0])
    return ax.figure.add_subplot(rows[1], sharex=ax)
