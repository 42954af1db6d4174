"""Finding a test by its name, among this package's files and other packages' entry points."""

import importlib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from rngtest import empirical
from rngtest._errors import InputError, unknown
from rngtest.empirical._base import Test


@cache
def _module_names() -> list[str]:
    root = Path(empirical.__path__[0])
    paths = (path.relative_to(root).with_suffix("") for path in sorted(root.rglob("_[a-z]*.py")))
    return [".".join((empirical.__name__, *path.parts)) for path in paths]


def _tests_in(module: str) -> Iterator[type[Test]]:
    for member in vars(importlib.import_module(module)).values():
        if isinstance(member, type) and issubclass(member, Test) and "name" in vars(member):
            yield member


def _load(point: EntryPoint) -> type[Test]:
    try:
        test = point.load()
    except Exception as error:
        raise InputError(
            f"the test {point.name!r} ({point.value}) cannot be loaded: {error!r}. "
            "Repair or uninstall its package."
        ) from error
    if not (isinstance(test, type) and issubclass(test, Test)):
        raise InputError(f"the test {point.name!r} ({point.value}) must subclass rngtest.Test.")
    return test


@cache
def find_test(name: str) -> type[Test]:
    """The class of a test. To import little, the likeliest files are tried first."""
    words = set(name.replace(".", "-").split("-"))

    def unlikeliness(module: str) -> tuple[bool, int]:
        *folders, file = module.split(".")[2:]
        return bool(set(folders) - words), -len(words & {*folders, *file.split("_")})

    for module in sorted(_module_names(), key=unlikeliness):
        for test in _tests_in(module):
            if test.name == name:
                return test
    for point in entry_points(group="rngtest.tests", name=name):
        return _load(point)
    raise unknown("test", name, catalogue(), "`rngtest list tests` shows them all.")


def catalogue() -> dict[str, str]:
    """Each test's name, with the first line of its documentation."""
    tests = {test.name: test.__doc__ for module in _module_names() for test in _tests_in(module)}
    for point in entry_points(group="rngtest.tests"):
        try:
            tests.setdefault(point.name, _load(point).__doc__)
        except InputError as error:
            tests.setdefault(point.name, str(error))
    return {name: (tests[name] or "").strip().partition("\n")[0] for name in sorted(tests)}
