"""The unit of work: a chunk of paths, which depends on the job and its own number alone."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from pathlib import Path
from threading import Event

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence

from derive.errors import InputError
from numerics.simulation.ensemble import Ensemble
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import fingerprint
from numerics.simulation.kernels.interpreter import Tape
from numerics.simulation.model import Model
from numerics.simulation.moments import Moments
from numerics.simulation.resolution import GROSS, SLIGHT, Suspects, find_suspects

WORK = 2**25  # Updates of a coordinate in one chunk: enough to dwarf the cost of sending it.
MOST_TILES = 64
SOURCE = fingerprint(Path(__file__).parent)

# The first four fields of a tally.
Measurements = tuple[Moments, Moments | None, tuple[ndarray, ...], ndarray | None]


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs to follow paths and measure them at given times."""

    model: Model
    start: ndarray
    times: ndarray  # Distinct, and in rising order.
    dt: float | None
    seed: int
    names: tuple[str, ...]  # Of the observables, and then of the histogram's axes.
    formulas: Tape  # Their inputs are the coordinates and the local times.
    edges: tuple[ndarray, ...]
    keep: int
    bias: bool
    has_default_step: bool
    source: str = SOURCE

    @cached_property
    def legs(self) -> list[tuple[int, float]]:
        """The number and length of the equal steps, none above dt, that lead to each time."""
        spans = np.diff(self.times, prepend=0).tolist()
        counts = [ceil(span / self.dt * (1 - 1e-9)) if self.dt else int(span > 0) for span in spans]
        return [(steps, span / max(steps, 1)) for steps, span in zip(counts, spans, strict=True)]

    @cached_property
    def steps(self) -> int:
        return sum(steps for steps, _ in self.legs)

    @property
    def longest_step(self) -> float:
        return max(h for _, h in self.legs)

    @property
    def tolerated_harm(self) -> float:
        """Who chooses the step is warned only of what it misses altogether."""
        return 2 * SLIGHT if self.has_default_step else GROSS

    @property
    def chunk_paths(self) -> int:
        tiles = WORK // (LANES * self.model.d * (self.steps + 1))
        return LANES * min(max(tiles, 1), MOST_TILES)

    def measure(self, stops: Iterator[list[Ensemble]], number: int, paths: int) -> Measurements:
        """Measure the paths of a chunk at each time. With `bias`, a twin has half their step."""
        d, T = self.model.d, len(self.times)
        averaged = d + self.model.m + len(self.names) - len(self.edges)
        moments = Moments.blank(paths, T, averaged, d)
        halving = Moments.blank(paths, T, d + averaged, 2 * d) if self.bias else None
        kept = min(max(self.keep - number * self.chunk_paths, 0), paths) if self.keep else 0
        samples, bins = np.empty((T, kept, d)), [len(e) - 1 for e in self.edges]
        counts = np.empty((T, *bins), np.int64) if self.edges else None
        for i, ensembles in enumerate(stops):
            values, *finer = map(self.observe, ensembles)
            samples[i] = values[:d, :kept].T
            if counts is not None:
                counts[i] = np.histogramdd(values[averaged:].T, self.edges)[0]
            if halving:
                sums, differences = values[:d] + finer[0][:d], (values - finer[0])[:averaged]
                halving.record(i, np.vstack([sums, differences]))
            moments.record(i, values[:averaged])
        return moments, halving, (samples,) if kept else (), counts

    def observe(self, ensemble: Ensemble) -> ndarray:
        """A row for each coordinate, each local time and each formula."""
        values = ensemble.values()
        if not len(self.formulas.outputs):
            return values
        observed = evaluate_tape(self.formulas, values)
        if not (finite := np.isfinite(observed[: len(self.names)])).all():
            which, path = np.argwhere(~finite)[0]
            raise InputError(
                f"The observable {self.names[which]} is not a finite real number at "
                f"{self.model.describe(values[: self.model.d, path])}, on a path."
            )
        return np.vstack([values, observed])


@dataclass(frozen=True, eq=False)
class Tally:
    """All that is kept of some paths."""

    moments: Moments  # Of the coordinates, the local times and the observables.
    # Of X + X', and then of all the above less its value X' at half the step.
    halving: Moments | None
    samples: tuple[ndarray, ...]
    counts: ndarray | None
    refused: int
    suspects: Suspects

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.moments + other.moments,
            self.halving and other.halving and self.halving + other.halving,
            self.samples + other.samples,
            None if self.counts is None else self.counts + other.counts,
            self.refused + other.refused,
            self.suspects + other.suspects,
        )


def run_chunk(job: Job, number: int, paths: int, stop: Event | None = None) -> Tally:
    """Follow the paths of one chunk. Setting `stop` cancels it."""
    if job.source != SOURCE:
        raise InputError("A worker has another version of boundary-drift. Install the same on all.")

    def pause() -> None:
        if stop and stop.is_set():
            raise CancelledError

    def stops() -> Iterator[list[Ensemble]]:
        for steps, h in job.legs:
            for split, ensemble in enumerate(ensembles, 1):
                ensemble.advance(split * steps, h / split, pause)
            yield ensembles

    model = job.model
    seed, bridge = (SeedSequence(job.seed, spawn_key=(number, role)) for role in range(2))
    main = Ensemble(model, job.start, paths, seed, trail=job.steps if model.b_bounds else 0)
    ensembles = [main, Ensemble(model, job.start, paths, seed, bridge)] if job.bias else [main]
    measurements = job.measure(stops(), number, paths)
    suspects = find_suspects(model, main.footprints(), job.longest_step, job.tolerated_harm)
    return Tally(*measurements, main.refused, suspects)
