"""Chains, time series and point processes, against what is known of them in closed form."""

import numpy as np
import pytest
from sampler_checks import evidence, fit
from scipy import stats

import rngtest
from rngtest import samplers
from rngtest.generators import create as create_generator


@pytest.mark.parametrize("name", ["slice", "adaptive-rejection-metropolis"])
def test_chains_against_the_mixture(name):
    x = samplers.create(f"{name}:weights=1/2/1,mu=-3/0/4,sigma=0.5/1/1.5", seed=1).draw(400_000)
    parts = [stats.norm(-3, 0.5), stats.norm(0, 1), stats.norm(0, 1), stats.norm(4, 1.5)]
    assert stats.kstest(x[::40], lambda x: sum(p.cdf(x) for p in parts) / 4).pvalue > 1e-3
    assert np.corrcoef(x[:-1], x[1:])[0, 1] > 0.01
    thinned = samplers.create(f"{name}:weights=1/2/1,mu=-3/0/4,sigma=0.5/1/1.5,thin=7", seed=1)
    np.testing.assert_array_equal(thinned.draw(20_000), x[6::7][:20_000])


def test_arms_is_plain_adaptive_rejection_on_a_log_concave_density():
    sampler = samplers.create("adaptive-rejection-metropolis:weights=1,mu=3,sigma=2", seed=1)
    assert len(np.unique(sampler.draw(20_000))) == 20_000
    assert evidence(sampler) > 1e-4


def test_arma_against_its_autocovariance():
    x = samplers.arima([0.5], [0.4], sigma=2, steps=30, seed=1).draw(40_000)
    variance = 4 * (1 + 2 * 0.5 * 0.4 + 0.4**2) / (1 - 0.5**2)
    lag_one = 4 * (1 + 0.5 * 0.4) * (0.5 + 0.4) / (1 - 0.5**2)
    found = [np.mean(x[:, -1] * x[:, -1 - lag]) for lag in range(3)]
    np.testing.assert_allclose(found, [variance, lag_one, 0.5 * lag_one], rtol=0.05)


def test_arima_is_arma_summed():
    summed = samplers.arima(d=2, seed=1).draw(5)
    np.testing.assert_allclose(
        summed, samplers.arima(seed=1).draw(5).cumsum(1).cumsum(1), atol=1e-9
    )


def test_garch_against_its_moments():
    x = samplers.garch(0.3, 0.1, 0.7, steps=40, seed=1).draw(40_000)[:, 20:]
    assert x.var() == pytest.approx(0.3 / 0.2, rel=0.02)
    kurtosis = 3 * (1 - 0.8**2) / (1 - 0.8**2 - 2 * 0.1**2)
    assert stats.kurtosis(x, None, fisher=False) == pytest.approx(kurtosis, abs=0.04)


def test_cox_arrivals_are_in_order_and_uniform():
    paths = samplers.cox_process(2, 1.5, 4, seed=1).draw(5000)
    assert all((np.diff(path) > 0).all() for path in paths)
    assert fit(np.concatenate(paths), stats.uniform(0, 4)) > 1e-4
    assert fit(np.array([len(path) for path in paths]), stats.nbinom(2, 1 / 7)) > 1e-4


def distances(points):
    apart = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    return np.hypot(*np.minimum(apart, 1 - apart).T)


def test_thomas_against_its_counts_and_ripleys_k():
    sampler = samplers.thomas_process(4, 3, 0.04, seed=1)
    target = sampler.reduced().target
    assert (target.mean(), target.var()) == pytest.approx((12, 12 * (1 + 3)))
    assert target.pmf(0) == pytest.approx(np.exp(-4 * (1 - np.exp(-3))))
    close = np.mean([(distances(points) < 0.06).sum() for points in sampler.draw(8000)])
    k = np.pi * 0.06**2 + (1 - np.exp(-(0.06**2) / (4 * 0.04**2))) / 4
    assert close == pytest.approx(12**2 * k / 2, rel=0.04)


def test_strauss_with_a_hard_core_has_no_close_pair():
    patterns = samplers.strauss_process(30, 0, 0.1, seed=1).draw(300)
    assert 0.1 <= min(distances(points).min() for points in patterns) < 0.1005


def test_strauss_counts_where_every_pair_is_close():
    counts = [len(points) for points in samplers.strauss_process(6, 0.7, 1, seed=1).draw(10_000)]
    n = np.arange(30)
    p = stats.poisson.pmf(n, 6) * 0.7 ** (n * (n - 1) / 2)
    assert fit(np.array(counts), stats.rv_discrete(values=(n, p / p.sum()))) > 1e-4


@pytest.mark.parametrize(
    ("claimed", "real"),
    [
        (samplers.arima, {"ma": 0.2}),
        (samplers.garch, {"omega": 0.12}),
        (samplers.cox_process, {"shape": 6, "scale": 1}),
        (samplers.thomas_process, {"parents": 3, "children": 2}),
        (samplers.strauss_process, {"gamma": 0.7}),
    ],
)
def test_a_reduction_finds_another_law(claimed, real):
    assert evidence(claimed().reduced(claimed(**real, seed=1).draw), 20_000) < 1e-8


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("process:arma,ar=0.8/0.5", "explodes"),
        ("process:arma,ma=2", "recovered"),
        ("process:garch,alpha=0.3", "below 1"),
        ("slice:width=1e-9", "width"),
        ("slice:mu=1/2/3", "one length"),
    ],
)
def test_bad_spec(spec, message):
    with pytest.raises(rngtest.InputError, match=message):
        samplers.create(spec)


@pytest.mark.parametrize(("width", "a"), [(48, 44485709377909), (64, 2862933555777941757)])
def test_prime_streams_against_python_integers(width, a):
    for stream, prime in ((0, 3), (3, 11), (9998, 104_729)):
        x, expected = 77, []
        for _ in range(5):
            x = (a * x + prime) % 2**width
            expected.append(x >> width - 32)
        named = create_generator(f"prime-lcg:width={width},stream={stream}", 77)
        jumped = create_generator(f"prime-lcg:width={width}", 77).jumped(stream)
        assert named.integers(5).tolist() == jumped.integers(5).tolist() == expected


def test_prime_streams_depend_on_each_other():
    assert rngtest.streams("prime-lcg", "jump", bytes="1MiB", workers=1).verdict == "fail"
