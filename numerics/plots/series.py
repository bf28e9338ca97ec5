"""A mean over time, by theory and by simulation: drawn, or as a table."""

import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray

from numerics.plots.style import MARKS
from numerics.simulation.result import Simulation


@dataclass(frozen=True)
class Series:
    """`key` says which curve this is. `theory` is a function of `t=`, where one is known."""

    label: str
    key: Mapping[str, Any]
    run: Simulation
    simulated: ndarray
    error: ndarray
    theory: Callable[..., ndarray] | None


def draw(ax: Axes, series: Sequence[Series]) -> None:
    for one, (colour, marker) in zip(series, cycle(MARKS), strict=False):
        if one.theory:
            t = np.linspace(0, one.run.t.max(), 400)
            ax.plot(t, one.theory(t=t), color=colour, linewidth=1.6)
        ax.errorbar(
            one.run.t,
            one.simulated,
            one.error,
            fmt=marker,
            color=colour,
            markerfacecolor="none",
            markersize=5,
            label=one.label,
        )
    ax.set_xlabel("time $t$")


def table(series: Sequence[Series]) -> str:
    """CSV, with a row for each curve and time, and what is needed to repeat the simulation."""
    stream = StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    columns = (
        "t",
        "theory",
        "simulated",
        "standard_error",
        "scheme",
        "dt",
        "paths",
        "seed",
        "version",
    )
    writer.writerow([*series[0].key, *columns])
    for one in series:
        run = one.run
        theory = one.theory(t=run.t) if one.theory else [""] * len(run.t)
        for row in zip(run.t, theory, one.simulated, one.error, strict=True):
            record = (run.scheme, run.dt or "", run.paths, run.seed, run.version)
            writer.writerow([*one.key.values(), *row, *record])
    return stream.getvalue()
