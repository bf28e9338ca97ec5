"""A Dask cluster as an executor."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic
from typing import Any

from derive.errors import InputError

CONNECT_TIMEOUT = 4  # Seconds to wait for a scheduler to answer.


@contextmanager
def connect_cluster(address: str) -> Iterator[Cluster]:
    """The executor of the scheduler at `address`."""
    import asyncio

    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install boundary-drift with its extra `cluster`."
        ) from None
    try:
        host, port = get_address_host_port(address)
    except ValueError:
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise InputError(f"{address!r} is not the address of a scheduler, such as tcp://HOST:8786.")
    # Dask logs the traceback of each failure that it also raises.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            asyncio.run(asyncio.wait_for(_greet(address), CONNECT_TIMEOUT))
            client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).rstrip(".") or f"no answer in {CONNECT_TIMEOUT} s"
            raise InputError(
                f"Cannot reach a scheduler at {address}: {cause}. Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        with client:
            cluster = Cluster(client)
            if not cluster.threads():
                warnings.warn(
                    f"{address} has no workers yet. The run waits for `dask worker {address}`.",
                    stacklevel=3,
                )
            yield cluster
    finally:
        log.setLevel(level)


class Cluster(Executor):
    """An executor on a Dask client.

    The futures of Dask's own executor never finish if the scheduler dies during a transfer.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._threads, self._counted = client, 0, -inf

    def threads(self) -> int:
        """The number of threads on the workers, counted again every second."""
        if monotonic() - self._counted > 1:
            # If the scheduler is lost, it is for the tasks to report that.
            with suppress(Exception):
                count = self._client.sync(
                    self._client.scheduler.ncores, callback_timeout=CONNECT_TIMEOUT
                )
                self._threads = sum(count.values())
            self._counted = monotonic()
        return self._threads

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return _Task(self._client.submit(function, *arguments, **keywords, pure=False))


class _Task(Future[Any]):
    def __init__(self, task: Any) -> None:
        super().__init__()
        self._task = task

    def result(self, timeout: float | None = None) -> Any:
        return self._task.result(timeout)

    def done(self) -> bool:
        return bool(self._task.done())

    def cancel(self) -> bool:
        self._task.release()  # Unlike cancel, this does not wait for the scheduler.
        return True


async def _greet(address: str) -> None:
    """Open and close a connection, as a client would wait for ever on a silent port."""
    from distributed import Security
    from distributed.comm import connect

    link = await connect(
        address, timeout=2 * CONNECT_TIMEOUT, **Security().get_connection_args("client")
    )
    await link.close()
