"""Deciding what a file's or an object's numbers are, and so which source reads them."""

from rngtest._errors import InputError
from rngtest._options_text import option
from rngtest.sources._base import Input, Source
from rngtest.sources._options import SourceOptions
from rngtest.sources._raw import RawSource
from rngtest.sources.inference._numbers import NumberSource
from rngtest.sources.records._strings import Strings


def interpret(name: str, found: Input, options: SourceOptions) -> Source:
    """The source for these numbers. Closing it closes their stream."""
    if options.raw:
        return RawSource(name, found, options)
    if isinstance(found, Strings):
        raise InputError(
            f"{name} holds no numbers, and it is not plain what its text is. Say so with "
            f"{option('kind')}: values for labels, or tokens, rows, shuffles or draws."
        )
    return NumberSource(name, found, options)
