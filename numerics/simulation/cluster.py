"""A Dask cluster as an executor."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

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
    log = logging.getLogger("distributed.client")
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
            yield client.get_executor(pure=False), threads or None
    finally:
        log.setLevel(level)


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that is open but silent."""
    from distributed import Security
    from distributed.comm import connect

    link = await connect(address, timeout=2 * PATIENCE, **Security().get_connection_args("client"))
    await link.close()
