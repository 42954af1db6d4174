"""Specs of families that theory reads from their parameters, with no generator behind them."""

import re
from collections.abc import Callable

from rngtest._errors import InputError
from rngtest._text import check_keywords, parse_params
from rngtest.generators._models import (
    Combination,
    Congruential,
    Model,
    MultipleRecursive,
    MultiplyWithCarry,
)
from rngtest.generators._seeds import parse_list, show, within
from rngtest.theory._limits import MAX_DEGREE, integer

_COMBINATION = re.compile(r"\s*(sum|xor)\s*\(([^()]*;[^()]*)\)\s*", re.IGNORECASE)
_TERM = re.compile(r"a([1-9]\d{0,8})", re.ASCII)


def at_least(value: int, low: int, what: str) -> int:
    if (value := integer(value, what)) < low:
        raise InputError(f"{what} must be at least {low}, not {show(value)}.")
    return value


def _lcg(seed: int | None, *, a: int, c: int = 0, m: int, bits: int = 0) -> Model:
    """`bits` is accepted as the generator accepts it, and leaves the recurrence alone."""
    at_least(m, 2, "lcg: the modulus m")
    if seed is None:  # The generator's default state, unless it would stay there.
        return Congruential(a, c, m, None if (a + c - 1) % m == 0 else 1)
    return Congruential(a, c, m, seed % m)


def recursive(a: list[int], m: int) -> MultipleRecursive:
    at_least(m, 2, "mrg: the modulus m")
    while a and a[-1] % m == 0:
        a = a[:-1]
    if not a:
        raise InputError("mrg: every coefficient is 0 modulo m. Give one that is not.")
    return MultipleRecursive(tuple(a), m)


def _mrg(_seed: int | None, *, a: int | str | None = None, m: int, **terms: int) -> Model:
    usage = "Write a=2/0/-3, or name the terms as in a1=2,a3=-3"
    if (a is None) == (not terms):
        raise InputError(f"mrg needs its coefficients, in one form. {usage}.")
    if a is not None:
        return recursive(parse_list(a, "mrg: each coefficient of a"), m)
    by_lag = {}
    for key, value in terms.items():
        if not (match := _TERM.fullmatch(key)):
            raise InputError(f"unknown mrg parameter {key!r}. {usage}.")
        by_lag[within(int(match[1]), 1, MAX_DEGREE, "mrg: a lag")] = integer(value, f"mrg: {key}")
    return recursive([by_lag.get(lag, 0) for lag in range(1, max(by_lag) + 1)], m)


def _mwc(_seed: int | None, *, a: int, base: int = 2**32, lag: int = 1) -> Model:
    return MultiplyWithCarry(
        at_least(a, 2, "mwc: the multiplier a"),
        at_least(base, 2, "mwc: the base"),
        at_least(lag, 1, "mwc: the lag"),
    )


_FAMILIES: dict[str, Callable[..., Model]] = {"lcg": _lcg, "mrg": _mrg, "mwc": _mwc}


def family_of(spec: str) -> str | None:
    name = spec.partition(":")[0].strip().lower()
    return name if name in _FAMILIES else None


def model_of(spec: str, seed: int | None) -> Model | None:
    """The model that `spec` gives by its parameters, or `None` if it must name a generator."""
    if family := family_of(spec):
        text = re.sub(r"[,;](?=[^=,;]+(?:[,;]|$))", "/", spec.partition(":")[2])
        params = parse_params(text if family == "mrg" else spec.partition(":")[2], family)
        check_keywords(_FAMILIES[family], params, family)
        return _FAMILIES[family](seed, **params)
    if match := _COMBINATION.fullmatch(spec):
        specs = [part.strip() for part in match[2].split(";")]
        if {"mrg", "mwc"} & set(map(family_of, specs)):
            from rngtest.generators import create

            parts = tuple(model_of(part, seed) or create(part, seed).model for part in specs)
            return Combination(parts, "+" if match[1].lower() == "sum" else "xor")
    return None
