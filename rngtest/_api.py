"""The functions that run batteries from Python."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from rngtest._errors import InputError
from rngtest.engine._options import DEFAULT_ALPHA, make_options
from rngtest.engine._result import Comparison, Result
from rngtest.engine._run import run_source


def run(
    source: Any,
    battery: str | os.PathLike[str] | None = None,
    *,
    seed: int | None = None,
    dist: Any = None,
    bytes: int | str | None = None,
    count: int | str | None = None,
    time: float | str | None = None,
    alpha: float = DEFAULT_ALPHA,
    format: str | None = None,
    bits: int | None = None,
    range: tuple[int, int] | str | None = None,
    column: int | str | None = None,
    uniform: Any = None,
    keep_going: bool = False,
    workers: int | None = None,
    explain: bool = True,
    name: str | None = None,
) -> Result:
    """Run a battery on a source.

    Parameters
    ----------
    source
        A spec such as ``"randu"`` or ``"cmd:./mygen"``, a path, an array, a NumPy or `random`
        generator, a sampler, an iterator, a function that returns one number or n numbers, or a
        factory that takes ``seed`` and returns any of these.
    battery
        A name or a TOML file. The default is ``"quick"``, or ``"sampler"`` with a target.
    seed
        For sources that rngtest creates. The default is fixed.
    dist
        The distribution that the values should follow, if it is not uniform.
    bytes, count
        How much to read, as a size such as ``"1GiB"`` or as a number of values, in place of
        the battery's budget.
    time
        Stop reading after this long, as seconds or as ``"5m"``.
    alpha
        A sound source fails with at most this probability.
    format, column
        How to read a file or a pipe, in place of detection.
    bits, range
        The width of the values, or their lowest and highest, in place of inference.
    uniform
        The source that drives a named sampler.
    keep_going
        Go on past the first look that fails.
    workers
        Threads. The default is one for each core; the numbers do not depend on it.
    explain
        Add the theory of a known generator, and search a failing one for the cause.
    name
        What reports call the source.

    Raises
    ------
    InputError
        For bad options, and for a source that cannot be read.
    """
    options = {key: value for key, value in locals().items() if key not in ("source", "name")}
    return run_source(source, make_options(**options), name)


def compare(
    sources: Iterable[Any] | Mapping[str, Any],
    battery: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Comparison:
    """Run a battery on each source, with the options of `run`. A mapping gives their names."""
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        raise InputError("compare takes a list of sources. For one source, use run.")
    checked = make_options(battery=battery, **options)
    named = sources.items() if isinstance(sources, Mapping) else ((None, s) for s in sources)
    return Comparison(tuple(run_source(source, checked, name) for name, source in named))
