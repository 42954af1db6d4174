import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from rngtest.generators import create
from rngtest.theory import analyze, spectral_test

PUBLISHED = {
    "randu": (2**29, [536936458, 118, 116, 116, 116, 116, 116]),
    "minstd": (2**31 - 1, [282475250, 408197, 21682, 4439, 895, 274, 160]),
    "lcg:a=69069,c=1,m=2^32": (2**32, [4243209856, 2072544, 52804, 6990, 242, 170, 170]),
    "wichmann-hill": (
        27817185604309,
        [17799634789298, 510011021, 3406497, 231995, 24972, 3498, 1628],
    ),
    "lcg:a=6364136223846793005,c=1,m=2^64": (
        2**64,
        [8810664174654508192, 6398304806574, 4112636266, 45662836, 1846368, 302470, 53256],
    ),
}
PUBLISHED["sum(lcg:a=171,m=30269;lcg:a=172,m=30307;lcg:a=170,m=30323)"] = PUBLISHED["wichmann-hill"]


def unit_tuples(a, m, indices):
    """The outputs at `indices` from each unit state, by running the recurrence."""
    rows = []
    for unit in np.eye(len(a), dtype=int).tolist():
        while len(unit) <= max(indices):
            unit.append(sum(c * x for c, x in zip(a, reversed(unit), strict=False)) % m)
        rows.append([unit[i] for i in indices])
    return rows


def fpylll_nu2(a, m, dim):
    fpylll = pytest.importorskip("fpylll")
    k, tuples = len(a), unit_tuples(a, m, range(dim))
    rows = [[m * (i == j) for j in range(dim)] for i in range(k)]
    rows += [[-t[i] for t in tuples] + [int(i == j) for j in range(k, dim)] for i in range(k, dim)]
    basis = fpylll.LLL.reduction(fpylll.IntegerMatrix.from_matrix(rows))
    gso = fpylll.GSO.Mat(basis)
    gso.update_gso()
    ((_, x),) = fpylll.Enumeration(gso).enumerate(0, dim, gso.get_r(0, 0) * 1.001, 0)
    return sum(entry * entry for entry in basis.multiply_left([round(c) for c in x]))


@pytest.mark.parametrize("spec", PUBLISHED)
def test_against_published(spec):
    modulus, nu2 = PUBLISHED[spec]
    theory = analyze(spec)
    assert theory.modulus == str(modulus)
    assert [(s.dim, s.nu2) for s in theory.spectral] == list(enumerate(nu2, 2))
    assert [s.distance for s in theory.spectral] == pytest.approx([n**-0.5 for n in nu2])


def test_randu_lies_on_15_planes():
    theory = analyze("randu")
    assert (theory.spectral[1].planes, theory.spectral[1].vector) == (15, (9, -6, 1))
    assert any("modulus 2^29" in line for line in theory.summary)


def test_merits_against_lecuyer():
    assert analyze("minstd").minimum_score == pytest.approx(0.33751, abs=1e-5)
    assert analyze("mrg32k3a").minimum_score == pytest.approx(0.68561, abs=1e-5)


def test_scores_follow_from_hermite_constants():
    theory = analyze("lcg:a=69069,c=1,m=2^32")
    powers = [4 / 3, 2, 4, 8, 64 / 3, 64, 256]
    merits = [
        math.sqrt(s.nu2) / (power**0.5 * 2**32) ** (1 / s.dim)
        for s, power in zip(theory.spectral, powers, strict=True)
    ]
    assert [s.merit for s in theory.spectral] == pytest.approx(merits)
    assert theory.minimum_score == pytest.approx(min(merits))
    assert theory.harmonic_score == pytest.approx(np.average(merits, weights=1 / np.arange(1, 8)))


def test_against_brute_force():
    rng = random.Random(3)
    for _ in range(300):
        k, dim = rng.choice([1, 1, 2, 3]), rng.randrange(2, 5)
        m = rng.randrange(2, 200 if k == 1 else 13)
        a = [*(rng.randrange(m) for _ in range(k - 1)), rng.randrange(1, m)]
        lags = rng.choice([range(dim), rng.sample(range(25), dim)])
        (found,) = spectral_test(a, m, dims=dim, lags=lags)
        reach = math.isqrt(found.nu2)
        box = np.array(list(itertools.product(range(-reach, reach + 1), repeat=dim)))
        tuples = np.array(unit_tuples(a, m, [lag - min(lags) for lag in lags]))
        dual = box[box.any(axis=1) & ~(box @ tuples.T % m).any(axis=1)]
        assert found.nu2 == (dual**2).sum(axis=1).min(), (a, m, lags)
        assert list(found.vector) in dual.tolist()
        assert 0 < found.merit < 1 + 1e-12


@pytest.mark.parametrize(
    "parameters", ["a=1229,c=351,m=2^16", "a=1235,m=2^18", "a=1237,m=2^18", "a=259,m=2^18"]
)
def test_planes_against_the_points(parameters):
    spec = f"lcg:{parameters}"
    generator = create(spec)
    x = generator.integers(2**16 + 4).astype(np.int64)
    for found in analyze(spec, dims=[2, 3]).spectral:
        sums = np.correlate(x, np.array(found.vector))
        assert found.planes - 2 <= len(set(sums.tolist())) <= found.planes  # Corners may be empty.


@pytest.mark.parametrize(("bits", "order", "dim"), [(31, 1, 32), (128, 1, 32), (64, 3, 26)])
def test_against_fpylll(bits, order, dim):
    rng = random.Random(bits)
    m = rng.getrandbits(bits) | 1 << bits
    a = [rng.randrange(m) for _ in range(order)]
    tuples = unit_tuples(a, m, range(dim))
    for found in spectral_test(a, m, dims=[*range(order + 1, 21), dim]):
        assert found.nu2 == fpylll_nu2(a, m, found.dim)
        assert not any(sum(map(int.__mul__, found.vector, t)) % m for t in tuples)


def test_a_huge_modulus_against_gauss():
    m = 2**4096
    a = random.Random(4).randrange(m)
    u, v = (m, 0), (-a, 1)
    while (norm := v[0] ** 2 + v[1] ** 2) < u[0] ** 2 + u[1] ** 2:
        q = round(Fraction(u[0] * v[0] + u[1] * v[1], norm))
        u, v = v, (u[0] - q * v[0], u[1] - q * v[1])
    (found,) = spectral_test(a, m, dims=2)
    assert found.nu2 == u[0] ** 2 + u[1] ** 2
    assert 0.01 < found.merit <= 1


def test_a_spacing_is_a_power_of_the_multiplier():
    m = 2**31 - 1
    assert spectral_test(16807, m, lags=2**70) == spectral_test(pow(16807, 2**70, m), m)


def test_lagged_fibonacci_shows_at_its_lags():
    theory = analyze("ran-array-whole", lags=[0, 63, 100])
    assert theory.lags == (0, 63, 100)
    assert (theory.spectral[-1].vector, theory.spectral[-1].planes) == ((1, -1, -1), 2)


@pytest.mark.parametrize(("spec", "dim"), [("mrg32k3a", 16), ("sum(randu;minstd)", 6)])
def test_output_of_a_combination_lies_on_the_planes(spec, dim):
    (found,) = analyze(spec, dims=dim).spectral
    sums = np.correlate(create(spec).floats(500), np.array(found.vector, float))
    assert abs(np.exp(8j * np.pi * sums).mean()) > 0.5


def test_output_of_multiply_with_carry_lies_on_the_planes():
    a, base, x, carry, output = 4294957665, 2**32, 1, 1, []
    for _ in range(500):
        carry, x = divmod(a * x + carry, base)
        output.append(x / base)
    for found in analyze(f"mwc:a={a}", dims=range(3, 9)).spectral:
        sums = np.correlate(output, np.array(found.vector, float))
        assert np.abs(sums - sums.round()).max() < 1e-4
