"""A time limit for SymPy, whose searches may never end."""

import _thread
import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from mpmath import mp

Outcome = TypeVar("Outcome")
Default = TypeVar("Default")

_RETRY_SECONDS = 0.05


def run_with_timeout(
    seconds: float, job: Callable[[], Outcome], default: Default
) -> Outcome | Default:
    """`job()`, or `default` if it has not ended after `seconds`.

    The job runs in the calling thread, whichever that is, and its exceptions pass through.
    Limits may be nested. A single call into C, such as one huge power, is not cut short.
    """

    class OutOfTime(BaseException):
        """Of this call alone, so that an inner limit does not catch an outer one's."""

    caller, signal = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(OutOfTime)
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    running, ended = True, threading.Lock()

    def watch() -> None:
        wait = max(0.0, min(seconds, threading.TIMEOUT_MAX))
        # Nothing is called between the test of `running` and the signal, so the GIL is held.
        while not ended.acquire(timeout=wait) and running:
            raise_in(caller, signal)
            wait = _RETRY_SECONDS  # A bare `except` in the job may have swallowed it.

    precision = mp.prec
    ended.acquire()
    try:
        try:
            # Thread.start() waits on locks, which a signal would leave in disorder.
            _thread.start_new_thread(watch, ())
            return job()
        finally:
            running = False  # First, as an outer limit may strike at any call, but not here.
            ended.release()
            _take_delivery()
    except OutOfTime:
        mp.prec = precision  # The job may have been stopped before it could put this back.
        return default


def _take_delivery() -> None:
    """Python raises a pending exception on entering a function: here, and not in the caller."""
