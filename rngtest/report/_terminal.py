"""Results on a terminal: the table first, and the verdicts last, where the eye lands."""

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from rngtest.engine._result import Comparison, Result
from rngtest.report import _tables
from rngtest.report._escaping import printable
from rngtest.theory._record import Theory

_STYLES = {"FAIL": "bold red", "PASS": "bold green", "INCONCLUSIVE": "yellow", "suspect": "yellow"}


def _text(text: str) -> Text:
    styled = Text(printable(text))
    for word, style in _STYLES.items():
        styled.highlight_regex(rf"\b{word}\b", style)
    return styled


def print_table(console: Console, table: _tables.Table) -> None:
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in table.header:
        grid.add_column(Text(printable(heading)), overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    console.print(grid)
    console.print()


def _indented(console: Console, text: str) -> None:
    if console.is_terminal:
        console.print(Padding(Text(printable(text)), (0, 0, 0, 2), expand=False))
    else:
        console.print(Text(f"  {printable(text)}"), soft_wrap=True)


def _theory(console: Console, theory: Theory) -> None:
    console.print(Text(f"Theory of {printable(theory.source)}", "bold"))
    for sentence in theory.summary:
        _indented(console, sentence)
    console.print()
    for table in _tables.theory_tables(theory):
        print_table(console, table)


def _verdict(console: Console, name: str, run: Result) -> None:
    console.print(Text.assemble((printable(name), "bold"), ": ", _text(_tables.verdict_text(run))))
    lines = [run.reason, *run.notes]
    lines += [f"Likely cause, {_tables.finding_text(finding)}" for finding in run.findings]
    if run.theory:
        lines.append(f"Theory: {' '.join(run.theory.summary)}")
    lines.append(
        f"Read as {run.reading}. Battery {run.battery}, {run.seconds:.2f} s, "
        f"false-alarm rate {run.alpha:g}."
    )
    for line in lines:
        _indented(console, line)


def show(comparison: Comparison, console: Console, full: bool = False) -> None:
    if len(comparison.runs) == 1:
        print_table(console, _tables.statistics_table(comparison.runs[0].results))
    elif comparison.runs:
        print_table(console, _tables.matrix_table(comparison))
    for name, run in zip(_tables.run_names(comparison), comparison.runs, strict=True):
        _verdict(console, name, run)
    for theory in comparison.theory:
        _theory(console, theory)
    for finding in comparison.findings:
        console.print(Text(printable(finding.source), "bold"))
        _indented(console, _tables.finding_text(finding))
