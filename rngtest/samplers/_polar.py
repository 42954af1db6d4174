"""Normal variates from pairs of uniforms."""

from typing import Unpack

import numpy as np

from rngtest.samplers._base import Sampler, law
from rngtest.samplers._uniforms import Driver, Uniforms


def box_muller(**driver: Unpack[Driver]) -> Sampler:
    """Standard normals: the coordinates of a point with a uniform angle and radius sqrt(-2 log U).

    The method is Box and Muller's.
    """

    def step(u: Uniforms, n: int) -> np.ndarray:
        first, second = u(n, 2).T
        radius, angle = np.sqrt(-2 * np.log(first)), 2 * np.pi * second
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()

    return Sampler(step, law("norm"), **driver)


def _in_disc(u: Uniforms, n: int) -> np.ndarray:
    """Those of n points of the square that lie in the unit disc, and on neither axis."""
    points = 2 * u(n, 2) - 1
    x, y = points.T
    return u.keep(points, (x * x + y * y < 1) & (x * y != 0))


def polar(**driver: Unpack[Driver]) -> Sampler:
    """Standard normals by Marsaglia's polar method, which takes its angle from a point in a disc.

    It accepts pi/4 of the pairs, and each gives two values.
    """

    def step(u: Uniforms, n: int) -> np.ndarray:
        x, y = _in_disc(u, n).T
        square = x * x + y * y
        factor = np.sqrt(-2 * np.log(square) / square)
        return np.column_stack([x * factor, y * factor]).ravel()

    return Sampler(step, law("norm"), **driver)


def polar_cauchy(**driver: Unpack[Driver]) -> Sampler:
    """Cauchy variates: the slope of a point that is uniform in a disc."""

    def step(u: Uniforms, n: int) -> np.ndarray:
        x, y = _in_disc(u, n).T
        return y / x

    return Sampler(step, law("cauchy"), **driver)
