"""From a spec such as `lcg:a=69069,c=1,m=2^32` to a generator. Families are imported on use."""

import operator
import re
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from rngtest._errors import InputError, unknown
from rngtest._text import check_keywords, parse_params
from rngtest.generators._base import Generator
from rngtest.generators._table import ENTRIES, Entry

PLUGIN_GROUP = "rngtest.generators"
_COMBINATION = re.compile(r"\s*(sum|xor)\s*\(", re.IGNORECASE)


def _fold(name: str) -> str:
    """What the spellings of one name have in common."""
    spelt = name.lower().replace("+", "plus").replace("*", "star")
    return re.sub(r"[-_'\s]", "", spelt)


_BUILT_IN = {_fold(name): entry for entry in ENTRIES for name in (entry.name, *entry.aliases)}


@cache
def _plugins() -> dict[str, Any]:
    """Entry points by folded name. None replaces a built-in generator."""
    from importlib.metadata import entry_points

    points = {_fold(point.name): point for point in entry_points(group=PLUGIN_GROUP)}
    return {key: point for key, point in points.items() if key not in _BUILT_IN}


def _find(spec: str) -> tuple[Any, str]:
    """The `Entry` or entry point that `spec` names, if any, and the text after the name."""
    if match := _COMBINATION.match(spec):
        return _BUILT_IN[match[1].lower()], spec[match.end() - 1 :].strip()
    pieces = spec.split(":")
    for table in (lambda: _BUILT_IN, _plugins):
        for count in (2, 1):
            found = table().get(_fold(":".join(pieces[:count])))
            if found is not None:
                return found, ":".join(pieces[count:])
    return None, ""


def _load_plugin(point: Any) -> Callable[..., Any]:
    def broken(error: Exception) -> InputError:
        return InputError(
            f"the generator plugin {point.name} ({point.value}) is broken:"
            f" {type(error).__name__}: {error}. Repair or uninstall its package."
        )

    def factory(seed: int, **params: Any) -> Generator:
        try:
            loaded = point.load()
            check_keywords(loaded, params, point.name)
            generator = loaded(seed, **params)
            if not isinstance(generator, Generator):
                raise TypeError(f"it made a {type(generator).__name__}, not a Generator")
            if not 0 <= generator.low < generator.high < 2**64:
                raise ValueError("it needs 0 <= low < high < 2^64")
        except InputError:
            raise
        except Exception as error:
            raise broken(error) from error
        return generator

    return factory


def create(spec: str, seed: int | None = None) -> Generator:
    """The generator that `spec` describes: `randu`, `lcg:a=69069,c=1,m=2^32`, `xor(java;pcg32)`.

    Without a seed it takes its default: 5489 for `mt19937`, and 1 for the others.
    """
    if not isinstance(spec, str):
        raise InputError(f"a generator's spec must be text such as 'randu', not {spec!r}.")
    found, rest = _find(spec)
    if found is None:
        name = re.sub(r":[^:]*=.*|\(.*", "", spec.strip())
        raise unknown("generator", name, names(), "`rngtest list` shows them all.")
    try:
        seed = default_seed(spec) if seed is None else operator.index(seed)
    except TypeError:
        raise InputError(f"the seed must be an integer, not {seed!r}.") from None
    if not isinstance(found, Entry):
        return _load_plugin(found)(seed, **parse_params(rest, found.name))
    module, attribute = found.factory.split(".")
    factory = getattr(import_module(f"{__package__}.{module}"), attribute)
    if found.parameters.startswith("("):
        return factory(seed, rest, create)
    params = parse_params(rest, found.name)
    check_keywords(factory, params, found.name)
    return factory(seed, **params)


def adapt(obj: object) -> Generator | None:
    """A generator that draws from a live NumPy or `random` object, or None for anything else."""
    from rngtest.generators import _adapters

    return _adapters.adapt(obj)


def default_seed(spec: str) -> int:
    """The seed that `create` takes when it is given none."""
    found, _ = _find(spec)
    return found.seed if isinstance(found, Entry) else 1


def is_known(spec: str) -> bool:
    """Whether `spec` names a generator, whatever its parameters."""
    return _find(spec)[0] is not None


def catalogue() -> dict[str, str]:
    """Each name, with its parameters shown, and a one-line summary."""
    built_in = {entry.name + entry.parameters: entry.summary for entry in ENTRIES}
    return built_in | {point.name: f"plugin: {point.value}" for point in _plugins().values()}


def names() -> list[str]:
    """The name of each generator, without parameters or other spellings."""
    return [entry.name for entry in (*ENTRIES, *_plugins().values())]
