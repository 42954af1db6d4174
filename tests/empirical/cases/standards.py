"""FIPS 140-2 and NIST SP 800-22, which read a sequence of bits in 32-bit words."""

import numpy as np
from contract import Case, repeat_previous, sometimes

more_ones = sometimes(lambda x: x | np.roll(x, 7), 0.3)
MILLION = 10**6 // 32


def short(name, defect=more_ones, length=2**12, **params):
    """Twelve sequences, which is enough for the standard's test of uniformity."""
    params["length"] = length
    return Case(f"nist-{name}", params, defect, 12 * length // 32, widths=(32,), runs=12)


def long(name, defect, **options):
    """Two sequences of the standard's own length."""
    return Case(f"nist-{name}", {}, defect, 2 * MILLION, widths=(32,), runs=6, **options)


def tethered(x):
    """Every other word undoes the one before, so that the walk keeps coming back to 0."""
    return np.stack([x[::2], ~x[::2]], axis=1).ravel()


CASES = [
    Case("fips-140-2", {}, more_ones, 2**13, widths=(32,), runs=40),
    short("frequency"),
    short("block-frequency"),
    short("cumulative-sums"),
    short("runs"),
    short("longest-run", sometimes(lambda x: x | 0xFFF0, 0.3)),
    short("rank", repeat_previous, 2**16),
    short("dft", lambda x: np.tile(x[:2], len(x) // 2)),
    short("non-overlapping-template", sometimes(lambda x: x & 0x11111111, 0.4), m=4),
    short("approximate-entropy", m=4),
    short("serial", m=5),
    long("overlapping-template", more_ones),
    long("universal", more_ones),
    long("linear-complexity", lambda x: np.repeat(x[::64], 64)[: len(x)]),
    # The standard sets aside a walk that does not return to 0.
    long("random-excursions", tethered, constant_fails=False),
    long("random-excursions-variant", lambda x: tethered(x & 0xFFFF), constant_fails=False),
]
