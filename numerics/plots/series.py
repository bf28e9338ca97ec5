"""A mean over time, by theory and by simulation: drawn, or as a table."""

import csv
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray

from derive.errors import InputError
from derive.model.predicates import Predicate, first_unmet
from derive.problems.problem import Problem
from derive.results.result import Result
from numerics.evaluation.precise import evaluate
from numerics.plots.style import MARKS
from numerics.simulation.result import Simulation

_COLUMNS = (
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


@dataclass(frozen=True)
class Series:
    """`key` says which curve this is. `theory` is a function of times, where one is known."""

    label: str
    key: Mapping[str, object]
    run: Simulation
    simulated: ndarray
    error: ndarray
    theory: Callable[[ndarray], ndarray] | None


def values_at(result: Result, times: ndarray, **values: float) -> ndarray:
    """A result at each of the times, with its entries in a row.

    For so few times, Arb is done long before a function of doubles could be built.
    """
    found = evaluate(result, 15, t=times.tolist(), **values)
    return np.array(found, float).reshape(len(times), -1)


def require(needs: Sequence[Predicate], problem: Problem, figure: str) -> None:
    """Refuse a problem for which a figure cannot be drawn."""
    if unmet := first_unmet(needs, problem):
        raise InputError(f"{problem.name}: the figure {figure} needs {unmet.description}.")


def draw_series(ax: Axes, series: Sequence[Series]) -> None:
    for one, (colour, marker) in zip(series, cycle(MARKS), strict=False):
        if one.theory:
            t = one.run.t.max() * np.linspace(0, 1, 40) ** 2  # Curves bend most at short times.
            ax.plot(t, one.theory(t), color=colour, linewidth=1.6)
        ax.errorbar(one.run.t, one.simulated, one.error, fmt=marker, color=colour,
                    markerfacecolor="none", markersize=5, label=one.label)  # fmt: skip
    ax.set_xlabel("time $t$")


def csv_text(series: Sequence[Series]) -> str:
    """A row for each curve and time, with what is needed to repeat the simulation."""
    stream = StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([*series[0].key, *_COLUMNS])
    for one in series:
        run = one.run
        theory = one.theory(run.t) if one.theory else [""] * len(run.t)
        for row in zip(run.t, theory, one.simulated, one.error, strict=True):
            record = (run.scheme, run.dt or "", run.paths, run.seed, run.version)
            writer.writerow([*one.key.values(), *row, *record])
    return stream.getvalue()
