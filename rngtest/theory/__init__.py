"""Period, spectral test and k-distribution, from parameters or from output alone."""

from rngtest.results._theory import Resolution, Spectral, Theory
from rngtest.theory._api import analyze, k_distribution, period, spectral_test

__all__ = [
    "Resolution",
    "Spectral",
    "Theory",
    "analyze",
    "k_distribution",
    "period",
    "spectral_test",
]
