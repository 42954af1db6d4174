"""The function that tests seeding and parallel streams from Python."""

import os
from collections.abc import Callable
from typing import Any

from rngtest._streams.options import make_stream_options
from rngtest._streams.run import run_streams
from rngtest.engine._options import DEFAULT_ALPHA
from rngtest.results._result import Result


def streams(
    factory: Any,
    scheme: str | Callable[[Any, int], Any] | None = None,
    *,
    seed: int | None = None,
    streams: int | None = None,
    starts: int | None = None,
    distance: int | str | None = None,
    seed_bits: int | None = None,
    battery: str | os.PathLike[str] | None = None,
    bytes: int | str | None = None,
    time: float | str | None = None,
    alpha: float = DEFAULT_ALPHA,
    bits: int | None = None,
    range: tuple[int, int] | str | None = None,
    keep_going: bool = False,
    workers: int | None = None,
    name: str | None = None,
) -> Result:
    """Test whether the streams of a generator are independent of each other.

    Parameters
    ----------
    factory
        A generator's name, or a function or class that takes a seed and returns a generator, a
        function, an iterator, an array or one number. Schemes other than ``"seeds"`` also take
        a generator itself, and work on copies of it.
    scheme
        How the streams are made: ``"seeds"`` (the default), ``"spawn"``, ``"jump"``,
        ``"advance"``, or a function of a new ``factory(seed)`` and an index from 0, which
        returns that stream or changes the generator into it.
    seed
        The first seed, or the seed of the generator that the streams come from.
    streams
        How many streams are read side by side.
    starts
        How many streams give their first outputs.
    distance
        The steps between streams. It implies the scheme ``"advance"``.
    seed_bits
        How many bits of a seed are meant to matter. The default is 64, or as many as the
        factory accepts.
    battery
        The battery that each construction goes through. The default is ``"streams"``.
    bytes, time
        The data and the time of the whole run, which the constructions share.
    alpha
        A sound factory fails with at most this probability, over all constructions.
    bits, range, workers, name
        As for `run`.
    keep_going
        Go on past the first construction that fails.

    Raises
    ------
    InputError
        For bad options, and for a factory that does not suit the scheme.
    """
    options = {key: value for key, value in locals().items() if key not in ("factory", "name")}
    return run_streams(factory, make_stream_options(**options), name)
