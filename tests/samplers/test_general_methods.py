"""The methods that take a user's own law."""

import math

import numpy as np
import pytest
from sampler_checks import constant, evidence, finite, fit, independence
from scipy import special, stats

from rngtest import InputError, samplers
from rngtest.samplers import _base


def bell(x):
    return np.exp(-x * x / 2)


def two_humps(x, apart=6):
    return np.logaddexp(-x * x / 2, -((x - apart) ** 2) / 2)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_base, "_PATIENCE", 50_000)


@pytest.mark.parametrize(
    ("cdf", "support", "law"),
    [
        (special.ndtr, None, stats.norm()),
        (lambda x: special.ndtr((x - 1e6) * 1e2), None, stats.norm(1e6, 1e-2)),
        (lambda x: 0.5 + np.arctan(x) / np.pi, None, stats.cauchy()),
        (lambda x: 0.5 + x / np.sqrt(2 + x * x) / 2, None, stats.t(2)),
        (lambda x: x**0.1, (0, 1), stats.powerlaw(0.1)),
        (lambda x: 1 - x**-0.5, (1, np.inf), stats.pareto(0.5)),
        (np.exp, (-np.inf, 0), stats.weibull_max(1)),
    ],
)
def test_numerical_inversion_against_scipy(cdf, support, law):
    u = np.append(np.random.default_rng(1).random(5000), [1e-6, 1 - 1e-6])
    sampler = samplers.inversion(cdf, support=support, uniform=finite(u))
    x = sampler.draw(len(u))
    np.testing.assert_allclose(x, law.ppf(u), rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(sampler.target.cdf(x), u, atol=1e-8)
    assert sampler.target.ppf(0.3) == pytest.approx(law.ppf(0.3))


def test_numerical_inversion_with_a_jump_and_a_gap():
    def cdf(x):
        return x.clip(0, 1) / 4 + (x >= 2) / 2 + (x - 3).clip(0, 1) / 4

    u = np.random.default_rng(1).random(2000)
    x = samplers.inversion(cdf, uniform=finite(u)).draw(len(u))
    np.testing.assert_allclose(x, np.where(abs(u - 0.5) < 0.25, 2, 4 * u), rtol=1e-12)


@pytest.mark.parametrize(
    ("law", "dtype"),
    [
        (stats.gamma(2), np.float64),
        (stats.binom(9, 0.4), np.int64),
        (stats.rv_discrete(values=([1, 1.5, 2], [0.6, 0.2, 0.2])), np.float64),
    ],
)
def test_inversion_of_a_scipy_law(law, dtype):
    sampler = samplers.inversion(law, seed=1)
    assert sampler.target is law
    assert sampler.draw(1).dtype == dtype
    assert evidence(sampler, 10_000) > 1e-4


def test_inversion_of_the_newer_classes():
    assert fit(samplers.inversion(stats.Normal(mu=2), seed=1).draw(10_000), stats.norm(2)) > 1e-3


def test_mixture_against_numpy():
    sampler = samplers.mixture([stats.norm(), stats.expon(5), stats.cauchy()], [3, 1, 0], seed=1)
    rng = np.random.default_rng(1)
    x = np.where(
        rng.random(20_000) < 0.75, rng.normal(size=20_000), 5 + rng.exponential(size=20_000)
    )
    assert fit(x, sampler.target) > 1e-3
    assert evidence(sampler) > 1e-4
    assert sampler.target.mean() == pytest.approx(1.5)
    assert sampler.target.isf(1e-30) == pytest.approx(5 + math.log(0.25e30))


def test_discrete_mixture():
    sampler = samplers.mixture([stats.bernoulli(0.5), stats.poisson(7)], [1, 1], seed=1)
    assert sampler.draw(1).dtype == np.int64
    assert sampler.target.pmf(0) == pytest.approx(0.25 + math.exp(-7) / 2)
    assert sampler.target.ppf([0.1, 0.3]).tolist() == [0, 1]
    assert evidence(sampler, 15_000) > 1e-4


def test_squeezes_spare_the_density_and_change_nothing():
    calls = []

    def density(x):
        calls.append(len(x))
        return bell(x)

    arguments = density, stats.cauchy(), math.sqrt(2 * math.pi) * 1.520347
    plain = samplers.rejection(*arguments, seed=1)
    x, without = plain.draw(30_000), sum(calls)
    squeezed = samplers.rejection(
        *arguments,
        squeeze=lambda x: 1 - x * x / 2,
        upper_squeeze=lambda x: 1 / (1 + x * x / 2),
        seed=1,
    )
    np.testing.assert_array_equal(squeezed.draw(30_000), x)
    assert sum(calls) - without < without / 2
    assert fit(x, stats.norm()) > 1e-3
    assert plain.target == samplers.Density(density, (-np.inf, np.inf))


def test_rejection_calls_the_density_only_on_its_support():
    sampler = samplers.rejection(np.sqrt, stats.norm(), 4.2, support=(0, 1), seed=1)
    assert fit(sampler.draw(20_000), stats.powerlaw(1.5)) > 1e-3


@pytest.mark.parametrize(
    ("density", "options", "law"),
    [
        (bell, {}, stats.norm()),
        (bell, {"r": 0.5}, stats.norm()),
        (bell, {"box": (1, -0.86, 0.86)}, stats.norm()),
        (lambda x: 1 / (1 + x * x), {}, stats.cauchy()),
        (lambda x: x**-1.5, {"support": (1, np.inf), "r": 3, "center": 1}, stats.pareto(0.5)),
        (lambda x: bell((x - 1e3) * 1e3), {"center": 1e3}, stats.norm(1e3, 1e-3)),
        (lambda x: x, {"support": (0, 1)}, stats.powerlaw(2)),
    ],
)
def test_ratio_of_uniforms(density, options, law):
    assert fit(samplers.ratio_of_uniforms(density, **options, seed=1).draw(50_000), law) > 1e-4


def test_ratio_of_uniforms_in_several_dimensions():
    law = stats.multivariate_normal([1, 2, 3], [[1, 0.5, 0], [0.5, 2, -0.6], [0, -0.6, 1]])
    sampler = samplers.ratio_of_uniforms(law.pdf, center=law.mean, r=0.5, seed=1)
    assert evidence(samplers.multivariate_normal(law.mean, law.cov).reduced(sampler.draw)) > 1e-4


@pytest.mark.parametrize("tangents", [False, True])
@pytest.mark.parametrize(
    ("h", "slope", "support", "law"),
    [
        (lambda x: -abs(x), lambda x: -np.sign(x), (-np.inf, np.inf), stats.laplace()),
        (lambda x: -x - np.exp(-x), lambda x: np.exp(-x) - 1, (-np.inf, np.inf), stats.gumbel_r()),
        (lambda x: 5000 - (x - 1e4) ** 2 * 5e3, lambda x: (1e4 - x) * 1e4, (-np.inf, np.inf),
         stats.norm(1e4, 0.01)),
        (lambda x: np.log(bell(x)), np.negative, (-np.inf, np.inf), stats.norm()),
        (lambda x: -x * x / 2, np.negative, (8, 9), stats.truncnorm(8, 9)),
        (stats.expon.logpdf, lambda x: -1.0, (-np.inf, np.inf), stats.expon()),
    ],
)  # fmt: skip
def test_adaptive_rejection(h, slope, support, law, tangents):
    derivative = slope if tangents else None
    sampler = samplers.adaptive_rejection(h, derivative=derivative, support=support, seed=1)
    assert fit(sampler.draw(100_000), law) > 1e-4
    assert sampler.acceptance_rate > 0.9
    assert 0.1 < sampler.target.function(np.array([law.median()]))[0] < 10


def test_the_envelope_adapts():
    sampler = samplers.create("adaptive-rejection:normal,envelope=secant", seed=1)
    sampler.draw(1)
    first = sampler.acceptance_rate
    sampler.draw(10**6)
    assert first < 0.8 < 0.98 < sampler.acceptance_rate


def test_metropolis_hastings_on_a_users_density():
    def chain(thin):
        return samplers.metropolis_hastings(bell, stats.cauchy(), thin=thin, seed=1)

    x = chain(20).draw(10_000)
    assert min(fit(x, stats.norm()), independence(x)) > 1e-3
    assert independence(chain(1).draw(10_000)) < 1e-20


def test_gibbs_pairs():
    assert evidence(samplers.gibbs(rho=-0.7, thin=15, seed=1).reduced()) > 1e-4
    assert evidence(samplers.gibbs(rho=-0.7, seed=1).reduced()) < 1e-20


CAUCHY = stats.cauchy()
# fmt: off
BAD = [
    (lambda: samplers.rejection(bell, CAUCHY, 3.7), "density is above the envelope"),
    (lambda: samplers.create("rejection:poisson,bound=1.5"), "density is above the envelope"),
    (lambda: samplers.rejection(bell, CAUCHY, 4, squeeze=lambda x: 1.001 * bell(x)), "squeeze is"),
    (lambda: samplers.rejection(bell, CAUCHY, 4, upper_squeeze=lambda x: 0.5), "upper_squeeze"),
    (lambda: samplers.rejection(bell, stats.expon(), 4, support=(-1, 1)), "misses part"),
    (lambda: samplers.rejection(bell, stats.poisson(3), 4), "must be continuous"),
    (lambda: samplers.rejection(bell, stats.gamma(-1), 4), "invalid parameters"),
    (lambda: samplers.rejection(bell, stats.gamma, 4), "with its parameters"),
    (lambda: samplers.rejection(bell, CAUCHY, -1), "above 0"),
    (lambda: samplers.rejection(np.sin, CAUCHY, 1e9), "density is -"),
    (lambda: samplers.rejection(np.sqrt, CAUCHY, 1e9), "density is nan"),
    (lambda: samplers.rejection(math.exp, CAUCHY, 4), "numpy.vectorize"),
    (lambda: samplers.rejection(np.zeros_like, CAUCHY, 4), "accepted none"),
    (lambda: samplers.metropolis_hastings(np.zeros_like, CAUCHY), "accepted none"),
    (lambda: samplers.create("polar", constant(0.0)), "accepted none"),
    (lambda: samplers.create("rejection:normal", constant(1.0)), "accepted none"),
    (lambda: samplers.create("transformation:t", constant(1.0)), "accepted none"),
    (lambda: samplers.ratio_of_uniforms(bell, box=(1, -0.8, 0.8)), "above the envelope"),
    (lambda: samplers.ratio_of_uniforms(bell, box=(0.9, -1, 1)), "above the envelope"),
    (lambda: samplers.ratio_of_uniforms(bell, box=(1, 1, 2)), "around 0"),
    (lambda: samplers.ratio_of_uniforms(np.zeros_like), "set center"),
    (lambda: samplers.ratio_of_uniforms(np.ones_like), "envelope|accepted none"),
    (lambda: samplers.adaptive_rejection(two_humps), "not log-concave"),
    (lambda: samplers.adaptive_rejection(stats.t(30).logpdf), "not log-concave"),
    (lambda: samplers.adaptive_rejection(stats.gamma(0.9).logpdf), "not log-concave"),
    (lambda: samplers.adaptive_rejection(lambda x: two_humps(x, 90)), "not log-concave"),
    (lambda: samplers.adaptive_rejection(lambda x: -x * x, derivative=np.negative), "derivative"),
    (lambda: samplers.adaptive_rejection(np.zeros_like), "does not fall"),
    (lambda: samplers.adaptive_rejection(lambda x: x), "does not fall|too narrow"),
    (lambda: samplers.inversion(lambda x: special.ndtr(x) / 2), "must be 1"),
    (lambda: samplers.inversion(special.ndtr, support=(0, np.inf)), "must be 0"),
    (lambda: samplers.inversion(lambda x: x + np.sin(2 * np.pi * x), support=(0, 1)), "never fall"),
    (lambda: samplers.inversion("norm"), "SciPy distribution"),
    (lambda: samplers.mixture([CAUCHY], [1, 1]), "one for each weight"),
    (lambda: samplers.mixture([CAUCHY, stats.poisson(1)], [1, 1]), "all continuous"),
    (lambda: samplers.alias([0, 0]), "a positive one"),
]
# fmt: on


@pytest.mark.parametrize(("make", "message"), BAD)
def test_bad_input(make, message, impatient):
    with pytest.raises(InputError, match=message):
        make().draw(20_000)
