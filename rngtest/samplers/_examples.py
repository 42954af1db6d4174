"""Vectors and processes with parameters that fit in a spec. Coordinates i and j have the
correlation rho^|i - j|.
"""

from typing import Unpack

import numpy as np

from rngtest.samplers import _poisson_processes, _vectors
from rngtest.samplers._checks import positive, real, whole
from rngtest.samplers._uniforms import Driver
from rngtest.samplers._vector_base import VectorSampler


def _correlation(dim: int, rho: float) -> np.ndarray:
    index = np.arange(whole("dim", dim, 1, 500))
    return real("rho", rho, -1, 1) ** abs(index[:, None] - index)


def normal(
    *, dim: int = 3, rho: float = 0.6, method: str = "cholesky", **driver: Unpack[Driver]
) -> VectorSampler:
    """Normal vectors, by any of the methods."""
    return _vectors.multivariate_normal(0, _correlation(dim, rho), method=method, **driver)


def t(*, dim: int = 3, rho: float = 0.6, df: float = 5, **driver: Unpack[Driver]) -> VectorSampler:
    """Multivariate t."""
    return _vectors.multivariate_t(0, _correlation(dim, rho), df, **driver)


def sphere(*, dim: int = 3, **driver: Unpack[Driver]) -> VectorSampler:
    """Uniform on the unit sphere."""
    return _vectors.spherical(dim, **driver)


def ellipsoid(*, dim: int = 3, rho: float = 0.6, **driver: Unpack[Driver]) -> VectorSampler:
    """Uniform inside an ellipsoid: the radius has the CDF r^dim."""
    from scipy import stats

    return _vectors.elliptical(0, _correlation(dim, rho), stats.powerlaw(dim), **driver)


def wishart(
    *, dim: int = 3, rho: float = 0.6, df: float = 5, **driver: Unpack[Driver]
) -> VectorSampler:
    """Central Wishart."""
    return _vectors.wishart(df, _correlation(dim, rho), **driver)


def noncentral_wishart(
    *, dim: int = 3, rho: float = 0.6, df: float = 5, mean: float = 1, **driver: Unpack[Driver]
) -> VectorSampler:
    """Wishart, where one of the vectors has `mean` in every coordinate."""
    scale = _correlation(dim, rho)
    return _vectors.wishart(df, scale, means=np.full((1, dim), real("mean", mean)), **driver)


def time_change(
    *, slope: float = 2, duration: float = 10, **driver: Unpack[Driver]
) -> VectorSampler:
    """A Poisson process of intensity slope t."""
    slope = positive("slope", slope)
    return _poisson_processes.poisson_time_change(
        lambda t: slope * t * t / 2, duration, inverse=lambda s: np.sqrt(2 * s / slope), **driver
    )


def thinning(*, slope: float = 2, duration: float = 10, **driver: Unpack[Driver]) -> VectorSampler:
    """A Poisson process of intensity slope t."""
    bound = positive("slope", slope) * positive("duration", duration)
    return _poisson_processes.poisson_thinning(lambda t: slope * t, bound, duration, **driver)
