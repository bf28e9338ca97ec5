"""A limit on the CPU time of a job, for SymPy's searches, which may never end."""

import _thread
import ctypes
import gc
import operator
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FrameType
from typing import TypeVar

from mpmath import mp
from sympy import CRootOf

Outcome = TypeVar("Outcome")
Default = TypeVar("Default")

_RETRY_SECONDS = 0.005
_GRACE_SECONDS = 0.5

# Library functions that fill a global table in several steps. Each ends by itself, and is left to.
_TABLE_BUILDERS = {
    ("sympy.core.facts", "FactKB.deduce_all_facts"),
    ("sympy.integrals.manualintegrate", "special_function_rule"),
    ("sympy.integrals.meijerint", "_create_lookup_table"),
    ("sympy.utilities.lambdify", "_import"),
}
# These write a table in their own lines, but may spend any time in the functions that they call.
_TABLE_WRITERS = {
    ("mpmath.libmp.libintmath", "eulernum"),
    ("sympy.functions.combinatorial.factorials", "factorial.eval"),
    ("sympy.utilities.memoization", "assoc_recurrence_memo.<locals>.decorator.<locals>.g"),
}
# Imports, and the two ends of a `with` block: these set and restore precisions, flags and locks.
_ATOMIC_NAMES = {"_find_and_load", "__enter__", "__exit__"}


def run_with_timeout(
    seconds: float, job: Callable[[], Outcome], default: Default
) -> Outcome | Default:
    """Run a job, and stop it once it has used a given CPU time.

    The job runs in the calling thread, and its exceptions pass through. Limits may be nested.
    A job is not stopped inside a call into C, an import, or the filling of a library's table.

    Parameters
    ----------
    seconds
        CPU time allowed. Waiting and other processes do not count. Nor do other threads, where
        the system has a clock for each thread. After a full garbage collection, the job may take
        up to half a second more.
    job
        Function of no arguments.
    default
        What to return if the job is stopped.

    Returns
    -------
    object
        `job()`, or `default`.

    Examples
    --------
    >>> from itertools import count
    >>> run_with_timeout(0.01, lambda: any(n < 0 for n in count()), "stopped")
    'stopped'
    """

    class Timeout(BaseException):
        """One exception class per call, so nested timeouts do not catch each other."""

    thread, caller = threading.get_ident(), sys._getframe()
    thread_id, signal = ctypes.c_ulong(thread), ctypes.py_object(Timeout)
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    clock = _cpu_clock(thread)
    deadline = clock() + seconds
    collections = _full_collections()
    running, interrupted, ended = True, False, threading.Lock()

    def watch() -> None:
        nonlocal interrupted
        wait, end = max(0.0, min(seconds, threading.TIMEOUT_MAX)), deadline
        with suppress(OSError, KeyError):  # The job's thread has ended, and its clock with it.
            while not ended.acquire(timeout=wait):
                wait = max(_RETRY_SECONDS, min(end - clock(), threading.TIMEOUT_MAX))
                if clock() >= end == deadline and _full_collections() > collections:
                    # Collecting the garbage of a large session can use up a short limit by itself.
                    end = clock() + min(seconds, _GRACE_SECONDS)
                frame = sys._current_frames()[thread]
                if clock() < end or not _is_interruptible(frame, caller):
                    continue
                # Threads switch after a call, but not after unpacking. So the job cannot move on
                # between this second look at its frame and the signal.
                [frames] = map(operator.call, [sys._current_frames])
                if running and frames[thread] is frame:
                    interrupted = True
                    raise_in_thread(thread_id, signal)  # Repeated: a bare `except` swallows it.

    precision = mp.prec
    ended.acquire()
    with suppress(Timeout):
        try:
            # Thread.start() waits on locks, which a signal would leave in disorder.
            _thread.start_new_thread(watch, ())
            outcome = job()
        finally:
            running = False  # First, as an outer limit may strike at any call, but not here.
            ended.release()
            _receive_pending_exception()
    if not interrupted:
        return outcome
    mp.prec = precision  # mpmath restores it in `finally` blocks, which a signal can cut short.
    _discard_unfinished_searches()
    return default


def _cpu_clock(thread: int) -> Callable[[], float]:
    """A thread's CPU clock that others can read. On macOS and Windows, that of the process."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(thread))
    return time.process_time


def _full_collections() -> int:
    return int(gc.get_stats()[-1]["collections"])


def _is_interruptible(innermost: FrameType, caller: FrameType) -> bool:
    """Whether no frame from `innermost` out to `caller` is halfway through a global change."""
    frame: FrameType | None = innermost
    while frame and frame is not caller:
        function = frame.f_globals.get("__name__"), frame.f_code.co_qualname
        if function in _TABLE_BUILDERS or frame.f_code.co_name in _ATOMIC_NAMES:
            return False
        if function in _TABLE_WRITERS and frame is innermost:
            return False
        frame = frame.f_back
    return True


def _discard_unfinished_searches() -> None:
    """Empty the caches in which SymPy keeps the state of a search that is under way."""
    CRootOf.clear_cache()  # Holds a root's interval before it is separated from the others.
    # These mark integrands as being tried, and a marked one is never tried again.
    for name in ("_integral_cache", "_parts_u_cache"):
        getattr(sys.modules.get("sympy.integrals.manualintegrate"), name, {}).clear()


def _receive_pending_exception() -> None:
    """Python raises a pending exception on entering a function: here, and not in the caller."""
