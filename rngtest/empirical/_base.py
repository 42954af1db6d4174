"""The interface of a statistical test."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from rngtest._errors import InputError
from rngtest.sources._base import Integers
from rngtest.targets._base import Domain


@dataclass(frozen=True)
class Shape:
    """What a test is fed: words of `bits` bits, `uint32` up to 32 bits and `uint64` beyond."""

    bits: int
    unit: int = 0
    """If not 0, a word is a run of narrower values of this width, the earliest lowest."""
    domain: Integers | Domain | None = None
    """What the source's own values are."""


@dataclass(frozen=True)
class Statistic:
    """One number with its p-value. A small p is bad, whichever tail it comes from."""

    value: float
    log_p: float
    """The natural logarithm of the p-value: finite, and exact or conservative."""
    name: str = ""
    """Tells the statistics of one test apart. It is the same at every look."""
    detail: str = ""
    """Where the departure lies, in a phrase: "bit 3 is 1 too often"."""
    log_p_verdict: float | None = None
    """What the verdict uses instead, where a standard prescribes a `log_p` that is inexact."""
    simplicity: int | None = None
    """Stands in for the test's, where this result points to another kind of defect."""
    meaning: str = ""
    """Stands in for the test's, likewise."""
    confirmed: bool = False
    """Whether it is a recurrence, which the values' frequencies and runs cannot account for."""


class NotApplicableError(Exception):
    """Raised by a test's constructor for a kind of source that it cannot judge. Says why."""


class Test(ABC):
    """An accumulator: it is fed blocks of words, and can give its statistics at any moment.

    The constructor is ``(shape, *, parameter=default, ...)``, and raises `InputError` for
    impossible parameters. The statistics depend on the words alone, and not on how they were
    split into blocks or on when statistics were asked for.
    """

    __test__ = False  # Not for pytest to collect.

    name: ClassVar[str]
    """What batteries call it."""
    meaning: ClassVar[str]
    """One sentence: what a failure means for someone who uses the generator."""
    group: ClassVar[str] = ""
    """The kind of defect that it is for, such as `lattice`. `ignore` and `severity` go by it."""
    reads: ClassVar[Literal["words", "values"]] = "words"
    """Whether `update` gets words through a view, or the source's own values."""
    simplicity: int = 0
    """When several tests fail, the reason names the simplest defect: 2 is for the frequencies of
    single values, 1 for dependence that is plain in the values themselves, and 0 for the rest."""
    needs: int = 1
    """How many words, or values, the first statistic takes."""
    span: int = 1
    """How many consecutive words one sample takes: a share of the stream keeps samples whole."""
    finished: bool = False
    """Set by a test that has no use for more data."""
    waiting_for: str = ""
    """Why there is no statistic although `needs` is met, if the test can say."""

    def __init__(self, shape: Shape) -> None:  # noqa: B027
        """Subclasses add keyword-only parameters."""

    @abstractmethod
    def update(self, words: np.ndarray) -> None:
        """Take the next block, which is shared with other tests and is never written to."""

    @abstractmethod
    def statistics(self) -> list[Statistic]:
        """The statistics so far, or none if there is too little data.

        They share the test's part of the false-alarm rate equally.
        """

    def notes(self) -> list[str]:
        """Sentences to show beside the verdict, whatever it is. It is called after `statistics`."""
        return []

    def picture(self) -> dict[str, dict[str, list[Any]]]:
        """Small named tables for reports to draw: name, column, values.

        A column holds finite numbers, or texts that label them.
        """
        return {}


def require(condition: bool, message: str) -> None:
    """Refuse impossible parameters."""
    if not condition:
        raise InputError(message)


class Batches:
    """Regroups a stream into arrays whose length is a multiple of `size`."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._pending: np.ndarray | None = None
        self._filled = 0

    @property
    def pending(self) -> np.ndarray:
        """What is left over."""
        return np.empty(0, np.uint32) if self._pending is None else self._pending[: self._filled]

    def feed(self, words: np.ndarray) -> Iterator[np.ndarray]:
        """The stretches that `words` completes. What is left over waits for the next call."""
        if self._pending is not None:
            taken = words[: self._size - self._filled]
            self._pending[self._filled : self._filled + len(taken)] = taken
            self._filled += len(taken)
            if self._filled < self._size:
                return
            full, self._pending = self._pending, None
            yield full
            words = words[len(taken) :]
        whole = len(words) - len(words) % self._size
        if whole:
            yield words[:whole]
        if whole < len(words):
            self._pending = np.empty(self._size, words.dtype)
            self._filled = len(words) - whole
            self._pending[: self._filled] = words[whole:]

    def each(self, words: np.ndarray) -> Iterator[np.ndarray]:
        """Like `feed`, but one batch of exactly `size` at a time."""
        for stretch in self.feed(words):
            yield from stretch.reshape(-1, self._size)
