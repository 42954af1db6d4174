import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rngtest.generators import Generator, create
from rngtest.generators._base import output_type
from rngtest.generators._combination import Combined
from rngtest.generators._models import Congruential


class Listed(Generator):
    def __init__(self, values, low, high):
        self.values, self.low, self.high = values, low, high

    def integers(self, count):
        return np.array(self.values[:count], output_type(self.high))


RANGES = st.tuples(st.integers(0, 3), st.integers(2, 17)).map(lambda r: range(r[0], sum(r)))


@given(st.lists(RANGES, min_size=2, max_size=3), st.sampled_from(["+", "xor"]))
def test_ideal_parts_give_an_exactly_uniform_combination(ranges, op):
    columns = list(zip(*itertools.product(*ranges), strict=True))
    parts = [Listed(column, r[0], r[-1]) for column, r in zip(columns, ranges, strict=True)]
    combined = Combined(parts, op)
    counts = np.bincount(combined.integers(len(columns[0])))
    assert counts.size == combined.high + 1
    assert counts.min() == counts.max()


@pytest.mark.parametrize(
    "specs",
    [
        ("randu", "java"),
        ("minstd", "mrg32k3a"),
        ("wichmann-hill", "splitmix64", "minstd"),
        ("lcg:a=3^35,m=2^64-59", "lcg:a=3^33,m=2^61-1"),
    ],
)
def test_sum_against_fractions(specs):
    combined = Combined([create(spec) for spec in specs], "+")
    size = combined.high + 1
    parts = [create(spec) for spec in specs]
    exact = math.lcm(*(part.high - part.low + 1 for part in parts)) == size
    for value in combined.integers(300).tolist():
        total = sum(Fraction(int(p.integers(1)[0]) - p.low, p.high - p.low + 1) for p in parts)
        assert (total * size - value) % size <= (0 if exact else 2 * len(parts))


def test_xor_aligns_the_top_bits():
    combined = Combined([create("randu"), create("splitmix64"), create("java")], "xor")
    a, b, c = (create(s).integers(99).astype(np.uint64) for s in ("randu", "splitmix64", "java"))
    np.testing.assert_array_equal(combined.integers(99), a << 33 ^ b ^ c << 32)


def test_wichmann_hill_is_an_instance_to_within_a_step_of_each_part():
    parts = [create(f"lcg:a={a},m={m}", 5) for a, m in ((171, 30269), (172, 30307), (170, 30323))]
    gap = (create("wichmann-hill", 5).floats(999) - Combined(parts, "+").floats(999)) % 1
    assert gap.max() < 3 / 30268


def test_parts_get_different_valid_seeds():
    for seed in range(30):
        nested = create("xor(randu; randu; SUM(randu;lcg:a=2,m=3;r:super-duper;ran-array))", seed)
        models = (*nested.model.parts[:2], nested.model.parts[2].parts[0])
        assert all(isinstance(model, Congruential) and model.state % 2 for model in models)
        assert len({model.state for model in models}) == 3


def test_a_combination_jumps_only_if_its_parts_do():
    assert hasattr(create("sum(minstd;pcg32)"), "jumped")
    assert not hasattr(create("sum(minstd;glibc)"), "jumped")
