"""Uniform words that have the ranks of a sample, whatever its law."""

import math

import numpy as np


def rank_words(pooled: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A word for each value, by its rank, with ties in random order.

    The value of rank r gets the r-th smallest of as many fresh uniforms as there are values. If
    all are independent draws from one law, the words are exactly independent and uniform.
    """
    order = pooled.argsort()
    ordered = pooled[order]
    tied = ordered[1:] == ordered[:-1]
    tied[np.searchsorted(ordered, np.nan) :] = True
    if tied.any():
        width = len(pooled).bit_length()
        level = np.append(0, np.cumsum(~tied)).astype(np.uint64)
        keys = rng.bit_generator.random_raw(len(pooled))[order] >> 2 * width << width
        keys |= level << 64 - width | order.astype(np.uint64)
        keys.sort()
        order = (keys & 2**width - 1).astype(np.int64)
    words = np.empty(len(pooled), np.uint32)
    words[order] = np.sort(rng.integers(0, 2**32, len(pooled), np.uint32))
    return words


def is_correlated(a: np.ndarray, b: np.ndarray, chance: float = 1e-12) -> bool:
    """Whether two series of rank words are more correlated than has this chance."""
    n = min(len(a), len(b))
    if n < 16:
        return False
    a, b = (words[:n] - words[:n].mean() for words in (a, b))
    r = abs(a @ b) / math.sqrt((a @ a) * (b @ b) or 1)
    return bool(-(n - 2) / 2 * math.log1p(-min(r * r, 1 - 1e-15)) > -math.log(chance))
