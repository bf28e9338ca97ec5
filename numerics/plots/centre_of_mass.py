"""Figure 1 of the paper: the dimer's centre of mass over time."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from derive.paper import printed
from numerics.evaluation.double import to_function
from numerics.plots.series import Series, draw
from numerics.plots.style import axes
from numerics.simulation.run import simulate
from numerics.verification.one_wall import CENTRE, mean_along
from numerics.verification.paper import figure_dimers

TIMES = np.arange(1, 41) / 2


def figure1(
    ax: Axes | None = None, *, scheme: str = "exact", paths: int = printed.PATHS, rng: Any = 0
) -> Axes:
    """Theory and simulation for the paper's five pairs (D_A, D_B), from ±0.5 up to t = 20."""
    return drawn(curves(scheme, paths, rng), ax)


def curves(scheme: str, paths: int, rng: Any) -> list[Series]:
    """A scheme with a time step takes the paper's."""
    rng = np.random.default_rng(rng)
    dimers = figure_dimers()
    runs = [simulate(x, TIMES, paths, scheme=scheme, dt=printed.STEP, rng=rng) for x in dimers]
    theory, found = to_function(dimers[0].cm_mean), []
    for (D_A, D_B), run in zip(printed.CURVES, runs, strict=True):
        label, key = f"$({D_A},\\ {D_B})$", {"D_A": D_A, "D_B": D_B}
        found.append(Series(label, key, run, *mean_along(run, CENTRE), partial(theory, **key)))
    return found


def drawn(series: list[Series], ax: Axes | None = None) -> Axes:
    ax, run = axes(ax), series[0].run
    draw(ax, series)
    ends = np.array([0, TIMES[-1]])
    ax.plot(ends, 0 * ends, color="black", linewidth=0.8, label="start")
    ax.plot(ends, sum(printed.FORCES.values()) / 2 * ends, "k--", linewidth=1, label="short times")
    ax.set(xlim=(0, 1.02 * TIMES[-1]), ylabel=r"centre of mass $\langle X_\mathrm{cm}\rangle$")
    ax.legend(title="$(D_A,\\ D_B)$", loc="lower left", frameon=False, fontsize="small", ncols=2)
    step = rf", $\Delta t={run.dt:g}$" if run.dt else ""
    about = rf"$F_A=-1$, $F_B=0.6$, start $\pm0.5$; {run.paths:,} paths, {run.scheme} scheme{step}"
    ax.set_title(about, fontsize="small")
    return ax
