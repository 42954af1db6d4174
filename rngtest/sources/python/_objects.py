"""Telling what kind of source a Python object is."""

from collections.abc import Iterable, Iterator
from typing import Any

from rngtest.generators._adapters import adapt
from rngtest.generators._base import Generator
from rngtest.sources._base import Input
from rngtest.sources.python._arrays import array_reader, as_numbers, iterator_reader
from rngtest.sources.python._functions import Made, call

_DRAWING_METHODS = ("random_raw", "next", "random", "rand")


def drawing_function(thing: Any) -> Any:
    """The object if it can be called, or else its method that gives a number, or None."""
    methods = (getattr(thing, method) for method in _DRAWING_METHODS if hasattr(thing, method))
    return next(filter(callable, (thing, *methods)), None)


def read_object(thing: Any, name: str, seed: int) -> Generator | Input | Made | None:
    """A uniform generator, numbers of unknown range, a factory's product, or None for no source."""
    if (generator := adapt(thing)) is not None:
        return generator
    if isinstance(thing, list | tuple | bytes | bytearray) or hasattr(thing, "__array__"):
        return Input(array_reader(as_numbers(thing, name)), "an array")
    if isinstance(thing, Iterator) or (isinstance(thing, Iterable) and not callable(thing)):
        return Input(iterator_reader(thing, name), "an iterator")
    if (function := drawing_function(thing)) is None:
        return None
    found = call(function, name, seed)
    return found if isinstance(found, Made) else Input(found, "a function")
