"""Tells you whether a random number generator is any good, and why not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rngtest._errors import InputError
from rngtest._version import __version__

if TYPE_CHECKING:
    from rngtest._api import calibrate, compare, identify, run
    from rngtest._assertions import assert_distribution, assert_random, assert_streams
    from rngtest._streams import streams
    from rngtest.empirical._base import Shape, Statistic, Test
    from rngtest.engine._calibrate import Calibration
    from rngtest.engine._result import Comparison, Result, TestResult
    from rngtest.report._write import load, save
    from rngtest.theory._record import Finding

# Loaded on first use, so that `--help` and an idle pytest plugin import nothing heavy.
_HOMES = {
    "_api": ("calibrate", "compare", "identify", "run"),
    "_assertions": ("assert_distribution", "assert_random", "assert_streams"),
    "_streams": ("streams",),
    "empirical._base": ("Shape", "Statistic", "Test"),
    "engine._calibrate": ("Calibration",),
    "engine._result": ("Comparison", "Result", "TestResult"),
    "report._write": ("load", "save"),
    "theory._record": ("Finding",),
}
_PACKAGES = ("generators", "samplers", "theory")

__all__ = [
    "Calibration",
    "Comparison",
    "Finding",
    "InputError",
    "Result",
    "Shape",
    "Statistic",
    "Test",
    "TestResult",
    "__version__",
    "assert_distribution",
    "assert_random",
    "assert_streams",
    "calibrate",
    "compare",
    "identify",
    "load",
    "run",
    "save",
    "streams",
]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"rngtest.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"rngtest.{home}"), name)
    raise AttributeError(f"module 'rngtest' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
