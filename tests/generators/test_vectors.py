"""Published check values, and values from the real libraries."""

from functools import reduce
from operator import xor

import numpy as np
import pytest

from rngtest.generators import create

# Each is a spec, a seed, and outputs by their place, counted from 1.
INTEGERS = [
    # Park and Miller (1988), and the C++ standard's checks.
    ("minstd", 1, {10_000: 1043618065}),
    ("lcg:a=48271,m=2^31-1", 1, {10_000: 399268537}),
    ("mt19937", None, {1: 3499211612, 10_000: 4123659995}),
    # Marsaglia's starting states.
    ("xorshift32", 2463534242, {1: 723471715, 2: 2497366906, 3: 2064144800}),
    ("xorshift64", 88172645463325252, {1: 8748534153485358512, 2: 3040900993826735515}),
    (
        "xorshift128:state=123456789/362436069/521288629/88675123",
        None,
        {1: 3701687786, 2: 458299110, 3: 2500872618, 4: 3633119408, 5: 516391518},
    ),
    # The authors' reference programs.
    ("xoroshiro128+:state=1/2", None, {1: 3, 2: 412333834243, 10: 920801338098114767}),
    ("xoshiro256**:state=1/2/3/4", None, {1: 11520, 2: 0, 10: 2904607092377533576}),
    ("pcg32:stream=54", 42, {1: 0xA15C02B7, 2: 0x7B47F409, 6: 0xCBED606E}),
    # Knuth's check: the first term of the 2010th batch of 1009.
    ("ran-array", 310952, {2009 * 100 + 1: 995235265}),
    ("ran-array-whole", 310952, {2009 * 1009 + 1: 995235265}),
    # GSL 2.7: gsl_rng_get.
    ("r250", 1, {1: 985332332, 10_000: 1100653588}),
    ("r250", 42, {1: 2734351304, 10_000: 516395928}),
    ("ran-array", 310952, {1: 708622036, 10_000: 892738476}),
    # OpenJDK 17: Random.nextInt and SplittableRandom.nextLong, unsigned.
    ("java", 42, {1: 3124862261, 10_000: 2873405070}),
    ("java", -1, {1: 1155099827, 10_000: 3215350505}),
    ("java", 2**50, {1: 3139482720, 10_000: 3648971003}),
    ("splitmix64", 42, {1: 13679457532755275413, 10_000: 7128470787262806925}),
    ("splitmix64", -1, {1: 16490336266968443936, 10_000: 9310576336504444264}),
    # glibc: srandom and random; srand48 and lrand48.
    ("glibc", 0, {1: 1804289383, 70_000: 916291987}),
    ("glibc", 42, {1: 71876166, 70_000: 1513175288}),
    ("glibc", 2**31 - 1, {1: 1065668062, 70_000: 2055948600}),
    ("glibc", 2**31, {1: 1336741213, 70_000: 1481876097}),
    ("glibc", -1, {1: 254925627, 70_000: 1390341049}),
    ("drand48:bits=31", 42, {1: 1598855263}),
]
FLOATS = [
    # glibc: srand48 and drand48.
    ("drand48", 0, {1: 0.17082803610628972, 70_000: 0.7069444207331728}),
    ("drand48", 2**32 - 1, {1: 0.3000257274407012, 70_000: 0.06718513326222109}),
    # R 4.2.2: runif after .Random.seed[2:7] <- 12345L, and after .Random.seed[2:4] <- 1:3.
    ("mrg32k3a", 12345, {1: 0.12701112204657714, 3: 0.30918601558327008}),
    ("wichmann-hill:state=1/2/3", None, {1: 0.033818773630473781, 3: 0.052735246139090419}),
]


@pytest.mark.parametrize(("spec", "seed", "expected"), INTEGERS)
def test_integers(spec, seed, expected):
    outputs = create(spec, seed).integers(max(expected))
    assert {place: int(outputs[place - 1]) for place in expected} == expected


@pytest.mark.parametrize(("spec", "seed", "expected"), FLOATS)
def test_floats(spec, seed, expected):
    generator = create(spec, seed)
    outputs = generator.floats(max(expected))
    assert generator.native_floats
    assert {place: outputs[place - 1] for place in expected} == expected


def test_randu_from_an_even_state():
    expected = [0.580999941, 0.155109197, 0.701655716, 0.813951522]
    assert create("randu", 78953536).floats(4) == pytest.approx(expected, abs=1e-9)


def test_randu_triples_lie_on_15_planes():
    x = create("randu").integers(100_000).astype(np.int64)
    planes, rest = np.divmod(9 * x[:-2] - 6 * x[1:-1] + x[2:], 2**31)
    assert not rest.any()
    assert len(set(planes.tolist())) == 15


@pytest.mark.parametrize(
    ("spec", "period", "primes"),
    [
        ("randu", 2**29, [2]),
        ("minstd", 2**31 - 2, [2, 3, 7, 11, 31, 151, 331]),
        ("wichmann-hill", 6953607871644, [2, 3, 7, 23, 47, 5051, 15161]),
    ],
)
def test_periods(spec, period, primes):
    model = create(spec).model
    assert all(period % prime == 0 for prime in primes)
    assert pow(model.a, period, model.m) == 1
    assert all(pow(model.a, period // prime, model.m) != 1 for prime in primes)


@pytest.mark.parametrize("spec", ["wichmann-hill", "r:wichmann-hill"])
def test_wichmann_hill_equals_an_lcg(spec):
    generator = create(spec, 99)
    lcg = create("lcg:a=16555425264690,m=27817185604309", generator.model.state)
    assert (generator.model, generator.low, generator.high) == (lcg.model, lcg.low, lcg.high)
    np.testing.assert_array_equal(generator.integers(5000), lcg.integers(5000))
    np.testing.assert_allclose(generator.floats(5000), lcg.floats(5000), rtol=0, atol=1e-15)


def test_mrg32k3a_jumps_are_its_streams():
    jumped, stream = create("mrg32k3a:substream=4").jumped(3), "mrg32k3a:stream=3,substream=4"
    np.testing.assert_array_equal(jumped.integers(9), create(stream).integers(9))


@pytest.mark.parametrize(
    ("spec", "polynomial"),
    [
        ("xoroshiro128-engine", 0x170865DF4B3201FC_DF900294D8F554A5),
        (
            "xoshiro256-engine",
            0x39ABDC4529B1661C_A9582618E03FC9AA_D5A61266F0C9392C_180EC6D33CFD0ABA,
        ),
    ],
)
def test_jumps_against_the_published_polynomials(spec, polynomial):
    words = create(spec).integers(300).tolist()
    taps = [i for i in range(256) if polynomial >> i & 1]
    expected = [reduce(xor, (words[n + tap] for tap in taps)) for n in range(20)]
    assert create(spec).jumped(1).integers(20).tolist() == expected


def test_the_engine_is_the_state_behind_the_scrambled_output():
    generator = create("xoshiro256**")
    word = create(generator.model.engine).integers(50) * 5
    np.testing.assert_array_equal(generator.integers(50), (word << 7 | word >> 57) * 9)


def test_mt19937_against_numpy_with_its_jumps():
    ours, theirs = create("mt19937", 77), np.random.RandomState(77)._bit_generator
    for count in (0, 1000):
        np.testing.assert_array_equal(ours.integers(count), theirs.random_raw(count))
        np.testing.assert_array_equal(
            ours.jumped(2).integers(999), theirs.jumped(2).random_raw(999)
        )
