"""Progress on the standard error, for work that keeps a person at a terminal waiting."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event, Thread

DELAY = 1.0  # Seconds. Quicker work shows nothing, and does not wait for Rich to load.


@dataclass
class Progress:
    """What is being done, and how much of it. Calling it updates the count."""

    activity: str
    done: float = 0
    total: float | None = None

    def __call__(self, done: float, total: float | None = None) -> None:
        self.done, self.total = done, total

    def describe(self, activity: str) -> None:
        """Name the work that begins now, and forget the count."""
        self.activity, self.done, self.total = activity, 0, None


@contextmanager
def show_progress(activity: str) -> Iterator[Progress]:
    """Show a bar while the block runs, and erase it after. Print results after the block."""
    progress, ended = Progress(activity), Event()
    if not sys.stderr.isatty():
        yield progress
        return
    painter = Thread(target=_paint, name="progress bar", args=(progress, ended), daemon=True)
    painter.start()
    try:
        yield progress
    finally:
        ended.set()
        painter.join()


def _paint(progress: Progress, ended: Event) -> None:
    if ended.wait(DELAY):
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(progress.activity, total=None)
        while not ended.wait(0.1):
            bar.tasks[0].total = progress.total  # `update` cannot take a total away again.
            bar.update(task, description=progress.activity, completed=progress.done)
