"""The linear complexity test (SP 800-22, 2.10)."""

import numpy as np
from numba import uint64

from rngtest._numerics.jit import kernel
from rngtest.empirical._base import Shape, require
from rngtest.empirical.nist._classes import Classes, blocks_of
from rngtest.empirical.nist._sequences import LENGTH, Score, SequenceTest

_LANES = 64
# NIST's program has 0.01047 for 1/96, and the published p-values depend on it.
CLASSES = Classes(
    (0.01047, 1 / 32, 1 / 8, 1 / 2, 1 / 4, 1 / 16, 0.020833),
    (1 / 96, 1 / 32, 1 / 8, 1 / 2, 1 / 4, 1 / 16, 1 / 48),
)


@kernel
def _berlekamp_massey(blocks: np.ndarray, work: np.ndarray, lengths: np.ndarray) -> None:
    """The complexities of up to 64 blocks at once: bit k of every word belongs to block k.

    `work` and `lengths` start as zeros. The blocks are stored backwards, and the spare polynomial
    slides down its row, which multiplies it by x at each step, so every loop runs forwards.
    """
    size = blocks.shape[1]
    backwards, current, spares = work[0], work[1], work[2]
    for lane in range(len(lengths)):
        for i in range(size):
            current[i] |= uint64(blocks[lane, i]) << uint64(lane)
    for i in range(size):
        backwards[size - 1 - i] = current[i]
        current[i] = 0
    current[0] = spares[size] = ~uint64(0)
    degree = 0  # No polynomial in use has a higher one.
    for n in range(size):
        recent, spare = backwards[size - 1 - n :], spares[size - 1 - n :]
        wrong = uint64(0)
        for i in range(degree + 1):
            wrong ^= current[i] & recent[i]
        grows = uint64(0)
        for lane in range(len(lengths)):
            length = lengths[lane]
            grow = (wrong >> uint64(lane)) & uint64(2 * length <= n)
            grows |= grow << uint64(lane)
            lengths[lane] = n + 1 - length if grow else length
            degree = max(degree, max(length, n + 1 - length))
        for i in range(degree + 1):
            old, other = current[i], spare[i]
            current[i] = old ^ (other & wrong)
            spare[i] = other ^ ((old ^ other) & grows)


def complexities(blocks: np.ndarray) -> np.ndarray:
    """The length of the shortest shift register that makes each row."""
    lengths = np.zeros(len(blocks), np.int64)
    for start in range(0, len(blocks), _LANES):
        work = np.zeros((3, blocks.shape[1] + 1), np.uint64)
        _berlekamp_massey(blocks[start : start + _LANES], work, lengths[start : start + _LANES])
    return lengths


class LinearComplexity(SequenceTest):
    """SP 800-22: the shortest linear feedback shift register for each block of `block` bits."""

    name = "nist-linear-complexity"
    meaning = "A short linear recurrence fits the bits, so they can be predicted."

    def __init__(self, shape: Shape, *, length: int = LENGTH, block: int = 500) -> None:
        require(500 <= block <= 5000, "block must be from 500 to 5000 bits.")
        super().__init__(shape, length, LENGTH)
        self._block = block

    def scores(self, bits: np.ndarray) -> list[Score]:
        excess = complexities(blocks_of(bits, self._block)) - (self._block + 1) // 2
        return [CLASSES.score(CLASSES.count(3 + (-1) ** self._block * excess))]

    def slack(self, length: int) -> float:
        return CLASSES.slack(length // self._block)
