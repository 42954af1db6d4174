"""What the tests of samplers share: a fit to a SciPy law, and sources of awkward uniforms."""

import numpy as np
from scipy import stats

_LEVELS = [1e-3, 0.01, *np.linspace(0.05, 0.95, 19), 0.99, 0.999]


def fit(x, law):
    """The p-value of a chi-square test on cells of `law`. It is 0 if a value is NaN."""
    if np.isnan(x).any():
        return 0.0
    edges = np.unique(law.ppf(_LEVELS))
    edges = edges[law.cdf(edges) < 1 - 1e-4]
    expected = len(x) * np.diff([0, *law.cdf(edges), 1])
    observed = np.bincount(np.searchsorted(edges, x), minlength=len(expected))
    return stats.chisquare(observed, expected).pvalue


def independence(x, lag=1):
    """The p-value of a contingency test on disjoint pairs of values, `lag` apart."""
    cell = np.searchsorted(np.unique(np.quantile(x, [0.2, 0.4, 0.6, 0.8])), x)
    first, second = cell[: len(x) // (2 * lag) * 2 * lag].reshape(-1, 2, lag).swapaxes(0, 1)
    table = stats.contingency.crosstab(first.ravel(), second.ravel()).count
    return stats.chi2_contingency(table).pvalue


def evidence(sampler, count=60_000):
    """The smallest p-value among the fit to the sampler's target and two tests of independence."""
    x = sampler.draw(count)
    assert len(x) == count
    p = fit(x, sampler.target)
    return p and min(p, independence(x), independence(x, 2))


def constant(value):
    return lambda count: np.full(count, value)


def with_extremes(seed=0):
    """Sound uniforms, of which a tenth are replaced by exactly 0 or 1."""
    rng = np.random.default_rng(seed)

    def floats(count):
        u = rng.random(count)
        return np.where(rng.random(count) < 0.1, u.round(), u)

    return floats


def finite(values):
    """A source that yields these values, and then ends."""
    rest = np.asarray(values, dtype=float)

    def floats(count):
        nonlocal rest
        part, rest = rest[:count], rest[count:]
        return part

    return floats
