"""How the bias of each scheme shrinks with the time step, at one flat wall."""

import numpy as np
from matplotlib.axes import Axes

from derive.model.predicates import HALF_SPACE, has_start
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from numerics.plots.series import require, values_at
from numerics.plots.style import GREY, MARKS, Seed, axes, mark_decades
from numerics.simulation.run import simulate
from numerics.verification.one_wall import mean_along
from numerics.verification.scales import arrival_time, gaps_of


def scheme_bias(
    problem: Problem | None = None, ax: Axes | None = None, *, paths: int = 2 * 10**5, rng: Seed = 0
) -> Axes:
    """Draw how the bias of each scheme shrinks with the time step.

    The bias is that of the mean distance from the wall, a while after paths arrive there.

    Parameters
    ----------
    problem
        A problem with one flat wall, a constant drift and a start. Without it, the dimer.
    ax
        Where to draw. Without it, a new figure is made.
    paths
        How many to simulate for each scheme and step.
    rng
        A seed, or a NumPy generator.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(numerics.plots.scheme_bias(paths=100).containers)
    3
    """
    problem, rng, ax = problem or Dimer(), np.random.default_rng(rng), axes(ax)
    require((*HALF_SPACE, has_start), problem, "of the schemes' bias")
    numeric = problem.numeric()
    end, normal = 4 * float(arrival_time(problem)), gaps_of(problem).N[:, 0]
    steps, exact = (
        end / 2.0 ** np.arange(1, 8),
        values_at(problem.mean, np.array([end]))[0] @ normal,
    )

    def miss(scheme: str, dt: float) -> tuple[float, float]:
        mean, error = mean_along(
            simulate(numeric, [end], paths, scheme=scheme, dt=dt, rng=rng), normal
        )
        return abs(mean[0] - exact), error[0]

    for scheme, (colour, marker) in zip(("projection", "mirror", "exact"), MARKS, strict=False):
        bias, error = np.transpose([miss(scheme, dt) for dt in steps])
        line = "" if scheme == "exact" else "-"
        ax.errorbar(steps, bias, error, fmt=marker + line, color=colour, markersize=4, label=scheme)
    noise = 2 * error.mean()
    ax.axhspan(noise / 20, noise, color=GREY, alpha=0.15, linewidth=0, label="two standard errors")
    ax.set(xscale="log", yscale="log", xlabel=r"time step $\Delta t$")
    ax.set(ylabel=f"|error| of the mean gap at $t={end:g}$", ylim=(noise / 20, None))
    mark_decades(ax.xaxis)
    mark_decades(ax.yaxis)
    ax.legend(frameon=False, fontsize="small")
    return ax
