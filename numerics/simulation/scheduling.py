"""Sharing chunks among workers."""

import os
from collections import deque
from collections.abc import Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from itertools import count, islice
from threading import Event

from numerics.simulation.chunks import Job, Tally, run_chunk
from numerics.simulation.cluster import Cluster

REMOTE_WORKERS = 32
POLL = 0.5  # Seconds. On Windows, Ctrl-C does not end a wait that has no timeout.


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def capacity(workers: int | None, executor: Executor | None) -> int:
    """How many workers to keep busy now. A cluster may grow during a run."""
    if workers or executor is None:
        return workers or cores()
    return max(executor.threads(), 1) if isinstance(executor, Cluster) else REMOTE_WORKERS


def tallies(
    job: Job, paths: int | None, workers: int | None, executor: Executor | None
) -> Generator[Tally, None, None]:
    """The chunks' tallies in the order of their numbers, which fixes the rounding of their sum.

    Only a few chunks for each worker exist at a time, and closing the generator cancels them.
    """
    size, stop = job.chunk_paths, Event()
    firsts = count(0, size) if paths is None else iter(range(0, paths, size))
    pool = executor or ThreadPoolExecutor(capacity(workers, None))
    pending: deque[Future[Tally]] = deque()
    try:
        while True:
            for first in islice(firsts, max(3 * capacity(workers, executor) - len(pending), 0)):
                share = size if paths is None else min(size, paths - first)
                signal = None if executor else stop
                pending.append(pool.submit(run_chunk, job, first // size, share, signal))
            if not pending:
                return
            try:
                tally = pending[0].result(POLL)
            except TimeoutError:
                if not pending[0].done():
                    continue
                tally = pending[0].result()
            pending.popleft()
            yield tally
    finally:
        stop.set()
        for future in pending:
            future.cancel()
        if not executor:
            pool.shutdown(wait=False)
