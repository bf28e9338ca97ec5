"""Where the dimer moves against the force."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from derive.paper import printed
from derive.problems.dimer import Dimer
from numerics.evaluation.double import to_function
from numerics.plots.style import MARKS, PURPLE, axes, mark_decades


def negative_mobility(ax: Axes | None = None) -> Axes:
    """Draw where the dimer moves against the net force.

    The figure has the exact region, the paper's wider one, and the five pairs of its Fig. 1.

    Parameters
    ----------
    ax
        Where to draw. Without it, a new figure is made.

    Returns
    -------
    Axes

    Examples
    --------
    >>> numerics.plots.negative_mobility().get_xscale()
    'log'
    """
    ax = axes(ax)
    ratio, tilt = np.meshgrid(np.geomspace(0.1, 10, 240), np.linspace(-1, 1, 240))
    values = {"D_A": ratio, "D_B": np.ones(1), "F_A": (tilt - 1) / 2, "F_B": (tilt + 1) / 2}
    response = to_function(Dimer().cm_velocity)(**values) * tilt
    paper = to_function(printed.NEGATIVE_MOBILITY.lhs - printed.NEGATIVE_MOBILITY.rhs)(**values)
    ax.contourf(ratio, tilt, response, [response.min(), 0], colors=[PURPLE], alpha=0.35)
    ax.contour(ratio, tilt, paper, [0], colors="black", linestyles="dashed", linewidths=1)
    ax.plot([], [], "k--", linewidth=1, label="edge of the paper's inequality")

    F_A, F_B = printed.FORCES.values()
    for (D_A, D_B), (colour, marker) in zip(printed.CURVES, MARKS, strict=False):
        ax.plot(D_A / D_B, (F_A + F_B) / (F_B - F_A), marker, color=colour, label=f"({D_A}, {D_B})")
    region = Patch(color=PURPLE, alpha=0.35, linewidth=0, label="negative mobility")
    handles = [region, *ax.get_legend_handles_labels()[0]]
    ax.legend(handles=handles, frameon=False, fontsize="small", ncols=3, loc="lower center",
              bbox_to_anchor=(0.5, 1))  # fmt: skip
    ax.set(xscale="log", xlabel="$D_A/D_B$", ylabel="net force $(F_A+F_B)/(F_B-F_A)$")
    mark_decades(ax.xaxis)
    return ax
