"""Sharing chunks among workers."""

import os
from collections import deque
from collections.abc import Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from itertools import count, islice
from threading import Event

from numerics.simulation.chunks import Job, Tally, run_chunk


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def tallies(
    job: Job, paths: int | None, workers: int, executor: Executor | None
) -> Generator[Tally, None, None]:
    """The chunks' tallies in the order of their numbers, which fixes the rounding of their sum.

    Only a few chunks for each worker exist at a time, and closing the generator cancels them.
    """
    size, stop = job.chunk_paths, Event()
    firsts = count(0, size) if paths is None else iter(range(0, paths, size))
    pool = executor or ThreadPoolExecutor(workers)
    pending: deque[Future[Tally]] = deque()
    try:
        while True:
            for first in islice(firsts, 3 * workers - len(pending)):
                share = size if paths is None else min(size, paths - first)
                signal = None if executor else stop
                pending.append(pool.submit(run_chunk, job, first // size, share, signal))
            if not pending:
                return
            yield pending[0].result()
            pending.popleft()
    finally:
        stop.set()
        for future in pending:
            future.cancel()
        if not executor:
            pool.shutdown(wait=False)
