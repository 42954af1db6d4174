"""Vectors and processes: their moments, and their reductions on others' samplers."""

from functools import partial

import numpy as np
import pytest
from sampler_checks import evidence, finite, fit
from scipy import stats

import rngtest
from rngtest import InputError, samplers

MEAN = np.array([1.0, -2, 30])
COV = np.array([[4, 1.2, -0.4], [1.2, 1, 0.1], [-0.4, 0.1, 0.5]])
OTHER = COV + 0.3 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
SINGULAR = np.array([[1.0, 1, 0, 2], [1, 1, 0, 2], [0, 0, 0, 0], [2, 2, 0, 5]])
SHIFTS = np.array([[1.0, 0, 1], [2, -1, 0]])


def directions(rng, n, d=4):
    return stats.uniform_direction(d).rvs(n, random_state=rng)


def from_cube(rng, n):
    x = rng.uniform(-1, 1, (n, 4))
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def scatter(rng, n, df, shifts=0.0, cov=COV):
    x = rng.multivariate_normal(np.zeros(len(cov)), cov, (n, df))
    x[:, :2] += shifts
    return x.swapaxes(1, 2) @ x


def arrivals(rng, n, mean, power=1.0):
    return [5 * rng.random(k) ** power for k in rng.poisson(mean, n)]


def in_disc(rng, n, rate, squash=1.0):
    squares = (rng.uniform(-2, 2, (k, 2)) for k in rng.poisson(16 * rate, n))
    return [p[np.hypot(*p.T) < 2] * [1, squash] for p in squares]


def walk(rng, n, drift, sigma):
    steps = rng.normal(drift * 0.4, sigma * 0.4**0.5, (n, 5))
    return np.column_stack([np.zeros(n), steps.cumsum(axis=1)])


# The claimed law, someone else's sampler with a parameter, its right value, and wrong ones.
# fmt: off
CASES = {
    "normal": (partial(samplers.multivariate_normal, MEAN, COV),
               lambda r, n, cov: r.multivariate_normal(MEAN, cov, n), COV, [OTHER, 1.2 * COV]),
    "singular": (partial(samplers.multivariate_normal, 3, SINGULAR),
                 lambda r, n, e: r.multivariate_normal([3] * 4, SINGULAR + e * np.eye(4), n),
                 0, [1e-6]),
    "t": (partial(samplers.multivariate_t, MEAN, COV, 4),
          lambda r, n, law: stats.multivariate_t(MEAN, *law).rvs(n, random_state=r),
          (COV, 4), [(COV, 7), (OTHER, 4)]),
    "sphere": (partial(samplers.spherical, 4), lambda r, n, f: f(r, n),
               directions, [from_cube, lambda r, n: 1.01 * directions(r, n)]),
    "elliptical": (partial(samplers.elliptical, MEAN, COV, stats.chi(3)),
                   lambda r, n, cov: r.multivariate_normal(MEAN, cov, n), COV, [OTHER, 1.2 * COV]),
    "multinomial": (partial(samplers.multinomial, 12, [0.2, 0, 0.5, 0.3]),
                    lambda r, n, law: r.multinomial(*law, n), (12, [0.2, 0, 0.5, 0.3]),
                    [(12, [0.2, 0, 0.47, 0.33]), (11, [0.2, 0, 0.5, 0.3])]),
    "dirichlet": (partial(samplers.dirichlet, [0.5, 2, 3]),
                  lambda r, n, alpha: r.dirichlet(alpha, n), [0.5, 2, 3], [[0.5, 2, 3.4]]),
    "wishart": (partial(samplers.wishart, 5, COV),
                lambda r, n, law: stats.wishart(*law).rvs(n, random_state=r),
                (5, COV), [(5.5, COV), (5, OTHER)]),
    "few-vectors": (partial(samplers.wishart, 2, COV), scatter, 2, [3]),
    "noncentral": (partial(samplers.wishart, 4, COV, means=SHIFTS),
                   lambda r, n, law: scatter(r, n, *law), (4, SHIFTS), [(5, SHIFTS), (4, 0)]),
    "sorted": (partial(samplers.order_statistics, 6),
               lambda r, n, k: np.sort(r.random((n, k)))[:, :6], 6, [7]),
    "line": (partial(samplers.poisson_process, 4, 5),
             lambda r, n, law: arrivals(r, n, *law), (20, 1), [(22, 1), (20, 2), (0, 1)]),
    "time-change": (partial(samplers.poisson_time_change, np.square, 5),
                    lambda r, n, law: arrivals(r, n, *law), (25, 0.5), [(28, 0.5), (25, 1)]),
    "thinning": (partial(samplers.poisson_thinning, lambda t: 2 * t, 10, 5),
                 lambda r, n, law: arrivals(r, n, *law), (25, 0.5), [(30, 0.5), (25, 1)]),
    "disc": (partial(samplers.poisson_disc, 2, 2),
             lambda r, n, law: in_disc(r, n, *law), (2, 1), [(2.4, 1), (2, 0.7)]),
    "brownian": (partial(samplers.brownian_motion, 5, 2, drift=1, sigma=3),
                 lambda r, n, law: walk(r, n, *law), (1, 3), [(1.4, 3), (1, 3.2)]),
    "geometric": (partial(samplers.geometric_brownian_motion, 5, 2, start=9, mu=0.1, sigma=0.4),
                  lambda r, n, drift: 9 * np.exp(walk(r, n, drift, 0.4)), 0.02, [0.1]),
}
# fmt: on


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_reduction_passes_the_right_law_and_exposes_wrong_ones(case):
    claimed, draw, right, wrong = CASES[case]
    rng = np.random.default_rng(1)

    def p(parameter):
        return evidence(claimed().reduced(lambda n: draw(rng, n, parameter)))

    assert p(right) > 1e-5
    assert max(map(p, wrong)) < 1e-10


@pytest.mark.parametrize("case", CASES)
def test_reference_passes_its_reduction(case):
    assert evidence(CASES[case][0](seed=2).reduced(), 30_000) > 1e-4


@pytest.mark.parametrize(
    ("method", "cov"),
    [(method, cov) for method in ("cholesky", "eigen", "conditioning") for cov in (COV, SINGULAR)]
    + [("precision", COV)],
)
def test_normal_methods_in_any_units(method, cov):
    units = np.array([1e-9, 1, 1e9, 1])[: len(cov)]
    sampler = samplers.multivariate_normal(0, cov * np.outer(units, units), method=method, seed=1)
    np.testing.assert_allclose(np.cov((sampler.draw(100_000) / units).T), cov, atol=0.06)
    assert evidence(sampler.reduced(), 20_000) > 1e-4


def test_normal_from_a_precision_matrix():
    x = samplers.multivariate_normal(MEAN, precision=np.linalg.inv(COV), seed=1).draw(50_000)
    assert fit(((x - MEAN) @ np.linalg.inv(COV) * (x - MEAN)).sum(axis=1), stats.chi2(3)) > 1e-3


def test_wishart_quadratic_form():
    w, a = samplers.wishart(6, COV, means=SHIFTS, seed=1).draw(20_000), np.array([1, 2, -1])
    variance = a @ COV @ a
    assert fit(w @ a @ a / variance, stats.ncx2(6, ((SHIFTS @ a) ** 2).sum() / variance)) > 1e-3


@pytest.mark.parametrize(
    "sampler",
    [
        samplers.wishart(2.1, COV, seed=1),
        samplers.multivariate_normal(1e9, COV, seed=1),
        samplers.brownian_motion(1000, drift=1e8, seed=1),
    ],
)
def test_rounding_leaves_no_ties_in_a_reduction(sampler):
    reduced = sampler.reduced()
    x = reduced.draw(300_000)
    assert len(np.unique(x)) == len(x)
    assert fit(x, reduced.target) > 1e-4


@pytest.mark.parametrize(
    ("sampler", "mean"),
    [
        (samplers.poisson_process(2, 3, seed=1), 6),
        (samplers.poisson_time_change(np.square, 3, seed=1), 9),
        (samplers.poisson_thinning(lambda t: 2.0 * (t > 1), 2.5, 3, seed=1), 4),
        (samplers.poisson_disc(0.5, 2, seed=1), 2 * np.pi),
    ],
)
def test_process_counts(sampler, mean):
    assert fit(np.array([len(path) for path in sampler.draw(20_000)]), stats.poisson(mean)) > 1e-3


def test_brownian_covariance():
    paths, times = samplers.brownian_motion(6, 3, seed=1).draw(100_000), np.linspace(0, 3, 7)
    np.testing.assert_allclose(np.cov(paths.T), np.minimum.outer(times, times), atol=0.05)


def test_a_users_function_may_end():
    values = finite(np.random.default_rng(1).normal(size=3000))
    reduced = samplers.multivariate_normal(0, np.eye(3)).reduced(
        lambda n: values(3 * n).reshape(-1, 3)
    )
    assert [len(reduced.draw(2000)) for _ in range(3)] == [2000, 1000, 0]


@pytest.mark.parametrize("stray", [-0.1, 5.1, np.nan])
def test_a_point_outside_the_window_reduces_to_nan(stray):
    reduced = samplers.poisson_process(1, 5).reduced(lambda n: [[1, stray]] * n)
    assert np.isnan(reduced.draw(3)).any()


# fmt: off
BAD = [
    (lambda: samplers.multivariate_normal(0, [[1, 2], [2, 1]]), "not positive semi-definite"),
    (lambda: samplers.multivariate_normal(0, [[1e9, 0], [0, -1e-9]]), "not positive semi-definite"),
    (lambda: samplers.multivariate_normal(0, [[1, 0.5], [0, 1]]), "symmetric"),
    (lambda: samplers.multivariate_normal(0, [[1, 0, 0], [0, 1, 0]]), "square"),
    (lambda: samplers.multivariate_normal(0, [[np.nan]]), "finite"),
    (lambda: samplers.multivariate_normal(0, [[0]]), "nothing is random"),
    (lambda: samplers.multivariate_normal([0, 0], COV), "2 entries"),
    (lambda: samplers.multivariate_normal(0), "either cov or precision"),
    (lambda: samplers.multivariate_normal(0, SINGULAR, method="precision"), "singular"),
    (lambda: samplers.spherical(3, stats.norm()), "positive numbers"),
    (lambda: samplers.dirichlet([1, 0]), "above 0"),
    (lambda: samplers.wishart(1, COV, means=SHIFTS), "at most df rows"),
    (lambda: samplers.poisson_thinning(lambda t: t, 2, 5), "above the envelope"),
    (lambda: samplers.poisson_time_change(lambda t: t + 1, 5), "must be 0"),
    (lambda: samplers.poisson_time_change(np.sin, 2.5), "never fall"),
    (lambda: samplers.spherical().reduced(lambda n: np.zeros((3, n))), "shape"),
    (lambda: samplers.spherical().reduced(np.zeros((5, 3))), "function"),
    (lambda: samplers.poisson_disc().reduced(lambda n: [[1.0, 2.0]] * n), r"\(k, 2\)"),
]
# fmt: on


@pytest.mark.parametrize(("make", "message"), BAD)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make().draw(10)


@pytest.mark.parametrize("alpha", [[0.06, 0.06, 0.06, 0.06], [0.001, 0.01, 2], [0.5, 0.02]])
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_dirichlet_draws_with_exact_zeros(alpha, dtype):
    rng, reference = np.random.default_rng(1), samplers.dirichlet(alpha)

    def verdict(factor):
        stream = reference.reduced(
            lambda n: rng.dirichlet(factor * np.array(alpha), n).astype(dtype)
        )
        return rngtest.run(stream, count=2**17, workers=1).verdict

    assert (verdict(1), verdict(1.5)) == ("pass", "fail")
