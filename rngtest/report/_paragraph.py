"""A heading with a few lines under it, for commands whose result is not a comparison."""

from collections.abc import Iterable

from rich.console import Console

from rngtest.report._terminal import _heading, _indented


def print_paragraph(console: Console, title: str, verdict: str, lines: Iterable[str]) -> None:
    _heading(console, title, verdict)
    for line in lines:
        _indented(console, line)
