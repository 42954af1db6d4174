"""The command line: arguments in, a library call, a report out. Private."""

import gc
import os
import sys

import typer

from rngtest._errors import InputError
from rngtest._options_text import on_command_line
from rngtest._version import __version__
from rngtest.cli import _calibrate, _dump, _identify, _list, _report, _run, _streams, _theory
from rngtest.cli._complain import complain

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rngtest {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Tell whether a random number generator is any good, and why not.

    Exit status: 0 pass, 1 a source failed, 2 bad usage or input, 3 inconclusive.
    """


app.command("run")(_run.run)
app.command("theory")(_theory.theory)
app.command("identify")(_identify.identify)
app.command("streams")(_streams.streams)
app.command("report")(_report.report)
app.command("calibrate")(_calibrate.calibrate)
app.command("dump")(_dump.dump)
app.command("list")(_list.list_names)


def invoke() -> None:
    """Run the command line, and turn bad input into a message and exit status 2."""
    try:
        with on_command_line():
            app(prog_name="rngtest")
    except InputError as error:
        complain(error)
        sys.exit(2)


def main() -> None:
    """The program: `invoke`, in a process tuned to start and end quickly."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on our cores.
    gc.set_threshold(200_000)  # Importing Numba and SciPy makes many objects and little garbage.
    try:
        invoke()
    finally:
        gc.freeze()
