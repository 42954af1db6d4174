"""Period, spectral test and k-distribution, from parameters or from output alone."""

from rngtest.theory._record import Resolution, Spectral, Theory

__all__ = ["Resolution", "Spectral", "Theory"]
