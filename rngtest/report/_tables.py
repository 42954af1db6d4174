"""The tables that every format shows, as plain text cells."""

from dataclasses import dataclass

from rngtest._text import format_p, format_size
from rngtest.engine._result import Comparison, Finding, Result, TestResult
from rngtest.theory._record import Theory

_MARKS = {"pass": "", "suspect": " suspect", "fail": " FAIL"}


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]


def run_names(comparison: Comparison) -> list[str]:
    """A distinct heading for each run: its source, with whatever else tells it apart."""
    runs = comparison.runs
    names = [run.source for run in runs]
    for extra in (
        lambda i: runs[i].battery,
        lambda i: f"seed {runs[i].seed}",
        lambda i: f"#{i + 1}",
    ):
        names = [
            f"{name}, {extra(i)}"
            if len({extra(j) for j, other in enumerate(names) if other == name}) > 1
            else name
            for i, name in enumerate(names)
        ]
    return names


def verdict_text(run: Result) -> str:
    return run.verdict.upper() + (" (partial)" if run.partial else "")


def speed_text(run: Result) -> str:
    return f"{format_size(run.bytes / run.seconds)}/s" if run.seconds > 0 else ""


def cell_text(row: TestResult | None) -> str:
    """A p-value with its status."""
    if row is None:
        return ""
    if row.status == "skipped" or row.log10_p is None:
        return row.detail or "skipped"
    return format_p(row.log10_p) + _MARKS[row.status]


def summary_table(comparison: Comparison) -> Table:
    rows = [
        [
            name,
            verdict_text(run),
            run.battery,
            format_size(run.bytes),
            "" if run.failed_at is None else format_size(run.failed_at),
            f"{run.seconds:.2f} s",
            speed_text(run),
        ]
        for name, run in zip(run_names(comparison), comparison.runs, strict=True)
    ]
    return Table(["Source", "Verdict", "Battery", "Read", "Failed at", "Time", "Speed"], rows)


def matrix(comparison: Comparison) -> dict[str, list[TestResult | None]]:
    """For each entry of the batteries, each run's worst statistic."""
    cells: dict[str, list[TestResult | None]] = {}
    for index, run in enumerate(comparison.runs):
        for row in sorted(run.results, key=_badness):
            cells.setdefault(row.entry or row.test, [None] * len(comparison.runs))[index] = row
    order = (row.entry or row.test for run in comparison.runs for row in run.results)
    return {entry: cells[entry] for entry in order}


def _badness(row: TestResult) -> tuple[int, float]:
    return ("skipped", "pass", "suspect", "fail").index(row.status), -(row.log10_p or 0)


def matrix_table(comparison: Comparison) -> Table:
    rows = [[entry, *map(cell_text, cells)] for entry, cells in matrix(comparison).items()]
    return Table(["Test", *run_names(comparison)], rows)


def statistics_table(rows: tuple[TestResult, ...]) -> Table:
    return Table(
        ["Test", "Statistic", "p", "Detail"],
        [
            [
                row.label,
                "" if row.statistic is None else f"{row.statistic:.6g}",
                "skipped" if row.status == "skipped" else cell_text(row),
                "" if row.status == "pass" else row.detail,
            ]
            for row in rows
        ],
    )


def theory_tables(theory: Theory) -> list[Table]:
    tables = []
    if theory.spectral:
        rows = [
            [
                str(s.dim),
                _short(s.nu2),
                f"{s.distance:.4g}",
                _short(s.planes),
                f"{s.merit:.4f}",
                ", ".join(map(_short, s.vector)),
            ]
            for s in theory.spectral
        ]
        tables.append(
            Table(["Dim", "nu^2", "Distance", "Planes", "Merit", "Shortest vector"], rows)
        )
    if theory.k_distribution:
        rows = [[str(n) for n in (r.bits, r.k, r.bound, r.defect)] for r in theory.k_distribution]
        tables.append(Table(["Bits v", "k(v)", "Bound", "Defect"], rows))
    return tables


def _short(number: int) -> str:
    if number.bit_length() <= 133:
        return str(number)
    return f"about {'-' * (number < 0)}2^{number.bit_length()}"


def finding_text(finding: Finding) -> str:
    return f"{finding.kind}: {finding.summary}"
