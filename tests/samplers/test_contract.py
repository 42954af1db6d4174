"""What every named sampler must do."""

import contextlib
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampler_checks import constant, evidence, finite, fit, with_extremes
from scipy import stats

from rngtest import InputError, samplers
from rngtest.generators import create as create_generator
from rngtest.samplers import _base, _registry, create
from rngtest.samplers._catalogue import SAMPLERS

CHAINS = ["gibbs", "metropolis-hastings", "slice", "adaptive-rejection-metropolis"]
CORRECT = [name for name in SAMPLERS if not name.startswith("wrong:") and name not in CHAINS]
VARIANTS = """
    inversion:exponential,scale=3 inversion:cauchy,loc=2,scale=3 inversion:weibull,c=0.5,scale=2
    inversion:pareto,b=0.5,scale=2 inversion:geometric,p=1e-6 inversion:table,p=0/3/0/1/1/0
    inversion:poisson,mu=0.01 inversion:poisson,mu=1e5 inversion:numerical,a=0.1
    inversion:truncated-normal,mu=-30 inversion:truncated-normal,low=4,high=5,sigma=2
    inversion:truncated-normal,low=-inf,high=-8 inversion:truncated-normal,low=-1,high=1.5
    transformation:t,df=0.5 transformation:beta,a=0.2,b=0.4 transformation:noncentral-chi2,df=1
    mixture:negative-binomial,n=0.5,p=0.001 mixture:noncentral-chi2,df=0.5,nc=1000
    alias:p=0/3/0/1/1/0 rejection:beta,a=1,b=1 ziggurat:layers=2 ziggurat:layers=6
    ratio-of-uniforms:normal,r=0.5 ratio-of-uniforms:rayleigh,r=2 ratio-of-uniforms:gamma,a=1
    ratio-of-uniforms:gamma,a=1e6,r=0.5 adaptive-rejection:normal,envelope=secant
    adaptive-rejection:gamma,a=1,envelope=secant adaptive-rejection:gamma,a=1e6
    adaptive-rejection:beta,envelope=secant adaptive-rejection:beta,a=1,b=1
    gibbs:thin=10 metropolis-hastings:thin=30 vector:t,dim=1 vector:t,dim=5,df=1
    vector:spherical,dim=1 vector:spherical,dim=2 vector:wishart,df=2 vector:wishart,df=2.2
    vector:wishart,rho=1 vector:multinomial,n=5000,p=1/0/3/0 vector:dirichlet,alpha=0.1/0.1/0.2
    process:poisson,rate=0.05 process:poisson-disc,rate=0.3,radius=2 process:brownian,steps=7
    slice:thin=40 adaptive-rejection-metropolis:thin=10 process:arima,d=2,ar=0,ma=-1
    process:cox,shape=0.3,duration=5 process:strauss,gamma=1 process:strauss,gamma=0
""".split()  # noqa: SIM905
LIBRARIES = [name for name in list(_registry.catalogue()) if name not in SAMPLERS]


@pytest.mark.parametrize("spec", CORRECT + VARIANTS + LIBRARIES)
def test_values_are_independent_and_fit_scipy(spec):
    assert evidence(create(spec, seed=1), 30_000) > 1e-5


@pytest.mark.parametrize("spec", [*SAMPLERS, "numpy:integers", "scipy:gamma", "python:gauss"])
def test_sequence_does_not_depend_on_the_calls(spec):
    whole = create(spec, seed=2).draw(35_000)
    sampler = create(spec, seed=2)
    parts = [sampler.draw(count) for count in (0, 1, 2, 16_381, 0, 1, 18_615)]
    np.testing.assert_array_equal(np.concatenate(parts), whole)
    discrete = isinstance(getattr(sampler.target, "dist", sampler.target), stats.rv_discrete)
    assert {part.dtype for part in parts} == {np.dtype(np.int64 if discrete else np.float64)}
    assert discrete or "metropolis" in spec or len(np.unique(whole)) == len(whole)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spec", SAMPLERS)
def test_uniforms_of_0_and_1_do_no_harm(spec):
    sampler = create(spec, with_extremes())
    x = sampler.draw(5000)
    low, high = sampler.target.support()
    assert np.isfinite(x).all()
    assert low <= x.min() <= x.max() <= high


@pytest.mark.parametrize("spec", SAMPLERS)
def test_constant_uniforms_give_values_or_an_error(spec, monkeypatch):
    monkeypatch.setattr(_base, "_BATCH", 64)
    monkeypatch.setattr(_base, "_PATIENCE", 1000)
    for value in (0.0, 0.5, 1.0):
        try:
            assert len(create(spec, constant(value)).draw(100)) == 100
        except InputError as error:
            assert "accepted none" in str(error)


# One draw of the Strauss process takes a thousand uniforms.
@pytest.mark.parametrize("spec", [name for name in SAMPLERS if name != "process:strauss"])
def test_a_short_source_gives_a_short_draw(spec):
    sampler = create(spec, finite(np.random.default_rng(3).random(3000)))
    x = sampler.draw(100_000)
    assert 100 < len(x) <= 6000
    assert fit(x, sampler.target) > 1e-12 or spec.startswith(("wrong:", *CHAINS))
    assert len(sampler.draw(10)) == 0
    assert len(create(spec, finite([])).draw(10)) == 0


def test_inversion_uses_every_uniform_of_a_short_source_once():
    u = np.random.default_rng(4).random(20_001)
    x = create("inversion:exponential", finite(u)).draw(30_000)
    np.testing.assert_allclose(x, stats.expon.ppf(u), rtol=1e-13)


def test_every_kind_of_uniform_source_gives_the_same_values():
    def draw(uniform, seed=None):
        return create("polar", uniform, seed).draw(100).tolist()

    rng = np.random.default_rng
    assert draw(None, 5) == draw(rng(5)) == draw(rng(5).random) == draw(np.random.PCG64(5))
    assert draw("randu", 5) == draw(create_generator("randu", 5)) != draw(None, 5)
    assert draw(None) != draw(None)


@pytest.mark.parametrize(
    ("uniform", "message"),
    [
        (constant(1.5), "gave 1.5"),
        (constant(np.nan), "gave nan"),
        (lambda count: 0.5, "flat array"),
        (lambda count: np.zeros(count + 1), "flat array"),
        (7, "uniform must be"),
        ("randoo", "randu"),
    ],
)
def test_bad_uniform_source(uniform, message):
    with pytest.raises(InputError, match=message):
        create("box-muller", uniform).draw(1)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("zigurat:layers=6", "Did you mean ziggurat"),
        ("inversion:expo", "inversion:exponential"),
        ("ziggurat:layer=6", "Did you mean layers"),
        ("ziggurat:6", "name=value"),
        ("ziggurat:layers=1", "ziggurat: layers must be an integer from 2"),
        ("ziggurat:seed=1", "unknown parameter"),
        ("inversion:exponential,scale=0", "above 0"),
        ("inversion:exponential,scale=nan", "finite"),
        ("inversion:exponential,scale=10^400", "finite"),
        ("inversion:table,p=1/-1", "negative"),
        ("inversion:table,p=a/b", "list of finite numbers"),
        ("inversion:truncated-normal,low=2,high=1", "lower one first"),
        ("transformation:gamma,a=2.5", "integer"),
        ("mixture:normals,mu=1/2/3", "one length"),
        ("adaptive-rejection:gamma,a=0.5", "from 1"),
        ("adaptive-rejection:gamma,envelope=chord", "secant, tangent"),
        ("inversion:truncated-normal,low=1e9", "in sigmas"),
        ("process:geometric-brownian,sigma=100", "range of doubles"),
        ("gibbs:rho=1", "never moves"),
        ("vector:normal,method=svd", "cholesky"),
        ("vector:wishart,df=1.5", "above 2"),
        ("process:poisson,rate=1e9", "expected number"),
    ],
)
def test_bad_spec(spec, message):
    with pytest.raises(InputError, match=message):
        create(spec)


@pytest.mark.parametrize("count", [-1, 1.5, "3"])
def test_bad_count_or_seed(count):
    with pytest.raises(InputError, match="count must be"):
        create("polar").draw(count)
    with pytest.raises(InputError, match="seed must be"):
        create("polar", seed=count)


@given(
    st.sampled_from(list(_registry.catalogue())),
    st.sampled_from(["a", "b", "p", "n", "df", "mu", "scale", "dim", "rho", "low", "x"]),
    st.sampled_from(["0", "-1", "0.5", "2", "inf", "nan", "1/2", "x", "2^70", "10^400", ""]),
)
def test_any_spec_works_or_raises_input_error(name, key, value):
    assert _registry.find(f"{name},{key}={value}")
    with contextlib.suppress(InputError):
        assert len(create(f"{name}:{key}={value}", seed=1).draw(3)) == 3


def test_generators_are_not_claimed():
    specs = ["numpy:PCG64", "numpy:Generator", "numpy:RandomState", "numpy:default_rng"]
    specs += ["python:random", "randu", "polar.bin", "mixture.py:make", "vector:make", ""]
    assert not any(map(_registry.find, specs))


def test_listing_loads_nothing_heavy():
    code = (
        "import sys; from rngtest.samplers import _registry as r; r.catalogue(); r.find('x');"
        "print([m for m in ('scipy', 'numba') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_public_names_are_documented():
    assert all(getattr(samplers, name).__doc__ for name in samplers.__all__)
