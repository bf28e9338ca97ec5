"""A Dask cluster as an executor."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from derive.errors import InputError

PATIENCE = 4  # Seconds to wait for a scheduler to answer.


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int | None]]:
    """The executor of the scheduler at `address`, and the threads of its workers if it has any."""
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
            asyncio.run(asyncio.wait_for(_greet(address), PATIENCE))
            client = Client(address, timeout=PATIENCE, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).rstrip(".") or f"no answer in {PATIENCE} s"
            raise InputError(
                f"Cannot reach a scheduler at {address}: {cause}. Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        with client:
            threads = sum(client.nthreads().values())
            if not threads:
                warnings.warn(
                    f"{address} has no workers yet. The run waits for `dask worker {address}`.",
                    stacklevel=3,
                )
            yield _Executor(client), threads or None
    finally:
        log.setLevel(level)


class _Executor(Executor):
    """The futures of Dask's own executor never finish if the scheduler dies during a transfer."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return _Task(self._client.submit(function, *arguments, **keywords, pure=False))


class _Task(Future[Any]):
    def __init__(self, task: Any) -> None:
        super().__init__()
        self._task = task

    def result(self, timeout: float | None = None) -> Any:
        return self._task.result(timeout)

    def cancel(self) -> bool:
        self._task.release()  # Unlike cancel, this does not wait for the scheduler.
        return True


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that is open but silent."""
    from distributed import Security
    from distributed.comm import connect

    link = await connect(address, timeout=2 * PATIENCE, **Security().get_connection_args("client"))
    await link.close()
