"""Monte Carlo for any problem, at given times."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from derive.problems.arguments import Scalar, Vector
from derive.problems.problem import Problem
from numerics.simulation import advice
from numerics.simulation.chunks import Job, Tally
from numerics.simulation.counts import Seed, read_integer
from numerics.simulation.request import build_job, read_times
from numerics.simulation.result import Simulation, summarise
from numerics.simulation.sampling import PATHS, Progress, Sampling


def simulate(
    problem: Problem,
    t: Vector,
    paths: Scalar | None = None,
    *,
    scheme: str = "auto",
    dt: Scalar | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    observe: Vector = (),
    error: Scalar | None = None,
    bias: bool = False,
    keep: int = 0,
    histogram: Mapping[Any, ArrayLike] | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Follow paths of dX = (b + ∇·D) dt + √(2D) dW + r dL from the start to the times `t`.

    Ctrl-C raises a KeyboardInterrupt. If any paths have finished, its `partial` is their result.
    So is that of the exception of an executor that breaks down.

    Parameters
    ----------
    problem
        A problem with a start, and a value for each parameter.
    t
        One time or several, in any order.
    paths
        How many; 100,000 unless given. With `error`, the most that may be used.
    scheme
        "exact", "mirror", "projection", or "auto" for the first of these that applies.
    dt
        The longest step. `mirror` chooses its own, `projection` 0.001, and `exact` takes none.
    rng
        A seed or a NumPy generator. One seed gives one answer, whoever does the work.
    workers
        The number of threads; with an `executor`, how many of its workers to keep busy.
    executor
        Any `concurrent.futures.Executor`, to do the work in place of threads.
    observe
        Formulas to average, in the coordinates, the parameters and the local time `L` (or `L_1`,
        `L_2`, ... for several walls).
    error
        Run until the means of all coordinates and observables have a smaller standard error.
    bias
        Also run at half the step, to estimate the step's bias.
    keep
        The number of paths whose positions to return.
    histogram
        The edges of bins for one or more formulas, to be counted jointly.
    progress
        Called with the number of paths that have finished, and the number expected.

    Returns
    -------
    Simulation
        Means, covariances and local times by time, each with its standard error.

    Examples
    --------
    >>> line = derive.Problem("x", 1, "x > 0", start=[0])
    >>> run = numerics.simulate(line, 1, rng=7, observe="exp(-L)")
    >>> print(f"{run.observed.item():.2f} ± {run.observed_error.item():.4f}")
    0.43 ± 0.0009
    """
    times, keep = read_times(t), read_integer(keep, "keep", least=0)
    sampling = Sampling.read(paths, error, workers, executor, progress)
    job = build_job(problem, times, scheme, dt, rng, observe, histogram or {}, keep, bias)
    run = sampling.run(job, PATHS, partial(summarise, problem, job, times), partial(_worst, job))
    advice.warn_of_bias(run)
    return run


def _worst(job: Job, tally: Tally) -> float:
    """The largest standard error of the mean of a coordinate or an observable."""
    local_times = slice(job.model.d, job.model.d + job.model.m)
    return float(np.delete(tally.moments.mean_error, local_times, axis=1).max())
