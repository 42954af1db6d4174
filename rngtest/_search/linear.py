"""The linear complexity of a bit sequence, by the Berlekamp-Massey algorithm (Massey, 1969)."""

import math

import numpy as np
from numba import uint64

from rngtest._numerics.jit import kernel
from rngtest._numerics.tails import LOG_2, two_sided

_LEAST_CHANGES = 8


@kernel
def _massey(packed: np.ndarray, n: int) -> tuple[int, np.ndarray]:
    """Keeps each connection polynomial's product with the sequence, and not the polynomial.

    The discrepancy is then one bit, and a correction is one shifted xor. Word 0 is padding.
    """
    current, previous, spare = packed.copy(), packed.copy(), packed.copy()
    length, changed = 0, -1
    for i in range(n):
        first = 1 + (i >> 6)
        if (current[first] >> uint64(i & 63)) & uint64(1):
            back, up = (i - changed) >> 6, uint64((i - changed) & 63)
            source, target = current[first:], spare[first:]
            high, low = previous[max(1, first - back) :], previous[max(1, first - back) - 1 :]
            if first == back:  # Only bit i, which is past, would lie in this word.
                source, target = source[1:], target[1:]
            for j in range(len(source)):
                target[j] = source[j] ^ (high[j] << up) ^ (low[j] >> uint64(1) >> (uint64(63) - up))
            if 2 * length <= i:
                length, changed = i + 1 - length, i
                current, previous, spare = spare, current, previous
            else:
                current, spare = spare, current
    return length, current


@kernel
def _each_row(packed: np.ndarray, n: int, lengths: np.ndarray) -> None:
    for row in range(len(packed)):
        lengths[row] = _massey(packed[row], n)[0]


def complexities(rows: np.ndarray) -> np.ndarray:
    """The length of the shortest linear feedback shift register that makes each row of bits."""
    n, lengths = rows.shape[1], np.empty(len(rows), np.int64)
    packed = np.zeros((len(rows), 8 * (n // 64 + 2)), np.uint8)
    packed[:, 8 : 8 + (n + 7) // 8] = np.packbits(rows.astype(np.uint8), 1, "little")
    _each_row(packed.view("<u8"), n, lengths)
    return lengths


def linear_complexity(bits: np.ndarray) -> int:
    return int(complexities(bits[None])[0])


def predicts_changes(bits: np.ndarray, degree: int) -> bool:
    """Whether a recurrence of this degree foretells more than that the bits stay as they are.

    The first 2 * degree bits fix it. Stuck or very sparse bits have a short one in any order.
    """
    return int(np.count_nonzero(np.diff(bits[2 * degree :]))) >= _LEAST_CHANGES


def connection_polynomial(sequence: int, n: int) -> tuple[int, int]:
    """For n bits, the first lowest: that register's polynomial C, and its length.

    A 1 at bit 2n lies beyond the product of C with the sequence, so the product holds C there.
    """
    packed = ((sequence | 1 << 2 * n) << 64).to_bytes(8 * (3 * n // 64 + 3), "little")
    length, product = _massey(np.frombuffer(packed, "<u8").astype(np.uint64), n)
    return int.from_bytes(product[1:].astype("<u8").tobytes(), "little") >> 2 * n, length


def log_p_complexity(length: int, n: int) -> float:
    """The exact two-sided p-value of this complexity for n fair bits.

    2^min(2l - 1, 2n - 2l) sequences have complexity l > 0 (Gustavson, 1976).
    """
    if 2 * length <= n:
        return two_sided(math.log(2 ** (2 * length + 1) + 1) - math.log(3) - n * LOG_2, 0)
    return two_sided(0, math.log(4 ** (n - length + 1) - 1) - math.log(3) - n * LOG_2)
