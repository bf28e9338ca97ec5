"""How the bias of each scheme shrinks with the time step, at one flat wall."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from numerics.evaluation.double import to_function
from numerics.plots.style import GREY, MARKS, axes
from numerics.simulation.run import simulate
from numerics.verification.one_wall import mean_along
from numerics.verification.scales import arrival_time, gaps_of


def scheme_bias(
    problem: Problem | None = None, ax: Axes | None = None, *, paths: int = 2 * 10**5, rng: Any = 0
) -> Axes:
    """The error of the mean gap at a few arrival times, against the closed form."""
    problem, rng, ax = problem or Dimer(), np.random.default_rng(rng), axes(ax)
    theory = to_function(problem.mean)
    problem.numeric()
    end, normal = 4 * float(arrival_time(problem)), gaps_of(problem).N[:, 0]
    steps, exact = end / 2.0 ** np.arange(1, 8), theory(t=end) @ normal

    def miss(scheme: str, dt: float) -> tuple[float, float]:
        mean, error = mean_along(
            simulate(problem, [end], paths, scheme=scheme, dt=dt, rng=rng), normal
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
    ax.legend(frameon=False, fontsize="small")
    return ax
