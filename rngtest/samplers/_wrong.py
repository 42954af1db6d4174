"""Samplers that are wrong on purpose. Each is a mistake that real programs have made."""

from typing import Unpack

import numpy as np

from rngtest.samplers._base import Sampler, law
from rngtest.samplers._checks import whole
from rngtest.samplers._polar import box_muller
from rngtest.samplers._uniforms import Driver, Uniforms


def sum_of_12(**driver: Unpack[Driver]) -> Sampler:
    """The sum of 12 uniforms, less 6. Its mean and variance are a normal's, but not its tails."""
    return Sampler(lambda u, n: u(n, 12).sum(axis=1) - 6, law("norm"), cost=12, **driver)


def _words(u: Uniforms, count: int, bits: int) -> np.ndarray:
    return (u(count) * 2.0**bits).astype(np.int64)


def modulo(*, n: int = 3 * 2**30, bits: int = 32, **driver: Unpack[Driver]) -> Sampler:
    """A word of `bits` bits, mod n. The lowest 2^bits mod n results come too often."""
    n, bits = whole("n", n, 2, 2**53), whole("bits", bits, 1, 53)
    target = law("randint", low=0, high=n)
    return Sampler(lambda u, count: _words(u, count, bits) % n, target, **driver)


def floor(*, n: int = 3 * 2**30, bits: int = 32, **driver: Unpack[Driver]) -> Sampler:
    """floor(n U), for a U of `bits` bits. The results that come too often are evenly spread.

    With the defaults, a multiple of 3 is twice as likely as any other number.
    """
    n, bits = whole("n", n, 2, 2**53), whole("bits", bits, 1, 53)

    def step(u: Uniforms, count: int) -> np.ndarray:
        return (_words(u, count, bits) * 2.0**-bits * n).astype(np.int64)

    return Sampler(step, law("randint", low=0, high=n), **driver)


def box_muller_randu(**driver: Unpack[Driver]) -> Sampler:
    """Box-Muller, fed by RANDU unless another source is given. The values are not independent."""
    if driver.get("uniform") is None:
        driver["uniform"] = "randu"
    return box_muller(**driver)
