"""The functions that run batteries from Python."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from rngtest._errors import InputError
from rngtest.engine._calibrate import Calibration, calibrate_battery
from rngtest.engine._compare import Session
from rngtest.engine._explain import identify_source
from rngtest.engine._options import DEFAULT_ALPHA, make_options
from rngtest.engine._run import run_source
from rngtest.results._result import Comparison, Result
from rngtest.results._theory import Finding
from rngtest.sources._open import open_source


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
    *,
    seeds: int | None = None,
    cluster: Any = None,
    **options: Any,
) -> Comparison:
    """Run a battery on each source, with the options of `run`. A mapping gives their names.

    `seeds` repeats each from that many consecutive seeds, with one verdict across them. `cluster`
    is a Dask client or a scheduler's address.

    A source that breaks does not stop the others. Its `InputError` is raised at the end, and has
    all the results as its attribute `partial`. So has a `KeyboardInterrupt`.
    """
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        raise InputError("compare takes a list of sources. For one source, use run.")
    named = sources.items() if isinstance(sources, Mapping) else ((None, s) for s in sources)
    session = Session(named, make_options(battery=battery, **options), seeds)
    try:
        comparison = session.run(cluster)
        if session.errors:
            raise session.errors[0]
    except (InputError, KeyboardInterrupt) as error:
        error.partial = session.comparison()  # type: ignore[union-attr]
        raise
    return comparison


def identify(
    source: Any,
    *,
    seed: int | None = None,
    count: int | str | None = None,
    format: str | None = None,
    bits: int | None = None,
    range: tuple[int, int] | str | None = None,
    column: int | str | None = None,
) -> tuple[Finding, ...]:
    """Name the family of a generator from its output: `lattice`, `lag`, `linear` or `cycle`.

    The finding that explains the most comes first, and a strong generator has none. `count` is
    how many values to read, which bounds the cycles that can be found. The other options are
    those of `run`.
    """
    options = make_options(**{key: value for key, value in locals().items() if key != "source"})
    with open_source(source, options.source) as opened:
        return identify_source(opened, options.count)[0]


def calibrate(
    battery: str | os.PathLike[str] | None = None,
    source: Any = None,
    *,
    runs: int = 100,
    alpha: float = 0.01,
    **options: Any,
) -> Calibration:
    """Run a battery from many seeds of a sound source, and check that its p-values hold.

    The source is PCG64DXSM by default, or SciPy's sampler of `dist`. The other options are those
    of `run`.
    """
    return calibrate_battery(source, make_options(battery=battery, alpha=alpha, **options), runs)
