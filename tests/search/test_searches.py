import numpy as np
import pytest
from feeding import strong_words

import rngtest
from rngtest._search.lags import find_lags, words_for_lags
from rngtest._search.lattice import LatticeRelation
from rngtest.generators import create

LCG_128 = "lcg:a=0x2360ED051FC65DA44385DF649FCCF645,c=1,m=2^128"


def confirmed_lags(words, bits, lags, tries=2):
    (relation,) = find_lags(words, bits, lags, tries)
    assert relation.score(words, words_for_lags(lags, tries)).log_p < -1000
    return relation.op, relation.j, relation.k


@pytest.mark.parametrize("op", ["+", "-", "xor"])
def test_long_lags_are_found_through_dropped_low_bits(op):
    words = create(f"lagged-fibonacci:j=53719,k=110503,op={op},bits=64").integers(2**17 + 4000)
    assert confirmed_lags((words >> 40).astype(np.uint32), 24, 2**17) == (op, 53719, 110503)


def test_lags_are_found_through_a_borrow_and_an_added_counter():
    words, borrow = strong_words(43).tolist(), 0
    while len(words) < 4000:
        borrow, word = divmod(words[-22] - words[-43] + borrow, 2**32)
        words.append(word)
    masked = np.array(words, np.uint32) + np.arange(4000, dtype=np.uint32) * np.uint32(0x9E3779B9)
    assert confirmed_lags(masked, 32, 1024) == ("-", 22, 43)


def test_lags_are_found_when_most_positions_miss_them():
    words = create("lagged-fibonacci:j=24,k=55,op=+,bits=32,keep=80,of=500").integers(6000)
    assert confirmed_lags(words, 32, 1024, 16) == ("+", 24, 55)


@pytest.mark.parametrize("vector", [(3, -7, 1), (5, 2**28), (1, 2**31)])
def test_a_relations_chance_bounds_its_rate_on_sound_words(vector):
    score = LatticeRelation(vector, 32).score(strong_words(200_000), 10)
    assert 0.02 < score.hits / score.trials < 1.03 * score.chance


def dumped(spec, count=2**17):
    return create(spec).integers(count).tobytes()


@pytest.mark.parametrize(
    ("spec", "kind", "details"),
    [
        ("randu", "lattice", {"vector": [9, -6, 1], "spacing": 118**-0.5}),
        ("minstd", "lattice", {}),
        ("wichmann-hill", "lattice", {}),
        (LCG_128, "lattice", {}),
        (f"{LCG_128},bits=32", "lattice", {}),
        ("ran-array-whole", "lag", {"lags": [100, 37], "op": "-"}),
        ("r250", "lag", {"lags": [147, 250], "op": "xor"}),
        ("mt19937", "linear", {"degree": 19937, "bits": list(range(32))}),
        ("xoroshiro128+", "linear", {"degree": 128, "bits": [0]}),
        ("lcg:a=1229,c=1,m=2^15", "cycle", {"period": 2**15}),
    ],
)
def test_identify_names_the_family_from_bytes_alone(spec, kind, details):
    first = rngtest.identify(dumped(spec))[0]
    assert first.kind == kind
    for key, value in details.items():
        assert first.details[key] == pytest.approx(value)


def test_a_found_vector_is_in_the_dual_lattice():
    vector = rngtest.identify("minstd", count=5000)[0].details["vector"]
    assert sum(c * 16807**i for i, c in enumerate(vector)) % (2**31 - 1) == 0


@pytest.mark.parametrize("count", [0, 63, 100, 3000, 40_000])
def test_identify_finds_nothing_in_a_strong_generator(count):
    assert rngtest.identify(strong_words(count, seed=count)) == ()
    assert rngtest.identify(np.random.default_rng(count).integers(1, 7, count)) == ()


def test_constant_output_is_a_cycle():
    (finding,) = rngtest.identify(np.full(1000, 7), bits=32)
    assert (finding.kind, finding.details) == ("cycle", {"period": 1})
