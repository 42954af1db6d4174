"""What a format makes of a stream."""

from dataclasses import dataclass

from rngtest.sources._base import Integers, Reader

HEAD_BYTES = 2**14
"""How much of a stream its format is recognised from."""
LONGEST_LINE = 2**20
"""The most bytes in a comment, a header or one field. A line of many values has no limit."""


@dataclass(frozen=True)
class Input:
    reader: Reader
    reading: str
    container: Integers | None = None
    """The range of the words that hold the values."""
    declared: Integers | None = None
    """The range of the values, where the format leaves no doubt."""
    bytewise: bool = False


def unsigned(bits: int) -> Integers:
    return Integers(0, 2**bits - 1)
