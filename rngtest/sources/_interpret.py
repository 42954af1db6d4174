"""Deciding what a file's or an object's numbers are, and so which source reads them."""

from rngtest.sources._base import Input, Source
from rngtest.sources._options import SourceOptions
from rngtest.sources._raw import RawSource
from rngtest.sources.inference._numbers import NumberSource
from rngtest.sources.outcomes._counts import Counts, CountsSource
from rngtest.sources.outcomes._domains import Outcomes
from rngtest.sources.outcomes._labels import as_signs, open_outcomes
from rngtest.sources.records._open import open_records, with_lines
from rngtest.sources.records._strings import Strings


def interpret(name: str, found: Input, options: SourceOptions) -> Source:
    """The source for these numbers. Closing it closes their stream."""
    if options.raw:
        return RawSource(name, found, options)
    if isinstance(found, Counts) or options.kind == "counts":
        return CountsSource(name, found, options)
    opened = open_records(name, found, options)
    if isinstance(opened, Source):
        return opened
    found = opened
    if isinstance(found, Strings) or isinstance(options.dist, Outcomes):
        return open_outcomes(name, found, options)
    if isinstance(opened := as_signs(name, found, options), Source):
        return opened
    found = opened
    source = NumberSource(name, found, options)
    source.listed = found.container is None
    return with_lines(source, found, options)
