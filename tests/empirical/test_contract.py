"""What every test of uniform words must do."""

import math

import numpy as np
import pytest
from feeding import feed, least_log10_p, strong_words
from scipy import stats

from rngtest import InputError, Shape
from rngtest.empirical._registry import find_test
from rngtest.generators import create

N = 2**16
STRONG = strong_words(N)


def sometimes(change, share=0.1):
    """Strong words, of which some are replaced by a function of the whole array."""
    return np.where(np.random.default_rng(5).random(N) < share, change(STRONG), STRONG)


def generated(spec, shift=0):
    return create(spec).integers(N).astype(np.uint32) << shift


def repeat_previous():
    return sometimes(lambda x: np.roll(x, 1), 0.2)


def multiply_with_carry():
    words, carry = STRONG[:1009].tolist(), 5
    while len(words) < N:
        carry, word = divmod(987 * words[-1009] + carry, 2**32)
        words.append(word)
    return np.array(words, np.uint32)


# For each test: parameters that suit 2^16 words, and words with the defect that it is for.
CASES = {
    "autocorrelation": (
        {"lags": 400},
        lambda: sometimes(lambda x: x & ~np.uint32(32) | np.roll(x, 333) & 32),
    ),
    "birthday-spacings": ({"dims": 2, "bits": 20, "points": 2**14}, lambda: generated("minstd", 1)),
    "bit-bias": ({}, lambda: np.where(np.arange(N) // 500 == 71, STRONG | 512, STRONG)),
    "bit-pairs": (
        {"lag": 1},
        lambda: sometimes(lambda x: x & ~np.uint32(1) | np.roll(x, 1) >> 20 & 1),
    ),
    "chi-square": ({}, lambda: sometimes(lambda x: x >> 1)),
    "collision": (
        {"dims": 1, "bits": 24, "points": 2**14},
        lambda: generated("lcg:a=69069,c=1,m=2^24", 8),
    ),
    "coupon-collector": ({"bits": 3}, repeat_previous),
    "echo": ({"lags": 2048, "points": 2**14}, multiply_with_carry),
    "gap": ({}, repeat_previous),
    "gap-all": ({"bits": 8}, lambda: sometimes(lambda x: np.roll(x, 300), 0.03)),
    "hamming-patterns": ({"length": 4}, lambda: sometimes(lambda x: np.roll(x, 3).byteswap())),
    "hamming-weights": ({"levels": 3}, lambda: STRONG & ~np.uint32(15) | STRONG >> 28),
    "kolmogorov-smirnov": ({}, lambda: sometimes(lambda x: x >> 1)),
    "lag-relation": (
        {"lags": 1024},
        lambda: generated("lagged-fibonacci:j=607,k=273,op=+,bits=32"),
    ),
    "lattice": (
        {"dims": 8, "windows": 6},
        lambda: generated("lcg:a=6364136223846793005,c=1,m=2^64,bits=32"),
    ),
    "linear-complexity": ({"length": 2048}, lambda: generated("xorshift128")),
    "matrix-rank": ({"size": 128}, lambda: generated("xorshift32")),
    "maximum-of-t": ({"bits": 6}, repeat_previous),
    "mod3": ({"length": 4}, lambda: sometimes(lambda x: x // 4 * 3 + np.roll(x, 2) % 3)),
    "permutation": ({"size": 4}, lambda: sometimes(lambda x: np.roll(x, 1) + 1)),
    "poker": ({}, repeat_previous),
    "random-walk": ({"steps": 64}, repeat_previous),
    "repeated-blocks": ({}, lambda: np.concatenate([STRONG[:30_000], STRONG[29_700:]])),
    "runs-up": ({}, lambda: sometimes(lambda x: np.roll(x, 1) + 1)),
    "serial": (
        {"dims": 3, "bits": 3, "overlap": True},
        lambda: sometimes(lambda x: np.roll(x, 1) ^ np.roll(x, 2)),
    ),
    "serial-correlation": ({"lag": 2}, lambda: sometimes(lambda x: np.roll(x, 2))),
    "stuck": ({}, lambda: np.where(np.arange(N) // 128 == 71, STRONG | 512, STRONG)),
    "sum-collector": ({"total": 4}, repeat_previous),
}
VARIANTS = [(name, params) for name, (params, _) in CASES.items()] + [
    ("serial", {"dims": 3, "bits": 3}),
    ("collision", {"dims": 10, "bits": 2, "points": 2**13, "overlap": False}),
    ("collision", {"dims": 12, "bits": 2, "points": 2**11, "overlap": True, "sieve": 16}),
    ("hamming-patterns", {"length": 3, "group": 2}),
    ("autocorrelation", {"lags": 100, "signal": "weights"}),
]
each_variant = pytest.mark.parametrize(
    ("name", "params"), VARIANTS, ids=[name for name, _ in VARIANTS]
)


@pytest.mark.parametrize("name", CASES)
def test_fails_its_defect(name):
    params, defective = CASES[name]
    assert least_log10_p(feed(name, defective(), **params)) < -10


@each_variant
@pytest.mark.parametrize("bits", [31, 64])
def test_blocks_and_looks_change_nothing_and_words_are_not_written(name, params, bits):
    words = strong_words(N, bits)
    whole = feed(name, words, bits, **params)
    cuts = [1, 2, 3, 10, 33, 64, 65, 1000, 4097, 4099, 30_001, 60_000]
    assert whole
    assert feed(name, words, bits, cuts, **params) == whole
    assert np.array_equal(words, strong_words(N, bits))


@each_variant
@pytest.mark.parametrize("value", [0, 2**32 - 1])
def test_constant_input_ends_and_fails(name, params, value):
    assert least_log10_p(feed(name, np.full(N, value, np.uint32), **params)) < -10


@each_variant
def test_needs_is_enough_and_much_less_is_not(name, params):
    needs = find_test(name)(Shape(32), **params).needs
    assert not feed(name, STRONG[: needs // 8], **params)
    assert feed(name, STRONG[: needs + needs // 4], **params)


@each_variant
def test_tails_are_no_heavier_than_claimed(name, params):
    runs = 24 if name in ("autocorrelation", "echo") else 120
    found = [feed(name, strong_words(N, 24, seed), 24, **params) for seed in range(runs)]
    for label in found[0]:
        p = np.array([math.exp(each[label].log_p) for each in found])
        assert p.min() > 1e-5
        for level in (0.3, 0.05):
            assert stats.binom(runs, level).sf((p <= level).sum() - 1) > 1e-4


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("serial", {"dims": 9, "bits": 9}),
        ("gap", {"low": 0.5, "high": 0.25}),
        ("birthday-spacings", {"dims": 3, "bits": 32}),
        ("collision", {"sieve": 3}),
        ("matrix-rank", {"size": 100}),
        ("autocorrelation", {"signal": "colour"}),
    ],
)
def test_impossible_parameters_are_named(name, params):
    with pytest.raises(InputError, match=next(iter(params))):
        find_test(name)(Shape(32), **params)
