"""Why a source behaves as it does: its theory, and the structure found in its output."""

import numpy as np

from rngtest.engine._result import Finding
from rngtest.sources._base import Source
from rngtest.sources._encoding import Words
from rngtest.theory._record import Theory

_HEAD_WORDS = 2**20
_PICTURE_WORDS = 3000


class Head:
    """Keeps the first words of a stream, which cannot be read again."""

    def __init__(self, stream: Words) -> None:
        self.bits = stream.encoder.bits
        self._parts: list[np.ndarray] = []
        self._count = 0

    def add(self, words: np.ndarray) -> None:
        if self._count < _HEAD_WORDS:
            self._parts.append(words[: _HEAD_WORDS - self._count])
            self._count += len(self._parts[-1])

    def words(self, count: int) -> np.ndarray:
        """The first `count` words, or as many as are kept."""
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        return self._parts[0][:count] if self._parts else np.empty(0, np.uint32)

    def pictures(self, count: int) -> dict[str, dict[str, tuple[float, ...]]]:
        """The first words as fractions, for plots of pairs and triples."""
        fractions = self.words(min(count, _PICTURE_WORDS)) / 2.0**self.bits
        return {"sample": {"u": tuple(fractions.round(6).tolist())}} if len(fractions) else {}


def explain(
    source: Source, head: Head, words: int, failed: bool
) -> tuple[Theory | None, tuple[Finding, ...]]:
    """The theory of a source with known parameters, and findings for one that failed."""
    return None, ()
