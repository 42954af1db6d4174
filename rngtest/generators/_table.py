"""The built-in generators: how each is written, where it lives, and what it is."""

from typing import NamedTuple


class Entry(NamedTuple):
    """`factory` is `module.attribute` within this package."""

    name: str
    factory: str
    summary: str
    parameters: str = ""
    aliases: tuple[str, ...] = ()
    seed: int = 1


ENTRIES = (
    Entry("lcg", "_congruential.Lcg", "x' = (a x + c) mod m, for any modulus", ":a=,c=,m=,bits="),
    Entry("randu", "_congruential.randu", "IBM's RANDU: a = 65539, m = 2^31"),
    Entry(
        "minstd",
        "_congruential.minstd",
        "Park and Miller's minimal standard: a = 16807, m = 2^31-1",
        aliases=("minstd_rand0",),
    ),
    Entry("drand48", "_congruential.drand48", "POSIX drand48: an LCG of 48 bits", ":bits="),
    Entry(
        "java",
        "_congruential.java",
        "java.util.Random.nextInt: the top 32 bits of an LCG of 48",
        ":bits=",
        ("java.util.Random", "java:random"),
    ),
    Entry("numpy:PCG64", "_adapters.pcg64", "NumPy's permuted LCG of 128 bits"),
    Entry("numpy:PCG64DXSM", "_adapters.pcg64dxsm", "NumPy's PCG64 with a stronger output mix"),
    Entry("numpy:Philox", "_adapters.philox", "NumPy's counter-based Philox 4x64"),
    Entry("numpy:SFC64", "_adapters.sfc64", "NumPy's small fast chaotic generator"),
    Entry("numpy:MT19937", "_adapters.numpy_mt19937", "NumPy's Mersenne Twister"),
    Entry(
        "numpy:Generator",
        "_adapters.default_rng",
        "numpy.random.default_rng(seed)",
        aliases=("numpy:default_rng",),
    ),
    Entry("numpy:RandomState", "_adapters.random_state", "NumPy's legacy RandomState(seed)"),
    Entry("python:random", "_adapters.python_random", "Python's random.Random(seed)"),
)
