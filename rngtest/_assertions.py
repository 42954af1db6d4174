"""Checks for test suites: each returns the result, or raises `AssertionError`."""

import os
from collections.abc import Callable, Sequence
from inspect import signature
from typing import TYPE_CHECKING, Any

from rngtest._errors import InputError, unknown
from rngtest._text import format_p, format_size

if TYPE_CHECKING:
    from rngtest.results._result import Result, TestResult

UNIFORM_VALUES, TARGET_VALUES = 2**20, 2**18
"""The default budgets: about a second of a generator, or of a sampler, written in Python."""
_SHOWN = 8


class Checker:
    """Runs a check and judges it. The pytest plugin puts its own in front while a test runs."""

    def options(self, given: dict[str, Any], streams: bool) -> dict[str, Any]:
        """The options of a check, from those that it was called with."""
        return given

    def obtain(self, compute: Callable[[], "Result"], source: Any) -> "Result":
        return compute()

    def complaint(self, result: "Result", given: dict[str, Any]) -> str:
        """The text of the failure, or nothing."""
        return "" if result.verdict == "pass" else failure_text(result)


checkers = [Checker()]


def failure_text(result: "Result", failures: "Sequence[TestResult] | None" = None) -> str:
    """Why a run did not pass. `failures` narrows it to some of the statistics."""
    seed = "" if result.seed is None else f", seed {result.seed}"
    heading = (
        f"{result.source}: {result.verdict.upper()} (battery {result.battery}{seed}, "
        f"{format_size(result.bytes)}, false-alarm rate {result.alpha:g})"
    )
    lines = [heading] if failures else [heading, result.reason]
    rows = failures or result.failures
    explained = set()
    for row in rows[:_SHOWN]:
        value = "" if row.statistic is None else f"statistic {row.statistic:.6g}, "
        detail = f": {row.detail}" if row.detail else ""
        lines.append(f"  {row.label}: {value}p = {format_p(row.log10_p or 0)}{detail}")
        if row.meaning not in explained and (failures or row.meaning not in result.reason):
            explained.add(row.meaning)
            lines.append(f"    {row.meaning}")
    if len(rows) > _SHOWN:
        lines.append(f"  and {len(rows) - _SHOWN} more")
    lines += [f"Likely cause: {finding.summary}" for finding in result.findings]
    lines += result.notes
    if result.verdict == "inconclusive":
        lines.append("Nothing was tested, so nothing has passed. Give the check more data.")
    return "\n".join(lines)


def _budget(source: Any, options: dict[str, Any]) -> dict[str, int]:
    """The default limit. A named battery keeps its own, and so does data that exists already."""
    stored = isinstance(source, list | tuple | bytes | bytearray | os.PathLike)
    stored |= hasattr(source, "__array__") or (isinstance(source, str) and os.path.isfile(source))
    if stored or options.keys() & {"battery", "bytes", "count", "time"}:
        return {}
    return {"count": TARGET_VALUES if "dist" in options else UNIFORM_VALUES}


def _run(source: Any, options: dict[str, Any]) -> "Result":
    from rngtest._api import run

    _check_names(run, options)
    return run(source, **options, **_budget(source, options))  # type: ignore[arg-type]


def _run_streams(factory: Any, options: dict[str, Any]) -> "Result":
    from rngtest._streams_api import streams

    _check_names(streams, options)
    return streams(factory, **options)


def _check_names(function: Callable[..., Any], options: dict[str, Any]) -> None:
    known = list(signature(function).parameters)[1:]
    for key in options:
        if key not in known:
            raise unknown("option", key, known)


def _check(source: Any, given: dict[str, Any], streams: bool = False) -> "Result":
    __tracebackhide__ = True
    checker, run = checkers[-1], _run_streams if streams else _run
    given = {key: value for key, value in given.items() if value is not None}
    try:
        options = checker.options(given, streams)
        result = checker.obtain(lambda: run(source, options), source)
        complaint = checker.complaint(result, given)
    except InputError as error:
        raise error.with_traceback(None) from None
    if complaint:
        raise AssertionError(complaint)
    return result


def assert_random(
    source: Any, battery: str | os.PathLike[str] | None = None, **options: Any
) -> "Result":
    """Assert that a source passes, and return the result. It takes the options of `run`.

    Unless a battery or a limit is given, it reads 2^20 values of a generator. An inconclusive
    run raises `AssertionError`, as a failure does.
    """
    __tracebackhide__ = True
    return _check(source, options | {"battery": battery})


def assert_distribution(source: Any, dist: Any, **options: Any) -> "Result":
    """Assert that a source gives independent draws from `dist`, such as ``"gamma:a=3"``.

    It is `assert_random` with a target, and reads 2^18 values by default.
    """
    __tracebackhide__ = True
    if dist is None:
        raise InputError('assert_distribution needs a distribution, such as "norm".')
    return _check(source, options | {"dist": dist})


def assert_streams(factory: Any, scheme: Any = None, **options: Any) -> "Result":
    """Assert that a factory's streams are independent. It takes the options of `streams`."""
    __tracebackhide__ = True
    return _check(factory, options | {"scheme": scheme}, streams=True)
