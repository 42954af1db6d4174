"""Where a command's result goes: the terminal, JSON and report files, and the exit status."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import NoReturn

import typer
from rich.console import Console

from rngtest.engine._result import Comparison
from rngtest.report import _terminal, _write

_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}


def console(stderr: bool = False) -> Console:
    """Wide when it is not a terminal, so that logs keep each row on one line."""
    file = sys.stderr if stderr else sys.stdout
    if hasattr(file, "reconfigure"):
        file.reconfigure(errors="backslashreplace")
    return Console(file=file, width=None if file.isatty() else 400, highlight=False)


@contextlib.contextmanager
def closed_pipe_is_quiet() -> Iterator[None]:
    """Stop writing, with no error, when the reader of standard output has gone."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class Output:
    """Checks the paths when it is made, so that no work is lost to a bad one."""

    def __init__(self, json: str | None, reports: list[str] | None = None) -> None:
        self.json, self.reports = json, reports or []
        if json not in (None, "-"):
            _write.check_writable(json)
        for path in self.reports:
            _write.check_report(path)

    def working(self) -> contextlib.AbstractContextManager[object]:
        """While users' code runs, keep what it prints out of JSON on standard output."""
        return contextlib.redirect_stdout(sys.stderr if self.json == "-" else sys.stdout)

    def finish(self, comparison: Comparison) -> NoReturn:
        if self.json not in (None, "-"):
            _write.write_json(comparison, self.json)
        for path in self.reports:
            _write.write_report(comparison, path)
        screen = console(stderr=self.json == "-")
        with screen.capture() as shown:
            _terminal.show(comparison, screen)
        with closed_pipe_is_quiet():
            screen.file.write(shown.get())
            if self.json == "-":
                print(comparison.to_json())
        raise typer.Exit(_STATUS[comparison.verdict])
