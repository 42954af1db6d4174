"""The interface of a uniform generator."""

from abc import ABC, abstractmethod

import numpy as np

from rngtest.generators._models import Model


class Generator(ABC):
    """A seeded generator of integers that are meant to be uniform on `low..high`.

    A subclass, or any factory, is called as ``factory(seed, **parameters)``, where the
    parameters are keyword-only. It raises `InputError` for impossible parameters and for a
    degenerate seed.
    """

    low: int = 0
    high: int
    """The largest output, below 2^64."""
    native_floats: bool = False
    """Whether the generator's definition outputs `to_floats(...)` and not the integers."""
    model: Model | None = None
    """The recurrence, where theory can use it."""

    @abstractmethod
    def integers(self, count: int) -> np.ndarray:
        """The next `count` outputs in a new array: `uint32` if `high` fits, or else `uint64`.

        The sequence does not depend on how it is split into calls.
        """

    def to_floats(self, integers: np.ndarray) -> np.ndarray:
        """Outputs as doubles in [0, 1)."""
        excess = max(0, self.high.bit_length() - 53)
        return (integers >> excess) / float((self.high >> excess) + 1)

    def floats(self, count: int) -> np.ndarray:
        """The next `count` outputs as doubles in [0, 1)."""
        return self.to_floats(self.integers(count))


def output_type(high: int) -> type[np.uint32] | type[np.uint64]:
    """The dtype of outputs that go up to `high`."""
    return np.uint32 if high < 2**32 else np.uint64


class Filled(Generator):
    """A generator whose inner loop writes into an array."""

    @abstractmethod
    def _fill(self, out: np.ndarray) -> None:
        """Write the next outputs."""

    def integers(self, count: int) -> np.ndarray:
        out = np.empty(count, output_type(self.high))
        self._fill(out)
        return out


class Batched(Filled):
    """A generator that works in batches of its own size, and keeps what is left of the last."""

    _unread: np.ndarray = np.empty(0, np.uint32)

    @abstractmethod
    def _batch(self) -> np.ndarray:
        """The next outputs. The array may be reused for the following batch."""

    def _fill(self, out: np.ndarray) -> None:
        while out.size:
            if not self._unread.size:
                self._unread = self._batch()
            count = min(out.size, self._unread.size)
            out[:count] = self._unread[:count]
            out, self._unread = out[count:], self._unread[count:]
