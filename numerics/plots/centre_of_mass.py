"""Figure 1 of the paper: the dimer's centre of mass over time."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray

from derive.paper import printed
from numerics.plots.series import Series, draw_series, values_at
from numerics.plots.style import Seed, axes
from numerics.simulation.run import simulate
from numerics.verification.one_wall import CENTRE, mean_along
from numerics.verification.paper import figure_dimers

TIMES = np.arange(1, 41) / 2


def figure1(
    ax: Axes | None = None, *, scheme: str = "exact", paths: int = printed.PATHS, rng: Seed = 0
) -> Axes:
    """Draw Fig. 1 of the paper: theory and simulation for its five pairs (D_A, D_B).

    The particles start at ±0.5, and are followed up to t = 20.

    Parameters
    ----------
    ax
        Where to draw. Without it, a new figure is made.
    scheme
        "exact", or "projection" or "mirror" with the paper's time step.
    paths
        How many to simulate for each pair.
    rng
        A seed, or a NumPy generator.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(numerics.plots.figure1(paths=100).containers)
    5
    """
    return draw_centres(simulate_centres(scheme, paths, rng), ax)


def simulate_centres(scheme: str, paths: int, rng: Seed) -> list[Series]:
    """One series for each of the paper's pairs."""
    rng = np.random.default_rng(rng)
    dimers = figure_dimers()
    runs = [simulate(x, TIMES, paths, scheme=scheme, dt=printed.STEP, rng=rng) for x in dimers]

    def theory(key: dict[str, float], times: ndarray) -> ndarray:
        return values_at(dimers[0].cm_mean, times, **key)[:, 0]

    found = []
    for (D_A, D_B), run in zip(printed.CURVES, runs, strict=True):
        label, key = f"({D_A}, {D_B})", {"D_A": D_A, "D_B": D_B}
        found.append(Series(label, key, run, *mean_along(run, CENTRE), partial(theory, key)))
    return found


def draw_centres(series: list[Series], ax: Axes | None = None) -> Axes:
    ax, run = axes(ax), series[0].run
    draw_series(ax, series)
    ends = np.array([0, TIMES[-1]])
    ax.plot(ends, 0 * ends, color="black", linewidth=0.8, label="start")
    ax.plot(ends, sum(printed.FORCES.values()) / 2 * ends, "k--", linewidth=1, label="short times")
    ax.set(xlim=(0, 1.02 * TIMES[-1]), ylabel=r"centre of mass $\langle X_\mathrm{cm}\rangle$")
    ax.legend(title="$(D_A,\\ D_B)$", loc="lower left", frameon=False, fontsize="small", ncols=2)
    step = rf", $\Delta t={run.dt:g}$" if run.dt else ""
    about = rf"$F_A=-1$, $F_B=0.6$, start $\pm0.5$; {run.paths:,} paths, {run.scheme} scheme{step}"
    ax.set_title(about, fontsize="small", y=1)
    return ax
