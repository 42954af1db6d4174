"""The interface of a uniform generator."""

from abc import ABC, abstractmethod

import numpy as np

from rngtest.generators._models import Model


class Generator(ABC):
    """A seeded generator of integers that are meant to be uniform from `low` to `high`.

    `create` makes a built-in generator. To write your own, subclass this class, set `high` and
    define `integers`. A generator that a package ships is called as ``factory(seed, **parameters)``
    with keyword-only parameters. It raises `InputError` for impossible parameters and for a seed
    that would leave it stuck.

    Attributes
    ----------
    low, high
        The least and the largest output. `low` is 0 by default, and `high` is below 2^64.
    native_floats
        Whether the generator is defined to output ``to_floats(...)``, and not the integers.
    model
        The recurrence of a built-in generator, where `rngtest.theory` can use it.

    Examples
    --------
    >>> import numpy as np
    >>> from rngtest import generators
    >>> class Counter(generators.Generator):
    ...     high, position = 255, 0
    ...     def integers(self, count):
    ...         self.position += count
    ...         return np.arange(self.position - count, self.position, dtype=np.uint32) % 256
    >>> Counter().floats(2).tolist()
    [0.0, 0.00390625]
    """

    low: int = 0
    high: int
    native_floats: bool = False
    model: Model | None = None

    @abstractmethod
    def integers(self, count: int) -> np.ndarray:
        """Give the next outputs. The sequence does not depend on how it is split into calls.

        Parameters
        ----------
        count
            How many outputs to give.

        Returns
        -------
        numpy.ndarray
            A new array, of `uint32` if `high` fits that type and of `uint64` otherwise.

        Examples
        --------
        >>> from rngtest import generators
        >>> generators.create("minstd", seed=1).integers(2).tolist()
        [16807, 282475249]
        """

    def to_floats(self, integers: np.ndarray) -> np.ndarray:
        """Scale outputs of this generator to the interval [0, 1).

        Parameters
        ----------
        integers
            An array that `integers` returned.

        Returns
        -------
        numpy.ndarray
            Doubles. By default, outputs wider than 53 bits keep their top 53 bits.

        Examples
        --------
        >>> import numpy as np
        >>> from rngtest import generators
        >>> generators.create("randu").to_floats(np.array([2**30])).tolist()
        [0.5]
        """
        excess = max(0, self.high.bit_length() - 53)
        return (integers >> excess) / float((self.high >> excess) + 1)

    def floats(self, count: int) -> np.ndarray:
        """Give the next outputs as floats in [0, 1).

        Parameters
        ----------
        count
            How many outputs to give.

        Returns
        -------
        numpy.ndarray
            Doubles, each made from one output by `to_floats`.

        Examples
        --------
        >>> from rngtest import generators
        >>> generators.create("r:mersenne-twister", seed=42).floats(1).tolist()
        [0.9148060434963554]
        """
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
