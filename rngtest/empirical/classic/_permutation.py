"""The permutation test (Knuth, TAOCP vol. 2, 3.3.2 F)."""

import math

import numpy as np
from numba import uint64

from rngtest._numerics.jit import kernel
from rngtest._numerics.tails import log_binomial_sf
from rngtest.empirical._base import Batches, Shape, Statistic, Test, require
from rngtest.empirical.common._counts import MIN_EXPECTED, chi_square


@kernel
def _count_orders(words: np.ndarray, size: int, counts: np.ndarray) -> None:
    """Count each group by its Lehmer code, or in the last cell if it has a tie.

    Groups are coded many at a time, a pair of places at once, so that the loops vectorise.
    """
    places = np.empty((size, 512), words.dtype)
    codes, tied = np.empty(512, np.int32), np.empty(512, np.int32)
    for start in range(0, len(words), 512 * size):
        groups = min(512, (len(words) - start) // size)
        for g in range(groups):
            for i in range(size):
                places[i, g] = words[uint64(start + g * size + i)]
        codes[:], tied[:] = 0, 0
        weight = 1
        for i in range(1, size):
            weight *= i
            for j in range(i):
                for g in range(groups):
                    codes[g] += weight if places[j, g] < places[i, g] else 0
                    tied[g] |= places[j, g] == places[i, g]
        for g in range(groups):
            counts[uint64(len(counts) - 1 if tied[g] else codes[g])] += 1


class Permutation(Test):
    """The relative order of each `size` outputs. Groups with a tie are counted apart.

    Reference: Knuth (1997), TAOCP vol. 2, 3.3.2 F.
    """

    name = "permutation"
    meaning = "Some orderings of successive outputs are favoured, which biases shuffles and ranks."

    def __init__(self, shape: Shape, *, size: int = 5) -> None:
        require(2 <= size <= min(10, 2**shape.bits), "size must be from 2 to 10, and fit the view.")
        self._size = size
        self._tie = -math.expm1(sum(math.log1p(-k / 2**shape.bits) for k in range(size)))
        self._counts = np.zeros(math.factorial(size) + 1, np.int64)
        self._groups = Batches(size)
        self.needs = 2 * MIN_EXPECTED * size

    def update(self, words: np.ndarray) -> None:
        for whole in self._groups.feed(words):
            _count_orders(whole, self._size, self._counts)

    def statistics(self) -> list[Statistic]:
        groups, ties = int(self._counts.sum()), int(self._counts[-1])
        if groups * self._size < self.needs:
            return []
        detail = f"{ties} groups hold equal values, against {groups * self._tie:.3g} expected"
        return [
            *chi_square(self._counts[:-1], name="orders"),
            Statistic(ties, log_binomial_sf(ties, groups, self._tie), "ties", detail),
        ]
