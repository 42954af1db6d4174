"""Tells you whether a random number generator is any good, and why not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rngtest._errors import InputError
from rngtest._version import __version__

if TYPE_CHECKING:
    from rngtest._api import compare, run
    from rngtest.empirical._base import Shape, Statistic, Test
    from rngtest.engine._result import Comparison, Finding, Result, TestResult

# Loaded on first use, so that `--help` and an idle pytest plugin import nothing heavy.
_HOMES = {
    "_api": ("compare", "run"),
    "_assertions": ("assert_distribution", "assert_random", "assert_streams"),
    "_streams": ("streams",),
    "report._write": ("load", "save"),
    "empirical._base": ("Shape", "Statistic", "Test"),
    "engine._result": ("Comparison", "Finding", "Result", "TestResult"),
}
_PACKAGES = ("generators", "samplers", "theory")

__all__ = [
    "Comparison",
    "Finding",
    "InputError",
    "Result",
    "Shape",
    "Statistic",
    "Test",
    "TestResult",
    "__version__",
    "compare",
    "run",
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
