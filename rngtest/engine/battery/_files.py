"""Batteries: TOML files that list tests. Reading one never runs code."""

import inspect
import os
import tomllib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from rngtest._errors import InputError, unknown
from rngtest._text import check_keywords, parse_int, parse_size
from rngtest.empirical._registry import find_test
from rngtest.engine.battery._views import parse_view

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the files inside the package, and a checkout beside it.
_FOLDER = (
    _PACKAGE / "_batteries" if (_PACKAGE / "_batteries").is_dir() else _PACKAGE.parent / "batteries"
)
_KEYS = ("schema", "description", "include", "bytes", "words", "bits", "first_look", "tests")
_ENTRY_KEYS = ("name", "view", "share", "after", "limit")


@dataclass(frozen=True)
class Entry:
    """One test of a battery, and the words that it reads."""

    test: str
    params: dict[str, Any] = field(default_factory=dict)
    view: str = ""
    share: Fraction = Fraction(1)
    after: int = 0
    limit: int | None = None
    label: str = ""
    """Unique within the battery."""


@dataclass(frozen=True)
class Battery:
    name: str
    entries: tuple[Entry, ...]
    description: str = ""
    bytes: int | None = None
    words: int | None = None
    first_look: int = 2**16
    bits: int | None = None
    """A budget in bits of the sequence, for the standards that count them."""


def builtin_batteries() -> dict[str, str]:
    """The shipped batteries' names, with their descriptions."""
    return {
        path.stem: _read(path).get("description", "") for path in sorted(_FOLDER.glob("*.toml"))
    }


def load_battery(battery: str | os.PathLike[str] | Battery) -> Battery:
    """A shipped battery by its name, or a user's by its path."""
    if isinstance(battery, Battery):
        return battery
    if not isinstance(battery, str | os.PathLike):
        raise InputError(f"battery must be a name or the path of a TOML file, not {battery!r}.")
    loaded = _load(os.fspath(battery), Path(), ())
    seen: dict[str, int] = {}
    entries = []
    for entry in loaded.entries:
        params = ", ".join(f"{key}={_show(value)}" for key, value in entry.params.items())
        label = f"{entry.test}{f'({params})' if params else ''} {entry.view}".strip()
        seen[label] = seen.get(label, 0) + 1
        entries.append(
            replace(entry, label=label + (f" #{seen[label]}" if seen[label] > 1 else ""))
        )
    return replace(loaded, entries=tuple(entries))


def _show(value: Any) -> str:
    if type(value) is int and value > 1024 and value & (value - 1) == 0:
        return f"2^{value.bit_length() - 1}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _read(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the battery {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"the battery {path} is not valid TOML in UTF-8: {error}.") from None


def _load(name: str, folder: Path, including: tuple[Path, ...]) -> Battery:
    path = _FOLDER / f"{name}.toml"
    if not (name.replace("-", "").isalnum() and path.is_file()):
        path = folder / name
        if not (name.endswith(".toml") or os.path.isfile(path)):
            raise unknown("battery", name, builtin_batteries())
    if path.resolve() in including:
        raise InputError(f"{name} includes itself. Remove it from `include`.")
    table = _read(path)
    try:
        return _parse(name, table, path, (*including, path.resolve()))
    except InputError as error:
        raise InputError(f"battery {name}: {error}") from None


def _typed(table: dict[str, Any], key: str, kind: type, default: Any, wanted: str) -> Any:
    value = table.get(key, default)
    if not isinstance(value, kind):
        raise InputError(f"{key} must be {wanted}, not {value!r}.")
    return value


def _strings(table: dict[str, Any], key: str, default: list[str]) -> list[str]:
    value = table.get(key, default)
    values = [value] if isinstance(value, str) else value
    if not (isinstance(values, list) and all(isinstance(item, str) for item in values)):
        raise InputError(f"{key} must be text or a list of texts, not {value!r}.")
    return values


def _count(table: dict[str, Any], key: str, least: int = 1) -> int | None:
    if key not in table:
        return None
    count = parse_int(str(table[key]).removesuffix(".0"), key)
    if not least <= count <= 2**62:
        raise InputError(f"{key} must be from {least} to 2^62, not {table[key]}.")
    return count


def _parse(name: str, table: dict[str, Any], path: Path, including: tuple[Path, ...]) -> Battery:
    for key in table:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    if table.get("schema", 1) != 1:
        raise InputError(
            f"its schema is {table['schema']!r}, and this release reads 1. Upgrade rngtest."
        )
    if sum(key in table for key in ("bytes", "words", "bits")) > 1:
        raise InputError("bytes, words and bits each set the budget. Keep one.")
    own: list[Entry] = []
    for number, item in enumerate(_typed(table, "tests", list, [], "a list of tables"), 1):
        try:
            own += _parse_entry(item)
        except InputError as error:
            raise InputError(f"test {number}: {error}") from None
    restated = [(entry.test, entry.params, entry.view) for entry in own]
    entries = [
        entry
        for other in _strings(table, "include", [])
        for entry in _load(other, path.parent, including).entries
        if (entry.test, entry.params, entry.view) not in restated
    ] + own
    if not entries:
        raise InputError('it lists no tests. Add some, as in tests = [{ name = "gap" }].')
    return Battery(
        name,
        tuple(entries),
        _typed(table, "description", str, "", "text"),
        parse_size(table["bytes"], "bytes") if "bytes" in table else None,
        _count(table, "words"),
        _count(table, "first_look") or Battery.first_look,
        _count(table, "bits"),
    )


def _parse_entry(item: Any) -> list[Entry]:
    if not (isinstance(item, dict) and isinstance(item.get("name"), str)):
        raise InputError(f'each test needs a name, as in {{ name = "gap" }}; found {item!r}.')
    name, test = item["name"], find_test(item["name"])
    declared = inspect.signature(test).parameters
    params = {key: value for key, value in item.items() if key not in _ENTRY_KEYS}
    for key, value in params.items():
        if key not in declared and not any(p.kind is p.VAR_KEYWORD for p in declared.values()):
            raise unknown("key", key, [*list(declared)[1:], *_ENTRY_KEYS])
        if isinstance(value, str) and key in declared and declared[key].annotation in (int, "int"):
            params[key] = parse_int(value, key)
    check_keywords(test, params, name)
    try:
        share = Fraction(str(item.get("share", 1)))
    except (ValueError, ZeroDivisionError):
        share = Fraction(0)
    if not 0 < share <= 1:
        raise InputError(
            f'share must be above 0 and at most 1, as in "1/8"; not {item["share"]!r}.'
        )
    views = _strings(item, "view", [""])
    for view in views:
        if parse_view(view) and test.reads == "values":
            raise InputError(f"{name} reads the source's own values, so it takes no view.")
    after, limit = _count(item, "after", 0) or 0, _count(item, "limit")
    return [Entry(name, params, " ".join(view.split()), share, after, limit) for view in views]
