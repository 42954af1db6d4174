"""Reductions of random vectors to a flat stream of values that are independent, with one law.

Each is exact under the claimed law. A vector outside its support reduces to NaN.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from rngtest.samplers._base import Function, law
from rngtest.samplers._covariance import Covariance
from rngtest.samplers._uniforms import Uniforms
from rngtest.samplers._vector_base import Reduction

_ROUNDING = 1e-5
"""How far a sum or a length may be from what it must be. Single precision is within it."""


def _uniform(shape: tuple[int, ...], function: Callable[[Any, Uniforms], Any]) -> Reduction:
    return Reduction(shape, function, law("uniform"), float(np.prod(shape)))


def _unless(wrong: np.ndarray, values: np.ndarray) -> np.ndarray:
    values[wrong] = np.nan
    return values


def dither(differences: np.ndarray, size: Any, noise: Uniforms) -> np.ndarray:
    """Differences of doubles of this size, spread over the grid on which they would be tied."""
    return differences + 2.0**-52 * size * (noise(*differences.shape) - 0.5)


def _randomised(cdf: Callable[..., np.ndarray], k: np.ndarray, noise: Uniforms) -> np.ndarray:
    """A uniform point of the CDF's step at each k, which runs from `cdf(k, 1)` to `cdf(k, 0)`."""
    distinct, index = np.unique(k, return_inverse=True)
    foot, head = cdf(distinct, 1), cdf(distinct, 0)
    return foot[index] + (head - foot)[index] * noise(len(k))


def beta_cdf_of_share(a: Any, b: Any, part: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """The Beta(a, b) CDF at part / (part + rest), from whichever end is nearer."""
    lower = part < rest
    tail = special.betainc(
        np.where(lower, a, b), np.where(lower, b, a), np.minimum(part, rest) / (part + rest)
    )
    return np.where(lower, tail, 1 - tail)


def sums_after(x: np.ndarray) -> np.ndarray:
    """For each column but the last, the sum of those after it."""
    return np.cumsum(x[..., :0:-1], axis=-1)[..., ::-1]


def normal(mean: np.ndarray, cov: Covariance) -> Reduction:
    """Standard normals: each coordinate, standardised given those before it."""

    def function(x: np.ndarray, noise: Uniforms) -> np.ndarray:
        return cov.whiten(dither(x - mean, x, noise), mean)

    return Reduction((cov.dim,), function, law("norm"), cov.dim)


def elliptical(center: np.ndarray, shape: Covariance, radius_cdf: Function | None) -> Reduction:
    """Uniforms: the CDFs of the whitened vector's length, if it varies, and of its angles."""
    d = shape.rank

    def function(x: np.ndarray, noise: Uniforms) -> np.ndarray:
        y = shape.whiten(dither(x - center, x, noise), center)
        length = np.sqrt(np.einsum("ij,ij->i", y, y))
        columns = [] if radius_cdf is None else [radius_cdf(length)]
        if d == 1:
            columns.append(((y[:, 0] > 0) + noise(len(y))) / 2)
        else:
            # A coordinate's square, against the m after it, is Beta(1/2, m/2). Its sign is free.
            rest = sums_after(y * y)[:, :-1]
            beyond = (
                beta_cdf_of_share((d - 1 - np.arange(d - 2)) / 2, 0.5, rest, y[:, :-2] ** 2) / 2
            )
            columns.append(np.where(y[:, :-2] < 0, beyond, 1 - beyond))
            columns.append(0.5 + np.arctan2(y[:, -1], y[:, -2]) / (2 * np.pi))
        stray = np.isnan(length) if radius_cdf else ~(abs(length - 1) < _ROUNDING)
        return _unless(stray, np.column_stack(columns))

    return _uniform((shape.dim,), function)


def dirichlet(alpha: np.ndarray) -> Reduction:
    """Uniforms: the beta CDF of the share that each coordinate takes of what is left.

    With a small alpha, sound samplers give exact zeros. A share within reach of rounding error of
    0 or 1 is known only to be so, and is drawn afresh as such.
    """
    a, b = alpha[:-1], sums_after(alpha)

    def function(x: np.ndarray, noise: Uniforms) -> np.ndarray:
        single = (x.astype(np.float32) == x).all() and ((x > 0.01) & (x < 0.99)).any()
        grain = 2.0**-24 if single else 2.0**-53
        stray = ~(abs(x.sum(axis=1) - 1) < _ROUNDING) | (x < -64 * grain).any(axis=1)
        x = x.clip(0) * (1 + grain * (2 * noise(*x.shape) - 1))
        part, rest = x[:, :-1], sums_after(x)
        values, left = beta_cdf_of_share(a, b, part, rest), part + rest
        limit = np.minimum(np.maximum(grain**0.5, 2**13 * grain / left), 0.5)
        row, k = np.nonzero(~(np.minimum(part, rest) > limit * left))
        limit, u, low = limit[row, k], noise(len(k)), part[row, k] < rest[row, k]
        tail = u * beta_cdf_of_share(
            np.where(low, a[k], b[k]), np.where(low, b[k], a[k]), limit, 1 - limit
        )
        values[row, k] = np.where(limit == 0.5, u, np.where(low, tail, 1 - tail))
        return _unless(stray, values)

    return _uniform(alpha.shape, function)


def conditional_chances(p: np.ndarray) -> np.ndarray:
    """For each category but the last, its chance given that no earlier one came."""
    return p[:-1] / np.maximum(p[:-1] + sums_after(p), 1e-300)


def multinomial(n: int, p: np.ndarray) -> Reduction:
    """Uniforms: the randomised binomial CDF of each count, given the counts before it."""
    possible = p > 0

    def binomial(chance: float) -> Callable[[np.ndarray, int], np.ndarray]:
        def cdf(key: np.ndarray, less: int) -> np.ndarray:
            trials, k = key // (n + 1), key % (n + 1) - less
            inner = special.betaincc(k + 1, trials - k, chance)
            return np.where(k < 0, 0, np.where(k >= trials, 1, inner))

        return cdf

    def function(x: np.ndarray, noise: Uniforms) -> np.ndarray:
        stray = ~((x >= 0) & (x == np.floor(x)) & (possible | (x == 0))).all(axis=1)
        stray |= x.sum(axis=1) != n
        counts = np.where(stray[:, None], 0, x[:, possible]).astype(np.int64)
        keys = (counts[:, :-1] + sums_after(counts)) * (n + 1) + counts[:, :-1]
        pairs = zip(conditional_chances(p[possible]), keys.T, strict=True)
        columns = [_randomised(binomial(chance), key, noise) for chance, key in pairs]
        return _unless(stray, np.column_stack(columns or [noise(len(x))]))

    return _uniform(p.shape, function)


def order_statistics(n: int) -> Reduction:
    """Uniforms: given the next one, the i-th of sorted uniforms is the largest of i below it."""

    def function(x: np.ndarray, _: Uniforms) -> np.ndarray:
        above = np.column_stack([x[:, 1:], np.ones(len(x))])
        values = np.exp(np.arange(1, n + 1) * np.log1p((x - above) / above))
        return _unless(x > above, values)

    return _uniform((n,), function)


def _whitened_matrices(w: np.ndarray, scale: Covariance) -> np.ndarray:
    """L^-1 W L^-T, indexed [row, column, draw]. NaN if W is asymmetric or outside the span."""
    n, d, r = len(w), scale.dim, scale.rank
    half = scale.whiten(w.reshape(n * d, d), np.zeros(d)).reshape(n, d, r)
    m = scale.whiten(half.swapaxes(1, 2).reshape(n * r, d), np.zeros(d)).reshape(n, r, r)
    m = np.ascontiguousarray(m.transpose(1, 2, 0))
    skew = abs(m - m.swapaxes(0, 1)).max(axis=(0, 1))
    m[:, :, ~(skew <= _ROUNDING * np.trace(m))] = np.nan
    return m


def wishart(df: float, scale: Covariance) -> Reduction:
    """Uniforms: the CDFs of the chi-squares and normals in Bartlett's factor of the matrix.

    A pivot within reach of rounding error is known only to be small, and is drawn afresh as such.
    """

    def function(w: np.ndarray, noise: Uniforms) -> np.ndarray:
        m = _whitened_matrices(w, scale)
        columns: list[np.ndarray] = []
        size = np.full(len(w), scale.condition * (df + scale.dim))  # Of the rounding error.
        for j in range(min(scale.rank, int(np.ceil(df)))):
            pivot, limit = dither(m[0, 0], size, noise), 1e-12 * size
            below = m[1:, 0] / np.sqrt(pivot)
            values = np.vstack([special.chdtr(df - j, pivot), special.ndtr(below)])
            lost = abs(pivot) <= limit
            values[:, lost] = noise(len(values), int(lost.sum()))
            values[0, lost] *= special.chdtr(df - j, limit[lost])
            below[:, lost] = 0
            size = np.where(lost, 1e30, size * (1 + (below * below).sum(axis=0) / pivot))
            m = m[1:, 1:] - below[:, None] * below
            columns.extend(values)
        return np.column_stack(columns)

    return _uniform((scale.dim, scale.dim), function)


def noncentral_wishart(df: float, scale: Covariance, means: np.ndarray) -> Reduction:
    """Uniforms: the non-central chi-square CDF of one quadratic form of each matrix.

    Its direction is drawn at random among the whitened axes and the sums of two of them.
    """
    rows, columns = np.triu_indices(scale.rank)
    shift = means @ scale.inverse_root.T
    lengths = np.where(rows == columns, 4, 2)
    nc = ((shift[:, rows] + shift[:, columns]) ** 2).sum(axis=0) / lengths
    directions = scale.inverse_root[rows] + scale.inverse_root[columns]

    def function(w: np.ndarray, noise: Uniforms) -> np.ndarray:
        k = (noise(len(w)) * len(rows)).astype(np.int64)
        form = np.einsum("ni,nij,nj->n", directions[k], w, directions[k]) / lengths[k]
        return special.chndtr(form, df, nc[k])

    return _uniform((scale.dim, scale.dim), function)
