"""One job in a second Python, while this one goes on.

multiprocessing would import the caller's main script again, and so run it if it has no guard.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

Outcome = TypeVar("Outcome")


@contextmanager
def run_in_background(job: Callable[[], Outcome]) -> Iterator[Callable[[], Outcome]]:
    """Start `job`, and give the function that waits for its outcome.

    Should the other process fail, the job is done here, where its errors can be seen.
    """
    with TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange")
        exchange.write_bytes(pickle.dumps(job))
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, exchange],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stderr=subprocess.DEVNULL,
        )
        try:
            yield lambda: job() if worker.wait() else pickle.loads(exchange.read_bytes())
        finally:
            worker.kill()
            worker.wait()


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_bytes(pickle.dumps(pickle.loads(path.read_bytes())()))
