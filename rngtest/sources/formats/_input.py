"""What the formats share."""

from rngtest.sources._base import Integers

HEAD_BYTES = 2**14
"""How much of a stream its format is recognised from."""
LONGEST_LINE = 2**20
"""The most bytes in a comment, a header or one field. A line of many values has no limit."""


def unsigned(bits: int) -> Integers:
    return Integers(0, 2**bits - 1)
