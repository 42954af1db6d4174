"""The families with parameters, against their definitions in Python integers."""

import math
import operator

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rngtest.generators import create

MODULI = [3, 4, 7, 10**9, 2**31 - 1, 2**32, 2**32 + 1, 2**61 - 1, 2**62 - 1, 2**64 // 3]
MODULI += [2**63 - 1, 2**64 - 1, 2**64, 2**64 + 1, 2**96, 2**127 - 1, 2**128 - 1, 2**128]
MODULI += [2**128 + 1, 2**256, 2**256 + 1, 2**576 - 2**240 + 1]


def check_lcg(a, c, m, x, bits=None):
    generator = create(f"lcg:a={a},c={c},m={m}" + (f",bits={bits}" if bits else ""), x)
    bits = bits or (64 if m > 2**64 else None)
    expected = []
    for _ in range(200):
        x = (a * x + c) % m
        expected.append((x << bits) // m if bits else x)
    assert generator.integers(1).tolist() + generator.integers(199).tolist() == expected
    assert generator.low <= min(expected) <= max(expected) <= generator.high


@pytest.mark.parametrize("m", MODULI, ids=lambda m: f"{m:.3g}~{m % 1000}")
def test_lcg_at_the_extremes(m):
    for a, c, x in [(m - 1, m - 1, m - 1), (m - 2, m - 1, m - 1), (1, 1, m - 3), (m // 2, 1, 0)]:
        check_lcg(a, c, m, x)
        check_lcg(a, c, m, x, bits=1)


@given(st.data(), st.sampled_from(MODULI) | st.integers(3, 2**64) | st.integers(2**64, 2**128))
def test_lcg_against_python_integers(data, m):
    source = data.draw(st.randoms(use_true_random=True))
    a, c, x = source.randrange(1, m), source.choice([0, source.randrange(m)]), source.randrange(m)
    assume((a * x + c) % m != x)
    check_lcg(a, c, m, x)
    check_lcg(a, c, m, x, data.draw(st.integers(1, min(64, m.bit_length() - 1))))


@pytest.mark.parametrize(
    ("spec", "low", "high"),
    [
        ("randu", 0, 2**31 - 1),
        ("minstd", 1, 2**31 - 2),
        ("lcg:a=16807,c=1,m=2^31-1", 0, 2**31 - 2),
        ("lcg:a=16807,m=2^31-1,bits=16", 0, 2**16 - 1),
        ("lcg:a=3^70,m=2^127-1", 0, 2**64 - 1),
        ("r:lecuyer-cmrg", 1, 2**32 - 209),
        ("r:knuth-taocp", 0, 2**30 - 1),
    ],
)
def test_ranges(spec, low, high):
    generator = create(spec)
    assert (generator.low, generator.high) == (low, high)


def test_an_lcg_jump_lands_where_stepping_does():
    generator = create("lcg:a=1229,c=351,m=2^16")
    steps = int(2**16 * (math.sqrt(5) - 1) / 2) | 1
    generator.integers(5)
    jumped = generator.jumped(3).integers(10)
    np.testing.assert_array_equal(jumped, generator.integers(3 * steps + 10)[-10:])


@given(st.data(), st.integers(2, 130), st.integers(1, 64), st.integers(1, 130))
def test_tausworthe_against_a_bit_by_bit_model(data, degree, bits, step):
    taps = [*data.draw(st.sets(st.integers(1, degree - 1), max_size=4)), 0]
    state = data.draw(st.integers(1, 2**degree - 2))
    sequence = [int(digit) for digit in f"{state:0{degree}b}"]
    while len(sequence) < 100 * step + bits:
        sequence.append(sum(sequence[tap - degree] for tap in taps) % 2)
    expected = [int("".join(map(str, sequence[i * step :][:bits])), 2) for i in range(100)]
    poly = "/".join(map(str, [degree, *taps]))
    generator = create(f"tausworthe:poly={poly},bits={bits},step={step},state={state}")
    assert generator.integers(100).tolist() == expected


def test_tausworthe_goes_on_across_batches():
    words = create("tausworthe:poly=10/3/0,bits=7,step=5").integers(100_000)
    np.testing.assert_array_equal(words[1023:], words[:-1023])
    assert len(set(words.tolist())) == 2**7


@pytest.mark.parametrize("poly", ["0/1/7", "x^7+x+1", "1 + Z + z**7", "0x83", "2^7+2+1"])
def test_ways_to_write_a_polynomial(poly):
    assert create(f"tausworthe:poly={poly}").model.exponents == (7, 1, 0)


OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "xor": operator.xor}


@pytest.mark.parametrize("op", OPERATIONS)
@pytest.mark.parametrize(("j", "k", "bits", "keep", "of"), [(1, 2, 32, 1, 1), (55, 24, 61, 5, 13)])
def test_lagged_fibonacci_against_python_integers(op, j, k, bits, keep, of):
    lag = max(j, k)
    x = [(3 ** (i + 41)) % 2**bits for i in range(lag)]
    spec = f"j={j},k={k},op={op},bits={bits},keep={keep},of={of},state={'/'.join(map(str, x))}"
    for _ in range(70_000):
        x.append(OPERATIONS[op](x[-j], x[-k]) % 2**bits)
    expected = [term for n, term in enumerate(x[lag:]) if n % of < keep]
    assert create(f"lagged-fibonacci:{spec}").integers(len(expected)).tolist() == expected


def test_lagged_fibonacci_is_knuths_by_default():
    x = create("lagged-fibonacci").integers(3027)
    np.testing.assert_array_equal(x[100:], (x[:-100] - x[63:-37]) % 2**30)
    kept = create("lagged-fibonacci:keep=100,of=1009").integers(300)
    np.testing.assert_array_equal(kept, x.reshape(3, 1009)[:, :100].ravel())


@pytest.mark.parametrize(("op", "period"), [("+", 3 * 8), ("xor", 3), ("*", 3 * 2)])
def test_every_seed_gives_a_short_lagged_generator_its_longest_period(op, period):
    for seed in range(40):
        x = create(f"lagged-fibonacci:j=1,k=2,bits=4,op={op}", seed).integers(100).tolist()
        assert next(n for n in range(1, 50) if x[n:] == x[:-n]) == period
        assert op != "xor" or x[0] | x[1] == 15
