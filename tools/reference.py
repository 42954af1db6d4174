"""Write docs/api.md from the docstrings, and docs/commands.md from the command line's help."""

import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from rngtest.cli import app

DOCS = Path(__file__).resolve().parent.parent / "docs"
_NOTICE = "<!-- Made by `python3 dev.py docs --refresh`. Edit the {}, and not this page. -->"
MODULES = ("rngtest", "rngtest.generators", "rngtest.samplers", "rngtest.theory")
_LISTS = ("Parameters", "Attributes", "Returns", "Raises")


def sections(thing: Any) -> dict[str, str]:
    """The sections of a NumPy-style docstring by their titles. Its opening has the title ""."""
    parts = ["", *re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)]
    return {title: text.strip() for title, text in zip(parts[::2], parts[1::2], strict=True)}


def items(section: str) -> dict[str, str]:
    """The entries of a section such as Parameters: each heading, with the text below it."""
    return dict(re.findall(r"^(\S.*)\n((?: .*\n?)+)", section, re.MULTILINE))


def methods(cls: type) -> dict[str, Any]:
    return {
        name: getattr(cls, name)
        for name, member in vars(cls).items()
        if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, classmethod))
    }


def public(module_name: str) -> dict[str, Any]:
    """A module's functions and then its classes, by their full names."""
    module = importlib.import_module(module_name)
    names = sorted(module.__all__, key=lambda name: (name[0].isupper(), name))
    return {f"{module_name}.{n}": getattr(module, n) for n in names if callable(getattr(module, n))}


def _prose(text: str) -> str:
    return text.replace("``", "`")


def _table(header: tuple[str, str], rows: dict[str, str]) -> str:
    lines = [header, ("---", "---"), *rows.items()]
    cells = ([" ".join(_prose(cell).split()).replace("|", "\\|") for cell in row] for row in lines)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _heading(name: str) -> str:
    """A class says so, or `Entropy` and `entropy` would have one anchor."""
    return f"class `{name}`" if name.rpartition(".")[2][0].isupper() else f"`{name}`"


def _link(name: str) -> str:
    anchor = re.sub("[.`]", "", _heading(name)).replace(" ", "-").lower()
    return f"[`{name}`](#{anchor})"


def _signature(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    signature = inspect.Signature([p for p in bare if p.name != "self"])
    driver = "uniform=None, seed=None" if "*," in str(signature) else "*, uniform=None, seed=None"
    text = name + str(signature).replace("**driver", driver)
    return f"```text\n{textwrap.fill(text, 96, subsequent_indent='    ')}\n```"


def _entry(name: str, thing: Any) -> Iterator[str]:
    if not isinstance(thing, type):
        yield _signature(name, thing)
    for title, text in sections(thing).items():
        if title in _LISTS:
            rows = {f"`{'`, `'.join(key.split(', '))}`": cell for key, cell in items(text).items()}
            yield _table((title, "Meaning"), rows)
        elif title == "Examples":
            for part in text.split("\n\n"):
                yield f"```pycon\n{part}\n```" if part.startswith(">>>") else _prose(part)
        else:
            yield f"{title}: {_prose(text)}" if title else _prose(text)


def _members(name: str, cls: type) -> Iterator[str]:
    properties = {
        f"`{key}`": inspect.getdoc(member) or ""
        for key, member in vars(cls).items()
        if key[0] != "_" and hasattr(member, "__get__") and key not in methods(cls)
    }
    if properties:
        yield _table(("Properties", "Meaning"), properties)
    for key, method in methods(cls).items():
        short = f"{name.rpartition('.')[2]}.{key}"
        yield f"#### `{short}`"
        yield from _entry(short, method)


def _api() -> Iterator[str]:
    yield "# Python API"
    yield _NOTICE.format("docstrings")
    yield (
        "This page lists every public function and class. Most work needs only "
        f"{_link('rngtest.run')}.\nThe [glossary](glossary.md) explains the terms."
    )
    for module in MODULES:
        yield f"## `{module}`"
        things = public(module)
        summaries = {_link(name): sections(t)[""].split("\n\n")[0] for name, t in things.items()}
        yield _table(("Name", "Summary"), summaries)
        for name, thing in things.items():
            yield f"### {_heading(name)}"
            yield from _entry(name, thing)
            if isinstance(thing, type):
                yield from _members(name, thing)


def _options(command: Any) -> dict[str, str]:
    rows = {}
    for one in command.params:
        value = one.metavar or one.name.upper()
        flags = "`, `".join(one.opts + one.secondary_opts)
        if one.param_type_name == "option":
            value = flags if one.is_flag else f"{flags} {value}"
        is_shown = one.default is not None and not isinstance(one.default, bool)
        text = one.help + (f" Default: {one.default}." if is_shown else "")
        rows[f"`{value}`"] = text
    return rows


def _commands() -> Iterator[str]:
    root = typer.main.get_command(app)
    commands = {f"rngtest {name}": command for name, command in root.commands.items()}
    yield "# Commands"
    yield _NOTICE.format("help texts in rngtest/cli")
    yield (
        "This page lists every command and option, as `rngtest COMMAND --help` does. The\n"
        "[glossary](glossary.md) explains the terms, and [pytest](pytest.md#options) has the "
        "plugin's options."
    )
    yield inspect.cleandoc(root.help).split("\n\n")[-1]
    summaries = {_link(name): one.help.split("\n\n")[0] for name, one in commands.items()}
    yield _table(("Command", "Summary"), summaries)
    for name, command in commands.items():
        yield f"## `{name}`"
        yield inspect.cleandoc(command.help)
        yield _table(("Argument", "Meaning"), _options(command))


def pages() -> dict[Path, str]:
    made = {"api.md": _api(), "commands.md": _commands()}
    return {DOCS / name: "\n\n".join(blocks) + "\n" for name, blocks in made.items()}


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, "utf-8")
