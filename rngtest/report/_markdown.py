"""Markdown that renders on GitHub."""

import re

from tabulate import tabulate

from rngtest.engine._result import Comparison, Result
from rngtest.report import _tables
from rngtest.report._escaping import printable
from rngtest.theory._record import Theory


def _text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|~&$#!])", r"\\\1", printable(text))


def _table(table: _tables.Table) -> str:
    rows = [[_text(cell) for cell in row] for row in table.rows]
    header = [_text(cell) for cell in table.header]
    return str(tabulate(rows, header, "github", disable_numparse=True))


def _code(text: str) -> str:
    return f"    {printable(text)}"


def _theory(theory: Theory) -> list[str]:
    return [_text(" ".join(theory.summary)), *map(_table, _tables.theory_tables(theory))]


def _run(name: str, run: Result) -> list[str]:
    parts = [f"## {_text(name)}: {_tables.verdict_text(run)}", _text(run.reason)]
    facts = [f"Read as: {run.reading}", *run.notes, f"False-alarm rate: {run.alpha:g}"]
    facts += [f"Likely cause, {_tables.finding_text(finding)}" for finding in run.findings]
    parts.append("\n".join(f"- {_text(fact)}" for fact in facts))
    if run.failures:
        parts.append(_table(_tables.statistics_table(run.failures)))
    if run.theory:
        parts += _theory(run.theory)
    return [*parts, _code(run.command)]


def render(comparison: Comparison) -> str:
    parts = ["# rngtest report"]
    if comparison.runs:
        parts += [_table(_tables.summary_table(comparison)), "## p-values"]
        parts.append(_table(_tables.matrix_table(comparison)))
    for name, run in zip(_tables.run_names(comparison), comparison.runs, strict=True):
        parts += _run(name, run)
    for theory in comparison.theory:
        parts += [f"## Theory of {_text(theory.source)}", *_theory(theory)]
    for finding in comparison.findings:
        parts.append(_text(f"Found in {finding.source}, {_tables.finding_text(finding)}"))
    return "\n\n".join(parts) + "\n"
