"""R's kinds against R 4.2.2. data/r_vectors.R made the vectors."""

import csv
from pathlib import Path

import numpy as np
import pytest

from rngtest.generators import create

with (Path(__file__).parent / "data" / "r_vectors.csv").open() as file:
    HEADER, *ROWS = csv.reader(file)
PLACES = np.array(HEADER[4:], int) - 1


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "/".join(row[:4]))
def test_runif_against_R(row):
    kind, seed, streams, substreams, *values = row
    jumps = f":stream={streams},substream={substreams}" if int(streams + substreams) else ""
    generator = create(f"r:{kind}{jumps}", int(seed))
    assert generator.native_floats
    floats = generator.floats(PLACES[-1] + 1)
    assert floats[PLACES].tolist() == [float.fromhex(value) for value in values]


def test_vectors_cover_the_seven_kinds():
    assert len({row[0] for row in ROWS}) == 7


@pytest.mark.parametrize(
    ("kind", "word", "expected"),
    [
        # RNGkind("Super-Duper"); .Random.seed[2:3] <- state; sprintf("%a", runif(1)), from states
        # c(1L,-202594555L) and c(2L,1917061873L), whose next outputs are 0 and 2^32 - 1.
        ("super-duper", 0, "0x1.00000000fffffp-33"),
        ("super-duper", 2**32 - 1, "0x1.ffffffffffffep-1"),
        ("marsaglia-multicarry", 0, "0x1.00000000fffffp-33"),
        ("mersenne-twister", 0, "0x1.00000000fffffp-33"),
        ("knuth-taocp", 0, "0x1.00000000fffffp-33"),
    ],
)
def test_floats_are_moved_off_zero_and_one(kind, word, expected):
    assert create(f"r:{kind}").to_floats(np.array([word], np.uint32)) == float.fromhex(expected)
