"""Frozen dataclasses to plain JSON values and back, checked against their annotations.

A field added to a stored record needs a default, so that older files still open.
"""

import dataclasses
import math
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from rngtest._errors import InputError

BigInt = Annotated[int, "stored as a string, since it may pass 2^53"]


@cache
def _hints(cls: type) -> dict[str, Any]:
    return get_type_hints(cls, include_extras=True)


def _required(hint: Any) -> Any:
    """`X` from `X | None`."""
    if get_origin(hint) in (Union, UnionType):
        (hint,) = (option for option in get_args(hint) if option is not NoneType)
    return hint


def to_plain(value: Any, hint: Any = Any) -> Any:
    """The strict JSON form of a record: no NaN, no infinity, no number beyond 2^53."""
    hint = _required(hint)
    if dataclasses.is_dataclass(value):
        hints = _hints(type(value))  # type: ignore[arg-type]
        return {
            f.name: to_plain(getattr(value, f.name), hints[f.name])
            for f in dataclasses.fields(value)
        }
    if isinstance(value, tuple | list):
        inner = next(iter(get_args(hint)), Any)
        return [to_plain(item, inner) for item in value]
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if type(value) is int and (hint == BigInt or abs(value) > 2**53):
        return str(value)
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def from_plain(hint: Any, value: Any, where: str) -> Any:
    """Rebuild a value of type `hint`. `where` is its path in the file, for the error."""
    if hint is Any or (value is None and NoneType in get_args(hint)):
        return value
    hint = _required(hint)
    origin, args = get_origin(hint), get_args(hint)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        if isinstance(value, dict):
            return _record(hint, value, where)
    elif origin is tuple:
        if isinstance(value, list):
            return tuple(from_plain(args[0], v, f"{where}[{i}]") for i, v in enumerate(value))
    elif origin is dict:
        if isinstance(value, dict):
            return {k: from_plain(args[1], v, f"{where}.{k}") for k, v in value.items()}
    elif origin is Literal:
        if value in args:
            return value
    elif hint in (int, BigInt):
        digits = value.removeprefix("-") if isinstance(value, str) else ""
        if type(value) is int or (digits.isdecimal() and len(digits) < 4300):
            return int(value)
    elif hint is float:
        if type(value) in (int, float) and abs(value) <= 1.7976931348623157e308:
            return float(value)
    elif type(value) is hint:
        return value
    raise InputError(f"{where} holds {str(value)[:40]!r}, which is not a valid value there")


def _record(cls: type, value: dict[str, Any], where: str) -> Any:
    members = {}
    for f in dataclasses.fields(cls):
        if f.name in value:
            members[f.name] = from_plain(_hints(cls)[f.name], value[f.name], f"{where}.{f.name}")
        elif f.default is dataclasses.MISSING and f.default_factory is dataclasses.MISSING:
            raise InputError(f"{where} lacks {f.name!r}")
    return cls(**members)
