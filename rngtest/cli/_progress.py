"""Progress, on standard error."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from numba.core import event
from rich.console import Console

from rngtest.engine._run import Observer
from rngtest.report._escaping import printable


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says, once, that a cold cache is the reason for the wait."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("rngtest"):
            self.said = True
            print(
                "Compiling the loops that this run needs. They are cached for next time.",
                file=sys.stderr,
            )

    def on_end(self, _: Any) -> None:
        pass


class _Bar(Observer):
    def __init__(self, progress: Any) -> None:
        self._progress = progress
        self._task: Any = None

    def started(self, name: str, total: int | None) -> None:
        if self._task is not None:
            self._progress.remove_task(self._task)
        self._task = self._progress.add_task(printable(name), total=total)

    def advanced(self, done: int) -> None:
        self._progress.update(self._task, completed=done)


@contextlib.contextmanager
def watching() -> Iterator[Observer]:
    """An observer that draws a bar if standard error is a terminal."""
    with event.install_listener("numba:compile", _CompileNotice()):
        if not sys.stderr.isatty():
            yield Observer()
            return
        from rich import progress

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.DownloadColumn(binary_units=True),
            progress.TransferSpeedColumn(),
            progress.TimeElapsedColumn(),
        )
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            yield _Bar(bar)
