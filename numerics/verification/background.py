"""A list of jobs, shared with a second process.

This process works from the front of the list and the other from the back, until they meet. So
both stay busy, however long each job takes. multiprocessing is not used: where it cannot fork, it
imports the caller's main script again, and so runs it if it has no guard.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

Jobs = Mapping[str, Callable[[], Any]]
Announce = Callable[[str, int, int], None]


def can_fork() -> bool:
    """Whether a copy of this process is safe: no other thread may hold a lock that it needs."""
    others = (x for x in threading.enumerate() if x is not threading.current_thread())
    return sys.platform == "linux" and all(x.name == "progress bar" for x in others)


@contextmanager
def share_jobs(plan: Callable[[], Jobs]) -> Iterator[Callable[[Announce], dict[str, Any]]]:
    """Start the other process, and give the function that joins in and returns all outcomes.

    Each process calls `plan` for the jobs by their names. It and the outcomes must be picklable.
    A job that fails in the other process is done again here, where its errors can be seen. The
    function announces the name of each job that it begins or awaits, the count done and the total.
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        worker = _Fork(plan, folder) if can_fork() else _new_interpreter(plan, folder)
        try:
            yield lambda announce: _work_from_the_front(plan(), folder, worker.wait, announce)
        finally:
            worker.kill()
            worker.wait()


class _Fork:
    """A copy of this process at work. It need not import again what this one has."""

    def __init__(self, plan: Callable[[], Jobs], folder: Path) -> None:
        self.pid = os.fork()
        if not self.pid:
            try:
                _work_from_the_back(plan(), folder)
            finally:
                os._exit(0)

    def kill(self) -> None:
        if self.pid:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> None:
        if self.pid:
            with suppress(ChildProcessError):  # The caller may have the system reap its children.
                os.waitpid(self.pid, 0)
            self.pid = 0


def _new_interpreter(plan: Callable[[], Jobs], folder: Path) -> subprocess.Popen[bytes]:
    (folder / "plan").write_bytes(pickle.dumps(plan))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, folder],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stderr=subprocess.DEVNULL,
    )


def _work_from_the_front(
    jobs: Jobs, folder: Path, await_worker: Callable[[], object], announce: Announce
) -> dict[str, Any]:
    outcomes: dict[str, Any] = {}
    for n, (name, job) in enumerate(jobs.items()):
        announce(name, max(n, len(list(folder.glob("*.claimed"))) - 1), len(jobs))
        if not _claim(folder, n):
            await_worker()
        if (done := folder / f"{n}.done").exists():
            outcomes[name], raised = pickle.loads(done.read_bytes())
            for warning in raised:
                warnings.warn(warning, stacklevel=1)
        else:
            outcomes[name] = job()
    return outcomes


def _work_from_the_back(jobs: Jobs, folder: Path) -> None:
    for n, job in reversed(list(enumerate(jobs.values()))):
        if not _claim(folder, n):
            break
        with suppress(Exception), warnings.catch_warnings(record=True) as raised:
            outcome, draft = job(), folder / f"{n}.part"
            draft.write_bytes(pickle.dumps((outcome, [warning.message for warning in raised])))
            draft.replace(folder / f"{n}.done")


def _claim(folder: Path, n: int) -> bool:
    """Whether this process is the first to ask for a job."""
    try:
        (folder / f"{n}.claimed").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


if __name__ == "__main__":
    # Searching the objects of SymPy and Numba for garbage takes a fifth of a short run.
    gc.set_threshold(1_000_000)
    _work_from_the_back(pickle.loads(Path(sys.argv[1], "plan").read_bytes())(), Path(sys.argv[1]))
    gc.freeze()
