"""Progress, on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from threading import get_ident
from typing import Any

from numba.core import event
from rich.console import Console

from rngtest.engine._run import Observer
from rngtest.report._escaping import printable
from rngtest.results._scale import Scale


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
    """One bar for each thread that follows a run."""

    def __init__(self, progress: Any) -> None:
        self._progress = progress
        self._tasks: dict[int, Any] = {}

    def started(self, name: str, total: int | None) -> None:
        if get_ident() in self._tasks:
            self._progress.remove_task(self._tasks[get_ident()])
        self._tasks[get_ident()] = self._progress.add_task(printable(name), total=total)

    def measured(self, scale: Scale) -> None:
        self._progress.update(self._tasks[get_ident()], scale=scale)

    def advanced(self, done: int) -> None:
        self._progress.update(self._tasks[get_ident()], completed=done)


def length_text(scale: Scale, done: float, total: float | None, speed: float | None) -> str:
    """As in "4,096 draws of 10,000 draws, 2,000 draws/s". The lengths come in bytes."""
    text = scale.text(done) + (f" of {scale.text(total)}" if total else "")
    return f"{text}, {scale.text(speed)}/s" if speed else text


@contextlib.contextmanager
def _display(in_bytes: bool) -> Iterator[Any]:
    """A place for bars if standard error is a terminal, or else None."""
    with event.install_listener("numba:compile", _CompileNotice()):
        if not sys.stderr.isatty():
            yield None
            return
        from rich import progress

        class Length(progress.ProgressColumn):
            def render(self, task: progress.Task) -> str:
                scale = task.fields.get("scale", Scale())
                return length_text(scale, task.completed, task.total, task.speed)

        amount = Length() if in_bytes else progress.MofNCompleteColumn()
        name = progress.TextColumn("{task.description}", markup=False)
        columns = (name, progress.BarColumn(), amount, progress.TimeElapsedColumn())
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bars:
            yield bars


@contextlib.contextmanager
def watching() -> Iterator[Observer]:
    """An observer that shows how much of each source has been read."""
    with _display(in_bytes=True) as bars:
        yield Observer() if bars is None else _Bar(bars)


@contextlib.contextmanager
def counting(name: str, total: int) -> Iterator[Callable[[], None]]:
    """A function to call as each of `total` steps is done."""
    with _display(in_bytes=False) as bars:
        yield (
            (lambda: None)
            if bars is None
            else partial(bars.advance, bars.add_task(name, total=total))
        )
