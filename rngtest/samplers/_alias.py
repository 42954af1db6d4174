"""Walker's alias method: any finite law is an even mixture of laws on two points."""

from typing import Any, Unpack

import numpy as np

from rngtest.samplers._base import Sampler
from rngtest.samplers._checks import probabilities
from rngtest.samplers._distributions import table_law
from rngtest.samplers._uniforms import Driver, Uniforms


def alias_table(p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each column, the chance of keeping it and the outcome that fills the rest of it."""
    height = (p * len(p)).tolist()
    keep, other = np.ones(len(p)), np.arange(len(p))
    short = [i for i, h in enumerate(height) if h < 1]
    tall = [i for i, h in enumerate(height) if h >= 1]
    while short and tall:
        taker, giver = short.pop(), tall[-1]
        keep[taker], other[taker] = height[taker], giver
        height[giver] -= 1 - height[taker]
        if height[giver] < 1:
            short.append(tall.pop())
    return keep, other


def alias(p: Any = (0.1, 0.2, 0.3, 0.4), **driver: Unpack[Driver]) -> Sampler:
    """Sample the integers 0, 1, ... by Walker's alias method, in constant time for each draw.

    Parameters
    ----------
    p
        The weight of each integer. The weights need not sum to 1.
    uniform
        The source of uniform numbers, as `Sampler` describes it. The default is PCG64.
    seed
        The seed of the default or the named generator. Without it, a fresh seed is drawn.

    Returns
    -------
    Sampler
        Its draws are independent integers below ``len(p)``.

    References
    ----------
    A. J. Walker, "An efficient method for generating discrete random variables with general
    distributions", ACM Transactions on Mathematical Software 3, 1977.

    Examples
    --------
    >>> from rngtest import samplers
    >>> round(float(samplers.alias([1, 4], seed=1).draw(10_000).mean()), 1)
    0.8
    """
    p = probabilities("p", p)
    keep, other = alias_table(p)

    def step(u: Uniforms, n: int) -> np.ndarray:
        first, second = u(n, 2).T
        column = (first * len(p)).astype(np.int64)
        return np.where(second < keep[column], column, other[column])

    return Sampler(step, table_law(p), **driver)
