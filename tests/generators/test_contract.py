"""What every generator promises."""

import copy
import itertools

import numpy as np
import pytest
from scipy import stats

from rngtest.generators import Generator, create
from rngtest.generators._registry import GENERATORS

NEED_PARAMETERS = ("lcg", "mrg", "mwc", "sum", "xor")
SPECS = [name for name in GENERATORS.entries() if name not in NEED_PARAMETERS] + [
    "mrg:a=2/0/-3,m=2^31-1",
    "mrg:a1=5,a7=3^30,m=2^64",
    "mrg:a=3^70/7,m=2^127-1",
    "mwc:a=4294957665",
    "mwc:a=2^63+5,base=2^64,lag=3",
    "lcg:a=69069,c=1,m=2^32",
    "lcg:a=6364136223846793005,c=1,m=2^64,bits=24",
    "lcg:a=3^35,m=2^61-1",
    "lcg:a=3^35,c=5,m=2^64-59",
    "lcg:a=5^53,c=1,m=2^128",
    "lcg:a=3^70,m=2^127-1",
    "lcg:a=3^300,m=2^521-1",
    "lagged-fibonacci:j=5,k=17,op=*,bits=64,keep=3,of=7",
    "tausworthe:poly=89/38/0,bits=48,step=101",
    "mrg32k3a:stream=2,substream=3",
    "sum(randu;lcg:a=69069,c=1,m=2^32)",
    "sum(minstd;mrg32k3a;splitmix64)",
    "xor(minstd;sum(glibc;java))",
]
LENGTH = 140_000


@pytest.mark.parametrize("spec", SPECS)
def test_contract(spec):
    generator = create(spec, 12345)
    assert isinstance(generator, Generator)
    assert 0 <= generator.low < generator.high < 2**64
    assert generator.model is not None or spec in ("numpy:Philox", "numpy:SFC64")
    whole = generator.integers(LENGTH)
    assert whole.shape == (LENGTH,)
    assert whole.dtype == (np.uint32 if generator.high < 2**32 else np.uint64)

    margin = (generator.high - generator.low) // 1000
    assert generator.low <= int(whole.min()) <= generator.low + margin
    assert generator.high - margin <= int(whole.max()) <= generator.high

    again = create(spec, 12345)
    cuts = [0, 0, 1, 2, 101, 624, 625, 625, 1300, 65536, 65537, 131_073, LENGTH]
    pieces = [again.integers(end - start) for start, end in itertools.pairwise(cuts)]
    np.testing.assert_array_equal(np.concatenate(pieces), whole, strict=True)
    np.testing.assert_array_equal(copy.deepcopy(again).integers(9), generator.integers(9))
    assert not np.array_equal(create(spec, 54321).integers(9), whole[:9])

    floats = create(spec, 12345).floats(5000)
    np.testing.assert_array_equal(floats, generator.to_floats(whole[:5000]), strict=True)
    assert floats.dtype == np.float64
    assert 0 <= floats.min() <= floats.max() < 1
    assert stats.kstest(floats, "uniform").pvalue > 1e-6


@pytest.mark.parametrize("spec", [spec for spec in SPECS if hasattr(create(spec), "jumped")])
def test_jumps_give_new_streams_and_leave_the_original(spec):
    generator, untouched = create(spec, 7), create(spec, 7)
    streams = [generator.jumped(n).integers(20).tolist() for n in range(3)]
    assert len(set(map(tuple, streams))) == 3
    assert generator.jumped(1).jumped(1).integers(20).tolist() == streams[2]
    assert generator.integers(20).tolist() == untouched.integers(20).tolist() == streams[0]
