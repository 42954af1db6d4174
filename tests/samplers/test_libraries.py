"""NumPy's, SciPy's and Python's samplers by name."""

import random

import numpy as np
import pytest
from sampler_checks import constant, evidence, finite
from scipy import stats

from rngtest import InputError
from rngtest.samplers import create

SPECS = """
    numpy:normal:loc=3,scale=2 numpy:gamma:shape=0.5,scale=3 numpy:exponential:scale=4
    numpy:lognormal:mean=1,sigma=0.5 numpy:wald:mean=2,scale=5 numpy:uniform:low=2,high=7
    numpy:triangular:left=-1,mode=2,right=3 numpy:vonmises:mu=2,kappa=1 numpy:gumbel:loc=1,scale=2
    numpy:integers:low=-5,high=2^40 numpy:integers:low=10 numpy:binomial:n=10^6,p=0.9
    scipy:gamma:a=2,loc=1,scale=3 scipy:skellam:mu1=2,mu2=3,loc=4 scipy:vonmises:kappa=1,loc=3
    scipy:truncnorm:a=1,b=inf python:gammavariate:alpha=2,beta=3 python:expovariate:lambd=4
    python:weibullvariate:alpha=2,beta=3 python:triangular:low=1,high=5,mode=2
    python:vonmisesvariate:mu=5,kappa=1 python:randrange:start=-3,stop=2^60
""".split()  # noqa: SIM905


@pytest.mark.parametrize("spec", SPECS)
def test_parameters_are_translated(spec):
    assert evidence(create(spec, seed=1), 15_000) > 1e-4


def test_values_are_the_libraries_own():
    def draw(spec, uniform=None):
        return create(spec, uniform, 7).draw(20_000).tolist()

    gammas = np.random.default_rng(7).gamma(3, size=20_000).tolist()
    assert draw("numpy:gamma:shape=3") == draw("numpy:gamma,shape=3") == gammas
    assert draw("scipy:gamma") == stats.gamma(3).rvs(20_000, np.random.default_rng(7)).tolist()
    python = random.Random(7)
    assert draw("python:gauss") == [python.gauss(0, 1) for _ in range(20_000)]
    normals = np.random.Generator(np.random.MT19937(7)).normal(size=20_000).tolist()
    assert draw("numpy:normal:bit_generator=MT19937") == normals
    assert draw("numpy:normal", "numpy:MT19937") == normals
    assert draw("numpy:normal", np.random.MT19937(7)) == normals


@pytest.mark.parametrize(
    "spec", ["python:gauss", "python:betavariate", "python:randrange,stop=2^50"]
)
def test_python_on_another_source(spec):
    assert evidence(create(spec, "mt19937", 1), 15_000) > 1e-4


def test_python_reads_the_source_in_order_to_its_end():
    u = np.random.default_rng(1).random(1000)
    x = create("python:expovariate", finite(u)).draw(2000)
    np.testing.assert_allclose(x, stats.expon.ppf(u))


@pytest.mark.parametrize(
    ("spec", "uniform", "message"),
    [
        ("numpy:normal", "randu", "bit_generator=NAME"),
        ("scipy:norm", constant(0.5), "bit_generator=NAME"),
        ("numpy:normal:bit_generator=MT", None, "MT19937"),
        ("numpy:normal:scale=-1", None, "no such law"),
        ("numpy:normal:sd=1", None, "loc, scale"),
        ("numpy:integers:low=5,high=5", None, "no such law"),
        ("numpy:poisson:lam=1e30", None, "refused"),
        ("scipy:gama", None, "Did you mean gamma"),
        ("scipy:kstest", None, "unknown distribution"),
        ("scipy:chi2", None, "needs df="),
        ("scipy:gamma:a=x", None, "finite number"),
        ("python:expovariate:lambd=0", None, "no such law"),
        ("python:normalvariate", constant(1.0), "accepted none"),
        ("python:randrange", constant(1.0), "accepted none"),
    ],
)
def test_bad_input(spec, uniform, message):
    with pytest.raises(InputError, match=message):
        create(spec, uniform, 1).draw(1)
