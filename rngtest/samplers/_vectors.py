"""Random vectors and matrices."""

from typing import Any, Unpack

import numpy as np
from scipy import special

from rngtest._errors import InputError, unknown
from rngtest.samplers import _reduction
from rngtest.samplers._base import Function, Step
from rngtest.samplers._checks import array, positive, probabilities, whole
from rngtest.samplers._covariance import Covariance
from rngtest.samplers._distributions import scipy_functions
from rngtest.samplers._uniforms import Driver, Uniforms
from rngtest.samplers._variates import binomial, chi_square, exponential, normal, shares
from rngtest.samplers._vector_base import VectorSampler


def _by_cholesky(cov: Covariance) -> Step:
    return lambda u, n: normal(u, n, cov.rank) @ cov.root.T


def _by_eigenvectors(cov: Covariance) -> Step:
    return lambda u, n: normal(u, n, cov.rank) @ cov.eigen_root.T


def _inverse(name: str, matrix: Covariance) -> np.ndarray:
    if matrix.rank < matrix.dim:
        raise InputError(
            f"{name} is singular, so it has no inverse. Give cov, with another method."
        )
    return matrix.inverse_root.T @ matrix.inverse_root


def _by_precision(cov: Covariance) -> Step:
    """Solve L' x = z, where L L' is the precision matrix."""
    solve = Covariance("precision", _inverse("cov", cov)).inverse_root
    return lambda u, n: normal(u, n, cov.dim) @ solve


def _by_conditioning(cov: Covariance) -> Step:
    """Draw each coordinate from its regression on the earlier ones."""
    c, regressions = cov.correlation, []
    for i in range(cov.dim):
        slopes = np.linalg.lstsq(c[:i, :i], c[:i, i], rcond=1e-14 * cov.dim)[0]
        variance = c[i, i] - slopes @ c[:i, i]
        regressions.append((slopes, variance**0.5 if variance > 1e-14 * cov.dim else 0))

    def step(u: Uniforms, n: int) -> np.ndarray:
        x = normal(u, n, cov.dim).T.copy()
        for i, (slopes, spread) in enumerate(regressions):
            x[i] = slopes @ x[:i] + spread * x[i]
        return x.T * cov.scale

    return step


_METHODS = {
    "cholesky": _by_cholesky,
    "eigen": _by_eigenvectors,
    "precision": _by_precision,
    "conditioning": _by_conditioning,
}


def multivariate_normal(
    mean: Any,
    cov: Any = None,
    *,
    precision: Any = None,
    method: str | None = None,
    **driver: Unpack[Driver],
) -> VectorSampler:
    """Normal vectors with the covariance `cov`, which may be singular, or its inverse `precision`.

    `method` is "cholesky" (the default for `cov`), "eigen", "precision" or "conditioning".
    """
    if (cov is None) == (precision is None):
        raise InputError("give either cov or precision.")
    method = method or ("cholesky" if precision is None else "precision")
    if method not in _METHODS:
        raise unknown("method", str(method), _METHODS)
    if precision is not None:
        cov = _inverse("precision", Covariance("precision", precision))
    cov = Covariance("cov", cov)
    mean, centred = cov.center("mean", mean), _METHODS[method](cov)
    return VectorSampler(lambda u, n: mean + centred(u, n), _reduction.normal(mean, cov), **driver)


def multivariate_t(loc: Any, shape: Any, df: float, **driver: Unpack[Driver]) -> VectorSampler:
    """A normal vector of covariance `shape`, over the root of a chi-square's mean square."""
    shape, df = Covariance("shape", shape), positive("df", df)
    loc, centred = shape.center("loc", loc), _by_cholesky(shape)

    def step(u: Uniforms, n: int) -> np.ndarray:
        return loc + centred(u, n) / np.sqrt(chi_square(u, n, df) / df)[:, None]

    def radius_cdf(r: np.ndarray) -> np.ndarray:
        return special.fdtr(shape.rank, df, r * r / shape.rank)

    return VectorSampler(step, _reduction.elliptical(loc, shape, radius_cdf), **driver)


def elliptical(loc: Any, shape: Any, radius: Any = None, **driver: Unpack[Driver]) -> VectorSampler:
    """loc + R L S, where S is uniform on the unit sphere and L L' = shape.

    R has the continuous SciPy distribution `radius`, or is 1.
    """
    shape = Covariance("shape", shape)
    loc = shape.center("loc", loc)
    given = None if radius is None else scipy_functions("radius", radius)
    if given and (given.discrete or given.support[0] < 0):
        raise InputError("radius must be a continuous distribution of positive numbers.")

    def step(u: Uniforms, n: int) -> np.ndarray:
        z = normal(u, n, shape.rank)
        length = np.sqrt(np.einsum("ij,ij->i", z, z))
        r = given.quantile(u(n)) if given else np.ones(n)
        if not length.all():
            z, r, length = z[length > 0], r[length > 0], length[length > 0]
        return loc + (z * (r / length)[:, None]) @ shape.root.T

    radius_cdf: Function | None = given.cdf if given else None
    return VectorSampler(step, _reduction.elliptical(loc, shape, radius_cdf), **driver)


def spherical(dim: int = 3, radius: Any = None, **driver: Unpack[Driver]) -> VectorSampler:
    """A uniform direction, times a length with the SciPy distribution `radius`, or of 1."""
    return elliptical(0, np.eye(whole("dim", dim, 1, 2000)), radius, **driver)


def _several(name: str, values: np.ndarray) -> np.ndarray:
    if len(values) < 2:
        raise InputError(f"{name} must have at least two entries.")
    return values


def multinomial(
    n: int = 20, p: Any = (0.1, 0.2, 0.3, 0.4), **driver: Unpack[Driver]
) -> VectorSampler:
    """The counts of n trials in each category. Each is a binomial among the trials left."""
    n, p = whole("n", n, 1, 10**9), _several("p", probabilities("p", p))
    chances = _reduction.conditional_chances(p)

    def step(u: Uniforms, count: int) -> np.ndarray:
        left, columns = np.full(count, n, dtype=np.int64), []
        for chance in chances:
            columns.append(binomial(u, left, chance))
            left = left - columns[-1]
        return np.column_stack([*columns, left])

    return VectorSampler(step, _reduction.multinomial(n, p), **driver)


def dirichlet(alpha: Any = (1, 2, 3.5), **driver: Unpack[Driver]) -> VectorSampler:
    """Gammas of the shapes `alpha`, divided by their sum."""
    alpha = _several("alpha", array("alpha", alpha))
    positive("each alpha", float(alpha.min()))
    return VectorSampler(lambda u, n: shares(u, n, alpha), _reduction.dirichlet(alpha), **driver)


def order_statistics(n: int = 10, **driver: Unpack[Driver]) -> VectorSampler:
    """n sorted uniforms, with no sort: partial sums of n + 1 exponentials, over their total."""
    n = whole("n", n)

    def step(u: Uniforms, count: int) -> np.ndarray:
        sums = np.cumsum(exponential(u, count, n + 1), axis=1)
        return sums[:, :-1] / sums[:, -1:]

    return VectorSampler(step, _reduction.order_statistics(n), **driver)


def wishart(df: float, scale: Any, *, means: Any = None, **driver: Unpack[Driver]) -> VectorSampler:
    """The sum of x x' over df normal vectors of covariance `scale`, by Bartlett's decomposition.

    For the non-central law, the rows of `means` are the means of the first vectors.
    """
    scale, df = Covariance("scale", scale), positive("df", df)
    shifts = np.empty((0, scale.dim)) if means is None else array("means", means, 2)
    if shifts.shape[1] != scale.dim or len(shifts) > df:
        raise InputError(f"means must have {scale.dim} columns and at most df rows.")
    central, r = df - len(shifts), scale.rank
    if central % 1 and central <= r - 1:
        raise InputError(f"df must be an integer, or above {r - 1 + len(shifts)}, not {df:g}.")
    width = min(r, int(np.ceil(central)))

    def step(u: Uniforms, n: int) -> np.ndarray:
        factor = np.zeros((r, width + len(shifts), n))
        for j in range(width):
            factor[j, j] = np.sqrt(chi_square(u, n, central - j))
            factor[j + 1 :, j] = normal(u, n, r - j - 1).T
        factor[:, width:] = normal(u, n, len(shifts), r).T
        x = np.einsum("ir,rjn->ijn", scale.root, factor)
        x[:, width:] += shifts.T[:, :, None]
        return np.einsum("ikn,jkn->ijn", x, x).transpose(2, 0, 1)

    if means is None:
        reduction = _reduction.wishart(df, scale)
    else:
        reduction = _reduction.noncentral_wishart(df, scale, shifts)
    return VectorSampler(step, reduction, cost=r * len(shifts), **driver)
