"""Adding chunks of paths until there are enough."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

import numpy as np

from derive.errors import InputError
from derive.problems.arguments import Scalar
from numerics.simulation import advice
from numerics.simulation.chunks import Job, Tally
from numerics.simulation.counts import read_integer
from numerics.simulation.request import read_positive
from numerics.simulation.result import Interrupted, Record
from numerics.simulation.scheduling import capacity, tallies

PATHS = 10**5
FEWEST_TO_JUDGE = 2000  # With fewer paths, a standard error could be small by luck.
MOST_WORKERS = 10**5

Progress = Callable[[int, int], None]
Outcome = TypeVar("Outcome", bound=Record)


@dataclass(frozen=True)
class Sampling:
    """How many paths are wanted, and who follows them."""

    paths: int | None
    error: float | None
    workers: int | None
    executor: Executor | None
    progress: Progress | None

    @classmethod
    def read(
        cls,
        paths: Scalar | None,
        error: Scalar | None,
        workers: int | None,
        executor: Executor | None,
        progress: Progress | None,
    ) -> Sampling:
        """Check a user's arguments."""
        workers = None if workers is None else read_integer(workers, "workers")
        if workers and workers > MOST_WORKERS:
            raise InputError(f"workers = {workers} is beyond the limit of {MOST_WORKERS}.")
        return cls(
            None if paths is None else read_integer(paths, "paths"),
            None if error is None else read_positive(error, "error"),
            workers,
            executor,
            progress,
        )

    def run(
        self,
        job: Job,
        default_paths: int,
        summarise: Callable[[Tally, bool], Outcome],
        worst_error: Callable[[Tally], float],
    ) -> Outcome:
        """Do the job. `summarise` gets the sum of its tallies, and whether that falls short."""
        paths = self.paths or (None if self.error else default_paths)
        expected = min(paths or FEWEST_TO_JUDGE, FEWEST_TO_JUDGE) if self.error else paths or 0
        workers = capacity(self.workers, self.executor)
        warned = advice.warn_if_long(job, expected, workers)
        total: Tally | None = None
        try:
            with closing(tallies(job, paths, self.workers, self.executor)) as chunks:
                for tally in chunks:
                    _check_range(job, tally)
                    total = total + tally if total else tally
                    done = total.moments.count
                    if self.error:
                        needed = _paths_needed(done, worst_error(total) / self.error)
                        expected = max(done, min(needed, paths or 10**30))
                        warned = warned or advice.warn_if_long(job, expected, workers)
                    if self.progress:
                        self.progress(done, expected)
                    if done >= expected:
                        break
        except KeyboardInterrupt:
            if total is None:
                raise
            raise Interrupted(summarise(total, True)) from None
        except Exception as failure:
            if total and not isinstance(failure, InputError):  # A lost cluster, say.
                vars(failure).update(partial=summarise(total, True))
            raise

        assert total
        advice.warn_of_undone_steps(job, total)
        advice.warn_of_narrow_features(job, total)
        return summarise(total, self.error is not None and not worst_error(total) < self.error)


def _paths_needed(done: int, excess: float) -> int:
    """The number of paths at which a standard error shrinks by the factor `excess`."""
    return max(FEWEST_TO_JUDGE, ceil(done * min(1e15, excess) ** 2 * (1 + 1e-12)))


def _check_range(job: Job, tally: Tally) -> None:
    if not all(np.isfinite(sums).all() for sums in (tally.moments.squares, tally.moments.joint)):
        raise InputError(
            f"{job.model.name}: the paths or the observables outgrow double precision. "
            "Rescale the problem; or, if the drift is steep, use a smaller dt."
        )
