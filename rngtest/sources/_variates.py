"""Sources that have a target distribution."""

from typing import Any

from rngtest.sources._base import Source, Target
from rngtest.sources._options import SourceOptions


def as_target(dist: Any) -> Target:
    """The target that `dist` describes."""
    raise NotImplementedError


def open_sampler(sampler: Any, name: str, options: SourceOptions) -> Source:
    """Open a sampler's spec, a `Sampler`, or a SciPy distribution that draws for itself."""
    raise NotImplementedError
