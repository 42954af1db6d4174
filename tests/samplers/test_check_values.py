"""Published figures, exact tails, and the samplers that must fail."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampler_checks import constant, finite, fit, independence
from scipy import stats

from rngtest.samplers import _variates, create
from rngtest.samplers._alias import alias_table
from rngtest.samplers._uniforms import Uniforms
from rngtest.samplers._ziggurat import layer_widths


@pytest.mark.parametrize(("mu", "median"), [(1, 1.20017369), (-10, 0.06841184)])
def test_median_of_a_truncated_normal(mu, median):
    x = create(f"inversion:truncated-normal,mu={mu}", constant(0.5)).draw(1)
    assert x[0] == pytest.approx(median, abs=5e-9)


@pytest.mark.parametrize(
    ("spec", "proposals"),
    [
        ("polar", 4 / math.pi),
        ("polar:cauchy", 4 / math.pi),
        ("rejection:normal", 1.520347),
        ("rejection:half-normal", math.sqrt(2 * math.e / math.pi)),
        ("rejection:poisson", 2),
        ("rejection:beta", 2.669744),
        ("rejection:beta-from-beta", 1.671808),
        ("rejection:truncated-exponential", 2 / (1 - math.exp(-2))),
        ("ratio-of-uniforms:normal", 1.368793),
        ("ratio-of-uniforms:rayleigh", 1 / 0.5962),
    ],
)
def test_proposals_a_draw(spec, proposals):
    sampler, n = create(spec, seed=1), 10**6
    assert sampler.acceptance_rate is None
    sampler.draw(n)
    error = math.sqrt(proposals * (proposals - 1) / (n / 2 if spec == "polar" else n))
    assert 1 / sampler.acceptance_rate == pytest.approx(proposals, abs=4 * error)


@pytest.mark.parametrize(("layers", "r"), [(6, 2.176059), (128, 3.442620), (256, 3.654153)])
def test_ziggurat_tail_start(layers, r):
    widths = layer_widths(layers)
    assert widths[1] == pytest.approx(r, abs=5e-7)
    heights = np.append(0, np.exp(-(widths[1:] ** 2) / 2))
    np.testing.assert_allclose(widths[:-1] * np.diff(heights), widths[0] * heights[1], rtol=1e-10)


def test_six_layers_against_mpmath():
    def overshoot(r):
        x, height = r, mpmath.npdf(r)
        area = r * height + mpmath.ncdf(-r)
        for _ in range(4):
            height += area / x
            x = mpmath.sqrt(-2 * mpmath.log(height / mpmath.npdf(0)))
        return height + area / x - mpmath.npdf(0)

    r = layer_widths(6)[1]
    assert r == pytest.approx(float(mpmath.findroot(overshoot, 2.18)), abs=1e-12)
    # The quoted figure is only as close to the root as R's uniroot gets by default.
    assert r == pytest.approx(2.176047, abs=2e-5)


def test_ziggurat_tail_against_scipy():
    x = abs(create("ziggurat:layers=6", seed=1).draw(10**6))
    assert stats.kstest(x[x > 2.2], stats.truncnorm(2.2, np.inf).cdf).pvalue > 1e-3
    assert stats.binomtest(int((x > 2.2).sum()), len(x), 2 * stats.norm.sf(2.2)).pvalue > 1e-3


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=50).filter(any))
def test_alias_table_gives_back_the_probabilities(weights):
    p = np.array(weights) / sum(weights)
    keep, other = alias_table(p)
    back = (keep + np.bincount(other, 1 - keep, len(p))) / len(p)
    np.testing.assert_allclose(back, p, atol=1e-14)
    assert not back[p == 0].any()


@pytest.mark.parametrize(
    "name",
    [
        *["exponential", "cauchy", "weibull", "pareto", "geometric", "numerical", "poisson"],
        *["poisson,mu=3000", "truncated-normal", "truncated-normal,mu=-10"],
    ],
)
def test_inversion_is_exact_far_into_both_tails(name):
    tail = 2.0 ** -np.arange(2, 37)
    sampler = create(f"inversion:{name}", finite([*tail, *(1 - tail)]))
    low, high = sampler.draw(70).reshape(2, -1)
    law = sampler.target
    if low.dtype == np.int64:
        assert ((law.cdf(low - 1) <= tail) & (tail <= law.cdf(low))).all()
        assert ((law.sf(high) <= tail) & (tail <= law.sf(high - 1))).all()
    else:
        np.testing.assert_allclose([law.cdf(low), law.sf(high)], [tail, tail], rtol=1e-3)


def test_two_coarse_uniforms_reach_both_tails_of_the_normal():
    x = create("inversion:normal", finite([0, 2.0**-20, 1 - 2.0**-27, 1 - 2.0**-20])).draw(2)
    np.testing.assert_allclose(x, [stats.norm.ppf(2.0**-47), stats.norm.isf(2.0**-47)])


def test_remote_truncated_normal_keeps_its_resolution():
    u = 0.5 + np.arange(100) * 2.0**-49
    x = create("inversion:truncated-normal,mu=-1000", finite(u)).draw(100)
    assert (np.diff(x) > 0).all()


@pytest.mark.parametrize(("n", "p"), [(64, 0.5), (65, 0.99), (1000, 0.003), (10**9, 0.7)])
def test_binomial_by_splitting_against_scipy(n, p):
    u = Uniforms(np.random.default_rng(1).random)
    assert fit(_variates.binomial(u, np.full(30_000, n), p), stats.binom(n, p)) > 1e-4


@pytest.mark.parametrize("mu", [0.1, 64, 65, 1000, 1e9])
def test_poisson_by_splitting_against_scipy(mu):
    u = Uniforms(np.random.default_rng(1).random)
    assert fit(_variates.poisson(u, np.full(100_000, float(mu))), stats.poisson(mu)) > 1e-4


@pytest.mark.parametrize("spec", ["gibbs", "metropolis-hastings"])
def test_chains_have_the_right_marginal_but_are_dependent(spec):
    sampler = create(spec, seed=1)
    x = sampler.draw(10**6)
    assert independence(x[:50_000]) < 1e-100
    assert fit(x[::30], sampler.target) > 1e-3
    assert independence(x[::30]) > 1e-3


@pytest.mark.parametrize("spec", ["wrong:sum-of-12", "wrong:modulo"])
def test_wrong_shapes(spec):
    sampler = create(spec, seed=1)
    assert fit(sampler.draw(10**6), sampler.target) < 1e-20


def test_floor_favours_a_residue():
    x = create("wrong:floor", seed=1).draw(10**4)
    assert stats.chisquare(np.bincount(x % 3)).pvalue < 1e-100


def test_box_muller_on_randu_puts_triples_on_planes():
    def spread(spec):
        x, y = create(spec, seed=1).draw(4000).reshape(-1, 2).T
        first, second = np.exp(-(x * x + y * y) / 2), np.arctan2(y, x) / (2 * np.pi)
        plane = 9 * first[:-1] - 6 * second[:-1] + first[1:]
        return abs(plane - plane.round()).max()

    assert spread("wrong:box-muller-randu") < 1e-6
    assert spread("box-muller") > 0.49
