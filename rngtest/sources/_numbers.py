"""Numbers from outside, whose range is declared or has to be inferred."""

from collections.abc import Callable

import numpy as np

from rngtest._errors import InputError
from rngtest.sources._base import Integers, Source, Target
from rngtest.sources._bytes import ByteStream
from rngtest.sources._options import SourceOptions

Reader = Callable[[int], np.ndarray]
"""Gives up to `count` integers or floats, and none at the end."""

_HEAD = 4096


class NumberSource(Source):
    """Checks each value against the source's range, and turns uniform floats into integers."""

    def __init__(
        self,
        name: str,
        reader: Reader,
        options: SourceOptions,
        reading: str,
        declared: Integers | None = None,
        stream: ByteStream | None = None,
    ) -> None:
        self.name = name
        self._reader = reader
        self._stream = stream
        self._head = reader(_HEAD)
        self._scale = 0.0
        declared = declared or options.declared()
        if isinstance(options.dist, Target):
            self.domain = options.dist
        elif self._head.dtype.kind == "f":
            self.domain = declared or Integers(0, 2 ** _float_bits(self._head) - 1)
            self._scale = float(self.domain.size)
        else:
            self.domain = declared or _integer_range(self._head)
        self.reading = f"{reading}: {self.domain}"

    def read(self, count: int) -> np.ndarray:
        if self._stream is not None:
            self._stream.deadline = self.deadline
        if len(self._head):
            values, self._head = self._head[:count], self._head[count:]
        else:
            values = self._reader(count)
        if not (isinstance(self.domain, Integers) and len(values)):
            return values
        if self._scale:
            if not (values.min() >= 0 and values.max() < 1):
                raise InputError(f"{self.name} gave a value outside [0, 1). Give --dist.")
            return (values.astype(np.float64) * self._scale).astype(np.uint64)
        full = values.dtype.kind == "u" and self.domain.size == 2 ** (8 * values.itemsize)
        if (
            not full
            and not self.domain.low <= int(values.min()) <= int(values.max()) <= self.domain.high
        ):
            raise InputError(f"{self.name} gave a value outside its {self.domain}.")
        return values

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()


def _float_bits(head: np.ndarray) -> int:
    if head.dtype == np.float32:
        return 24
    return next((bits for bits in (24, 31, 32, 48) if not (head * 2.0**bits % 1).any()), 53)


def _integer_range(head: np.ndarray) -> Integers:
    return Integers(0, 2 ** max(1, int(head.max(initial=0)).bit_length()) - 1)
