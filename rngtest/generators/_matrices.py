"""Jumping ahead in a linear recurrence, by powers of its transition matrix."""

import numpy as np


def matrix_power(matrix: np.ndarray, exponent: int, m: int) -> np.ndarray:
    """matrix^exponent mod m. The dtype must hold the sums of products exactly."""
    result = np.identity(len(matrix), matrix.dtype)
    while exponent:
        if exponent & 1:
            result = result @ matrix % m
        exponent >>= 1
        if exponent:
            matrix = matrix @ matrix % m
    return result
