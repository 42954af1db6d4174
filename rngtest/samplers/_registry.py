"""Samplers by name. Importing this module loads neither `scipy.stats` nor Numba."""

import inspect
import re
from importlib import import_module
from typing import Any

from rngtest._errors import InputError, unknown
from rngtest._text import parse_params
from rngtest.samplers import _libraries
from rngtest.samplers._base import Sampler
from rngtest.samplers._catalogue import SAMPLERS


def catalogue() -> dict[str, str]:
    """The name of each built-in sampler, with a one-line summary."""
    return {name: summary for name, (_, summary) in SAMPLERS.items()} | _libraries.catalogue()


def names() -> list[str]:
    """The names of the built-in samplers."""
    return list(catalogue())


def _split(spec: str) -> tuple[str, str] | None:
    """A known name and the text of its parameters, which follow a colon or a comma."""
    known = catalogue()
    for pattern in (r"([^:,]+:[^:,=]+)(?:[:,](.*))?", r"([^:,]+)(?:[:,](.*))?"):
        match = re.fullmatch(pattern, spec.strip(), re.DOTALL)
        if match and (match[1] in known or match[1].startswith("scipy:")):
            return match[1], match[2] or ""
    return None


def is_known(spec: str) -> bool:
    """Whether `spec` names a sampler, whatever its parameters. So does any `scipy:NAME`."""
    return _split(spec) is not None


def create(spec: str, uniform: Any = None, seed: int | None = None) -> Sampler:
    """The sampler that `spec` names, such as `ziggurat:layers=6` or `numpy:gamma,shape=3`.

    `uniform` and `seed` are as for `Sampler`. A named vector or process yields its reduction.
    """
    parts = _split(spec)
    if parts is None:
        name = re.sub(r"[:,][^:,]*=.*", "", spec)
        raise unknown("sampler", name, names(), "`rngtest list` shows them all.")
    name, text = parts
    params = parse_params(text, name)
    try:
        if name in SAMPLERS:
            sampler = _reference(name, params, uniform, seed)
        else:
            sampler = _libraries.create(name, params, uniform, seed)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    sampler.name = spec
    return sampler


def _reference(name: str, params: dict[str, Any], uniform: Any, seed: int | None) -> Sampler:
    module, _, function = SAMPLERS[name][0].partition(".")
    factory = getattr(import_module(f"rngtest.samplers.{module}"), function)
    declared = inspect.signature(factory).parameters.values()
    accepted = [p.name for p in declared if p.kind is not p.VAR_KEYWORD]
    for key in params:
        if key not in accepted:
            raise unknown("parameter", key, accepted)
    sampler = factory(**params, uniform=uniform, seed=seed)
    return sampler.reduced() if hasattr(sampler, "reduced") else sampler
