"""Monte Carlo for any problem."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from math import ceil
from typing import Any

import numpy as np

from derive.errors import InputError
from derive.problems.problem import Problem
from numerics.simulation import cautions
from numerics.simulation.chunks import Job, Tally
from numerics.simulation.request import positive, read_integer, read_times, requested
from numerics.simulation.result import Interrupted, Simulation, summarised
from numerics.simulation.scheduling import cores, tallies

PATHS = 10**5
FEWEST_TO_JUDGE = 2000  # With fewer paths, a standard error could be small by luck.
REMOTE_WORKERS = 32


def simulate(
    problem: Problem,
    t: Any,
    paths: int | None = None,
    *,
    scheme: str = "auto",
    dt: float | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Executor | None = None,
    observe: Any = (),
    error: float | None = None,
    bias: bool = False,
    keep: int = 0,
    histogram: Mapping[Any, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Follow paths of dX = b dt + √(2D) dW + r dL from the problem's start to the times `t`.

    paths: 100,000 unless given. With `error`, the most that may be used.
    scheme: "exact", "mirror", "projection", or "auto" for the first of these that applies.
    dt: the longest step. `mirror` chooses its own, `projection` 0.001, and `exact` takes none.
    rng: a seed or a NumPy generator. One seed gives one answer, whoever does the work.
    workers: the number of threads; with an `executor`, how many of its workers to keep busy.
    observe: formulas in the coordinates and parameters, to be averaged.
    error: run until the means of all coordinates and observables have a smaller standard error.
    bias: also run at half the step, to estimate the step's bias.
    keep: the number of paths whose positions to return.
    histogram: the edges of bins for one or more formulas, to be counted jointly.
    progress: called with the number of paths that have finished, and the number expected.

    Ctrl-C raises a KeyboardInterrupt. If any paths have finished, its `partial` is their result.
    So is that of the exception of an executor that breaks down.
    """
    t, error = read_times(t), None if error is None else positive(error, "error")
    paths = read_integer(paths, "paths") if paths is not None else None if error else PATHS
    default_workers = REMOTE_WORKERS if executor else cores()
    workers = default_workers if workers is None else read_integer(workers, "workers")
    keep = read_integer(keep, "keep", least=0)
    job = requested(problem, t, scheme, dt, rng, observe, histogram or {}, keep, bias)

    expected = min(paths or FEWEST_TO_JUDGE, FEWEST_TO_JUDGE) if error else paths or 0
    warned = cautions.of_length(job, expected, workers)
    total: Tally | None = None
    try:
        with closing(tallies(job, paths, workers, executor)) as chunks:
            for tally in chunks:
                _check_range(job, tally)
                total = total + tally if total else tally
                done = total.moments.count
                if error:
                    expected = max(done, min(_needed(job, total, error), paths or 10**30))
                    warned = warned or cautions.of_length(job, expected, workers)
                if progress:
                    progress(done, expected)
                if done >= expected:
                    break
    except KeyboardInterrupt:
        if total is None:
            raise
        raise Interrupted(summarised(problem, job, total, t, partial=True)) from None
    except Exception as failure:
        if total and not isinstance(failure, InputError):  # A lost cluster, say.
            vars(failure).update(partial=summarised(problem, job, total, t, partial=True))
        raise

    assert total
    short = error is not None and not _worst_error(job, total) < error
    run = summarised(problem, job, total, t, partial=short)
    cautions.of_refusals(job, total)
    cautions.of_bias(run)
    return run


def _worst_error(job: Job, tally: Tally) -> float:
    local_times = slice(job.model.d, job.model.d + job.model.m)
    return float(np.delete(tally.moments.mean_error, local_times, axis=1).max())


def _needed(job: Job, tally: Tally, error: float) -> int:
    """The number of paths at which the standard errors should fall below `error`."""
    ratio = min(1e15, _worst_error(job, tally) / error)
    return max(FEWEST_TO_JUDGE, ceil(tally.moments.count * ratio**2 * (1 + 1e-12)))


def _check_range(job: Job, tally: Tally) -> None:
    if not all(np.isfinite(sums).all() for sums in (tally.moments.squares, tally.moments.joint)):
        raise InputError(
            f"{job.model.name}: the paths or the observables outgrow double precision. "
            "Rescale the problem; or, if the drift is steep, use a smaller dt."
        )
