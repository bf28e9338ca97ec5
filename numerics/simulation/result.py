"""What a simulation returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import ndarray

from derive.problems.problem import Problem
from derive.version import installed_version
from numerics.simulation.chunks import Job, Tally
from numerics.simulation.moments import Moments
from numerics.simulation.schemes import scheme_named

QUANTITIES = ("mean", "covariance", "local_time", "observed")


@dataclass(frozen=True, eq=False)
class Estimates:
    """Arrays whose first axis is time. Each error is one standard error."""

    mean: ndarray
    mean_error: ndarray
    covariance: ndarray
    covariance_error: ndarray
    local_time: ndarray
    local_time_error: ndarray
    observed: ndarray
    observed_error: ndarray


@dataclass(frozen=True, eq=False)
class Record:
    """All that is needed to repeat a run."""

    problem: Problem
    observe: tuple[str, ...]
    scheme: str
    dt: float | None
    paths: int
    seed: int
    version: str
    partial: bool  # Whether the run ended before it had the paths or the error asked for.


@dataclass(frozen=True, eq=False)
class Simulation(Record, Estimates):
    """Estimates at the times `t`, and all that is needed to repeat them."""

    t: ndarray
    bias: Estimates | None  # What the time step adds to each estimate.
    samples: ndarray | None  # Positions, by time, path and coordinate.
    histogram: ndarray | None  # Counts, by time and then by bin along each axis.
    edges: dict[str, ndarray]  # Of the histogram's bins.


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `partial` is the simulation of the paths that had finished."""

    def __init__(self, partial: Record) -> None:
        super().__init__(f"stopped after {partial.paths} paths")
        self.partial = partial


def summarise(problem: Problem, job: Job, t: ndarray, tally: Tally, partial: bool) -> Simulation:
    """Turn the tally of a job into the result at the times t."""
    rows, moments = np.searchsorted(job.times, t), tally.moments
    observed = len(job.names) - len(job.edges)
    parts = (moments.mean, moments.mean_error, moments.covariance, moments.covariance_error)
    return Simulation(
        **_split_by_quantity(job, *(part[rows] for part in parts)),
        t=t,
        **record_of(problem, job, tally, partial),
        bias=_bias(job, tally.halving, rows) if tally.halving else None,
        samples=np.concatenate(tally.samples, axis=1)[rows] if tally.samples else None,
        histogram=None if tally.counts is None else tally.counts[rows],
        edges=dict(zip(job.names[observed:], job.edges, strict=True)),
    )


def record_of(problem: Problem, job: Job, tally: Tally, partial: bool) -> dict[str, Any]:
    """The fields of a `Record`."""
    return {
        "problem": problem,
        "observe": job.names[: len(job.names) - len(job.edges)],
        "scheme": job.model.scheme,
        "dt": job.dt,
        "paths": tally.moments.count,
        "seed": job.seed,
        "version": installed_version(),
        "partial": partial,
    }


def _bias(job: Job, halving: Moments, rows: ndarray) -> Estimates:
    """The bias of each estimate, from what halving the step changed."""
    d, share = job.model.d, scheme_named(job.model.scheme).share_removed_by_halving
    # Cov X − Cov X' is the symmetric part of Cov(X + X', X − X').
    crossed = halving.covariance[:, :d, d:], halving.covariance_error[:, :d, d:]
    parts = halving.mean[:, d:], halving.mean_error[:, d:], *((c + c.mT) / 2 for c in crossed)
    return Estimates(**_split_by_quantity(job, *(part[rows] / share for part in parts)))


def _split_by_quantity(
    job: Job, mean: ndarray, error: ndarray, covariance: ndarray, covariance_error: ndarray
) -> dict[str, Any]:
    """The fields of `Estimates`, from the columns of a tally."""
    named = {"covariance": covariance, "covariance_error": covariance_error}
    for suffix, values in (("", mean), ("_error", error)):
        parts = np.split(values, [job.model.d, job.model.d + job.model.m], axis=1)
        for name, part in zip(("mean", "local_time", "observed"), parts, strict=True):
            named[name + suffix] = part
    return named
