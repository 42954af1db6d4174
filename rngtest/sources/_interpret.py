"""Deciding what a file's or an object's numbers are, and so which source reads them."""

from rngtest.sources._base import Input, Source
from rngtest.sources._options import SourceOptions
from rngtest.sources._raw import RawSource
from rngtest.sources.inference._numbers import NumberSource


def interpret(name: str, found: Input, options: SourceOptions) -> Source:
    """The source for these numbers. Closing it closes their stream."""
    if options.raw:
        return RawSource(name, found, options)
    return NumberSource(name, found, options)
