"""The unit of work: a chunk of paths, which depends on the job and its own number alone."""

from __future__ import annotations

from concurrent.futures import CancelledError
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from threading import Event

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence

from derive.errors import InputError
from numerics.simulation.ensemble import Ensemble, located
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import fingerprint
from numerics.simulation.kernels.interpreter import Tape
from numerics.simulation.model import Model
from numerics.simulation.moments import Moments

WORK = 2**25  # Updates of a coordinate in one chunk: enough to dwarf the cost of sending it.
MOST_TILES = 64
SOURCE = fingerprint(Path(__file__).parent)


@dataclass(frozen=True, eq=False)
class Job:
    model: Model
    start: ndarray
    times: ndarray  # Distinct, and in rising order.
    dt: float | None
    seed: int
    names: tuple[str, ...]  # Of the observables, and then of the histogram's axes.
    formulas: Tape
    edges: tuple[ndarray, ...]
    keep: int
    bias: bool
    source: str = SOURCE

    @property
    def legs(self) -> list[tuple[int, float]]:
        """The number and length of the equal steps, none above dt, that lead to each time."""
        spans = np.diff(self.times, prepend=0).tolist()
        counts = [ceil(span / self.dt * (1 - 1e-9)) if self.dt else int(span > 0) for span in spans]
        return [(steps, span / max(steps, 1)) for steps, span in zip(counts, spans, strict=True)]

    @property
    def steps(self) -> int:
        return sum(steps for steps, _ in self.legs)

    @property
    def chunk_paths(self) -> int:
        tiles = WORK // (LANES * self.model.d * (self.steps + 1))
        return LANES * min(max(tiles, 1), MOST_TILES)


@dataclass(frozen=True, eq=False)
class Tally:
    """All that is kept of some paths."""

    moments: Moments  # Of the coordinates, the local times and the observables.
    # Of X + X', and then of all the above less its value X' at half the step.
    halving: Moments | None
    samples: tuple[ndarray, ...]
    counts: ndarray | None
    refused: int

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.moments + other.moments,
            self.halving and other.halving and self.halving + other.halving,
            self.samples + other.samples,
            None if self.counts is None else self.counts + other.counts,
            self.refused + other.refused,
        )


def run_chunk(job: Job, number: int, paths: int, stop: Event | None = None) -> Tally:
    if job.source != SOURCE:
        raise InputError("A worker has another version of boundary-drift. Install the same on all.")

    def pause() -> None:
        if stop and stop.is_set():
            raise CancelledError

    model, d, T = job.model, job.model.d, len(job.times)
    averaged = d + model.m + len(job.names) - len(job.edges)
    seed, bridge = (SeedSequence(job.seed, spawn_key=(number, role)) for role in range(2))
    ensemble = Ensemble(model, job.start, paths, seed)
    moments = Moments.blank(paths, T, averaged, d)
    halved = Ensemble(model, job.start, paths, seed, bridge) if job.bias else None
    halving = Moments.blank(paths, T, d + averaged, 2 * d) if job.bias else None
    kept = min(max(job.keep - number * job.chunk_paths, 0), paths) if job.keep else 0
    samples = np.empty((T, kept, d))
    counts = np.empty((T, *(len(e) - 1 for e in job.edges)), np.int64) if job.edges else None
    for i, (steps, h) in enumerate(job.legs):
        ensemble.advance(steps, h, pause)
        values = _measured(ensemble, job)
        samples[i] = values[:d, :kept].T
        if counts is not None:
            counts[i] = np.histogramdd(values[averaged:].T, job.edges)[0]
        if halved and halving:
            halved.advance(2 * steps, h / 2, pause)
            finer = _measured(halved, job)
            halving.record(i, np.vstack([values[:d] + finer[:d], (values - finer)[:averaged]]))
        moments.record(i, values[:averaged])
    return Tally(moments, halving, (samples,) if kept else (), counts, ensemble.refused)


def _measured(ensemble: Ensemble, job: Job) -> ndarray:
    values = ensemble.values()
    if not job.names:
        return values
    observed = evaluate_tape(job.formulas, values[: job.model.d])
    if not np.isfinite(observed).all():
        which, path = np.argwhere(~np.isfinite(observed))[0]
        raise InputError(
            f"The observable {job.names[which]} is not a finite real number at "
            f"{located(job.model, values[: job.model.d, path])}, on a path."
        )
    return np.vstack([values, observed])
