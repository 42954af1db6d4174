"""Markov chains. Their values have the right law, but are not independent until thinned."""

import math
from typing import Any, Unpack

import numpy as np

from rngtest._errors import InputError
from rngtest._numerics.jit import kernel
from rngtest.samplers import _reduction
from rngtest.samplers._base import Density, Function, Sampler, Step, law
from rngtest.samplers._checks import real, whole
from rngtest.samplers._covariance import Covariance
from rngtest.samplers._rejection import read_proposal, within
from rngtest.samplers._uniforms import Driver, Uniforms
from rngtest.samplers._variates import normal
from rngtest.samplers._vector_base import VectorSampler

_BURN_IN = 1000
"""Steps that are dropped, counted from the first move to a point of positive density."""


@kernel
def _walk(x: np.ndarray, weight: np.ndarray, u: np.ndarray, state: np.ndarray) -> int:
    """Replace each proposal by the chain's position after it. `state` is a position and weight."""
    position, current, moves = state[0], state[1], 0
    for i in range(len(x)):
        if u[i] * current < weight[i]:
            position, current, moves = x[i], weight[i], moves + 1
        x[i] = position
    state[0], state[1] = position, current
    return moves


def _independence_chain(quantile: Function, weight: Function, thin: int) -> Step:
    state, unburnt = np.array([math.nan, 0.0]), -(-_BURN_IN // thin)

    def step(u: Uniforms, n: int) -> np.ndarray:
        nonlocal unburnt
        first, second = u(n * thin, 2).T
        x = np.array(quantile(first), dtype=np.float64)
        u.accepted += _walk(x, np.array(weight(x)), second.copy(), state)
        u.proposed += len(x)
        kept = x[thin - 1 :: thin]
        kept = kept[~np.isnan(kept)]
        kept, unburnt = kept[unburnt:], max(0, unburnt - len(kept))
        return kept

    return step


def metropolis_hastings(
    density: Function,
    proposal: Any,
    *,
    support: tuple[float, float] | None = None,
    thin: int = 1,
    **driver: Unpack[Driver],
) -> Sampler:
    """Every `thin`-th state of an independence Metropolis-Hastings chain.

    With w = density / proposal.pdf, the chain moves from x to a proposal y with probability
    min(1, w(y) / w(x)). `proposal` is a continuous SciPy distribution.
    """
    given, ends = read_proposal(proposal, support)
    checked, thin = within(density, ends), whole("thin", thin)

    def weight(x: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            w = checked(x) / given.density(x)
        return np.where(np.isfinite(w), w, 0)  # A pole would hold the chain for ever.

    step = _independence_chain(given.quantile, weight, thin)
    return Sampler(step, Density(density, ends), cost=2 * thin, **driver)


def beta(*, a: float = 2.7, b: float = 6.3, thin: int = 1, **driver: Unpack[Driver]) -> Sampler:
    """Beta(a, b), by an independence chain with uniform proposals."""
    a, b, thin = real("a", a, 1, 100), real("b", b, 1, 100), whole("thin", thin)
    step = _independence_chain(lambda u: u, lambda x: x ** (a - 1) * (1 - x) ** (b - 1), thin)
    return Sampler(step, law("beta", a=a, b=b), cost=2 * thin, **driver)


@kernel
def _alternate(z: np.ndarray, rho: float, last: float) -> None:
    """Replace each normal by the next coordinate, drawn given the one before it."""
    spread = math.sqrt(1 - rho * rho)
    for i in range(len(z)):
        last = z[i] = rho * last + spread * z[i]


def _gibbs_chain(rho: float, thin: int) -> Step:
    if abs(real("rho", rho, -1, 1)) == 1:
        raise InputError("with rho at -1 or 1 the chain never moves. Choose one between them.")
    last = None

    def step(u: Uniforms, n: int) -> np.ndarray:
        nonlocal last
        start = normal(u, 1)[0] if last is None else last  # The chain starts in its own law.
        z = normal(u, 2 * n * thin)
        _alternate(z, float(rho), start)
        last = z[-1]
        return z.reshape(-1, 2)[thin - 1 :: thin]

    return step


def gibbs(*, rho: float = 0.5, thin: int = 1, **driver: Unpack[Driver]) -> VectorSampler:
    """Every `thin`-th pair of a Gibbs sampler for two standard normals of correlation `rho`."""
    step = _gibbs_chain(rho, whole("thin", thin))
    reduction = _reduction.normal(np.zeros(2), Covariance("cov", [[1, rho], [rho, 1]]))
    return VectorSampler(step, reduction, cost=2 * thin, **driver)


def gibbs_marginal(*, rho: float = 0.5, thin: int = 1, **driver: Unpack[Driver]) -> Sampler:
    """The first coordinate of `gibbs`. Successive values have the correlation rho^(2 thin)."""
    step = _gibbs_chain(rho, whole("thin", thin))
    return Sampler(lambda u, n: step(u, n)[:, 0], law("norm"), cost=2 * thin, **driver)
