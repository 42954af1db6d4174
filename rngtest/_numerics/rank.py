"""The rank of a matrix over GF(2)."""

import numpy as np
from numba import uint64

from rngtest._numerics.jit import kernel


@kernel
def _eliminate(rows: np.ndarray, sums: np.ndarray, sum_for: np.ndarray, leads: np.ndarray) -> int:
    """Gaussian elimination, eight columns at a time, with a table of the pivots' sums.

    `leads` has each sum's eight columns, and `sum_for` leads back from those to the sum.
    """
    count, width = rows.shape
    rank = 0
    for strip in range(8 * width):
        word, shift, made = strip >> 3, uint64(8 * (strip & 7)), uint64(1)
        for r in range(rank, count):
            row = uint64(r)
            lead = (rows[row, word] >> shift) & uint64(255)
            known = sum_for[lead]
            if known < made and leads[known] == lead:
                for w in range(width - word):
                    rows[row, uint64(word + w)] ^= sums[known, w]
                continue
            for s in range(made):
                leads[made + s] = leads[s] ^ lead
                sum_for[leads[made + s]] = made + s
                for w in range(width - word):
                    sums[made + s, w] = sums[s, w] ^ rows[row, uint64(word + w)]
            for w in range(width - word):
                rows[row, uint64(word + w)] = rows[uint64(rank), uint64(word + w)]
            made, rank = made + made, rank + 1
    return rank


def binary_rank(rows: np.ndarray) -> int:
    """The rank of a matrix of packed bits, which is overwritten."""
    sums = np.zeros((256, rows.shape[1]), np.uint64)
    return int(_eliminate(rows, sums, np.zeros(256, np.uint64), np.zeros(256, np.uint64)))
