"""Period, spectral test and k-distribution, from parameters or from output alone."""

from rngtest.theory._api import analyze, k_distribution, period, spectral_test
from rngtest.theory._record import Resolution, Spectral, Theory

__all__ = [
    "Resolution",
    "Spectral",
    "Theory",
    "analyze",
    "k_distribution",
    "period",
    "spectral_test",
]
