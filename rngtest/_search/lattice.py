"""An empirical spectral test: a short integer vector c for which c . u is nearly constant mod 1.

Windows of successive differences, in which the constant cancels, are the columns of a lattice
basis. Reduction (Lenstra, Lenstra and Lovasz, 1982) then finds the short combinations of rows
that are small in every window, as in Stern's (1987) attack on truncated congruential generators.
"""

import math
from dataclasses import dataclass

import numpy as np

from rngtest._search.relation import Relation, Score, SmoothRelation, near_zero, top_32

_TOLERANCE = 2**26  # Within 1/64 of a whole number.
_CANDIDATES = 3


@dataclass(frozen=True)
class LatticeRelation:
    vector: tuple[int, ...]
    bits: int

    @property
    def spacing(self) -> float:
        """The distance between adjacent planes."""
        return 1 / math.hypot(*self.vector)

    def __str__(self) -> str:
        return (
            f"{len(self.vector)} successive outputs lie on or near planes {self.spacing:.3g} "
            f"apart, with normal ({', '.join(map(str, self.vector))})"
        )

    def rivals(self) -> list[Relation]:
        """Each term alone, and the sum unwrapped. A vector of one term is its own rival."""
        terms = [LatticeRelation((c,), self.bits) for c in {1, *map(abs, self.vector)} - {0}]
        return [*terms, SmoothRelation(tuple(enumerate(self.vector[::-1])), self.bits, _TOLERANCE)]

    def score(self, words: np.ndarray, start: int) -> Score:
        size = len(self.vector)
        steps = np.diff(top_32(words[start - size :], self.bits))
        total = np.zeros(len(steps) - size + 1, np.uint32)
        for i, c in enumerate(self.vector):
            total += steps[i : i + len(total)] * np.uint32(c % 2**32)
        # The newest word makes the total uniform on a grid, which an even factor coarsens.
        grid = (self.vector[-1] & -self.vector[-1]) / 2 ** min(32, self.bits)
        return Score(near_zero(total, _TOLERANCE), len(total), 2 * _TOLERANCE / 2**32 + grid)


def words_for_lattice(dims: int, windows: int) -> int:
    """How many words `find_lattice` reads."""
    return (dims + 1) * windows


def find_lattice(words: np.ndarray, bits: int, dims: int, windows: int) -> list[LatticeRelation]:
    """The few shortest candidates in up to `dims` dimensions."""
    from flint import fmpz_mat

    width = min(32, bits)
    fractions = top_32(words[: words_for_lattice(dims, windows)], bits)
    basis = np.eye(dims + windows, dtype=np.int64)
    basis[:windows] <<= width
    basis[windows:, :windows] = np.diff(fractions.reshape(windows, -1)).T >> 32 - width
    rows = [
        [int(entry) for entry in row] for row in fmpz_mat(basis.tolist()).lll(False, 0.9).tolist()
    ]
    rows.sort(key=lambda row: sum(entry * entry for entry in row))
    vectors = [np.trim_zeros(row[windows:]) for row in rows]
    signed = (tuple(c if vector[-1] > 0 else -c for c in vector) for vector in vectors if vector)
    return [LatticeRelation(vector, bits) for vector in list(dict.fromkeys(signed))[:_CANDIDATES]]
