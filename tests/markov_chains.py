"""Markov chains and vectors with known faults, and their correct twins."""

import numba
import numpy as np
from scipy import signal


def autoregression(rng, n, rho):
    """Its stationary law is the standard normal, and it starts there."""
    steps = rng.normal(size=n) * np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], steps, zi=[rho * rng.normal()])[0]


@numba.njit(cache=True)
def _walk(moves, thresholds, df):
    x, states = 0.0, np.empty(len(moves))
    for i in range(len(moves)):
        y = x + moves[i]
        if thresholds[i] < (df + 1) / 2 * (np.log1p(x * x / df) - np.log1p(y * y / df)):
            x = y
        states[i] = x
    return states


def random_walk_metropolis(rng, n, df=1e9, scale=2.5):
    """On Student's t, which is by default as good as normal."""
    return _walk(scale * rng.normal(size=n), -rng.exponential(size=n), float(df))


def without_rejections(chain):
    return chain[np.diff(chain, prepend=np.nan) != 0]


def independence_metropolis(rng, n, log_weight):
    """Proposals are standard normal."""
    proposals = rng.normal(size=n)
    states, x, weight = [], 0.0, log_weight(0.0)
    for y, w, e in zip(proposals, log_weight(proposals), rng.exponential(size=n), strict=True):
        if -e < w - weight:
            x, weight = y, w
        states.append(x)
    return np.array(states)


def gamma_step(x, rng, hastings=True):
    """A Metropolis-Hastings step on Gamma(3) for an array of states, with lognormal proposals."""
    y = x * np.exp(rng.normal(size=np.shape(x)))
    log_ratio = (3 if hastings else 2) * np.log(y / x) - (y - x)
    return np.where(-rng.exponential(size=np.shape(x)) < log_ratio, y, x)


def gibbs_step(state, rng, stale=False, rho=0.6):
    """For two standard normals of correlation rho."""
    x, y = state
    new_x = rho * y + (1 - rho**2) ** 0.5 * rng.normal()
    return np.array([new_x, rho * (x if stale else new_x) + (1 - rho**2) ** 0.5 * rng.normal()])


def iterated(step, state, rng, n, **options):
    return np.array([state := step(state, rng, **options) for _ in range(n)])


def on_the_sphere(rng, n, from_cube):
    x = rng.uniform(-1, 1, (n, 3)) if from_cube else rng.normal(size=(n, 3))
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def from_qr(rng, n, corrected, special):
    q, r = np.linalg.qr(rng.normal(size=(n, 3, 3)))
    if corrected:
        q = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]
    return q * np.linalg.det(q)[:, None, None] if special else q
