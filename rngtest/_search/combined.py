"""A search for what remains when a congruential generator modulo a power of two is cancelled.

Its states 2^k steps apart differ by a multiple of 2^k, and each further round of such differences
clears k more bits. After four rounds only rounding is left of it, beside the differences of
whatever was added to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rngtest._search.echo import EchoRelation, find_echo
from rngtest._search.relation import Relation, Score

ROUNDS = 4


def _cancelled(words: np.ndarray, bits: int, step: int) -> np.ndarray:
    """The fourth differences, which are independent and uniform if the words are."""
    for _ in range(ROUNDS):
        words = words[step:] - words[:-step]
    return words & 2**bits - 1


@dataclass(frozen=True)
class CombinedRelation:
    echo: EchoRelation
    step: int

    def __str__(self) -> str:
        return f"in the fourth differences at lag {self.step}, {self.echo}"

    def rivals(self) -> Sequence[Relation]:
        """The echo's own, which are tried on the words themselves."""
        return self.echo.rivals()

    def score(self, words: np.ndarray, start: int) -> Score:
        differences = _cancelled(words, self.echo.bits, self.step)
        return self.echo.score(differences, start - ROUNDS * self.step)


def find_combined(words: np.ndarray, bits: int, lags: int, step: int) -> list[CombinedRelation]:
    """The likeliest echo, up to `lags`, in the fourth differences at lag `step`."""
    echoes = find_echo(_cancelled(words, bits, step), bits, lags)
    return [CombinedRelation(echo, step) for echo in echoes]
