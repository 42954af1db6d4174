"""Writing report files, in the format that the extension names."""

import os
from importlib import import_module
from pathlib import Path

from rngtest._errors import InputError
from rngtest.engine._result import Comparison

_RENDERERS = {".md": "_markdown"}


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before any work is done."""
    target = Path(path)
    if target.is_dir() or not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}. Choose a file in a folder that exists.")


def check_report(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _RENDERERS:
        raise InputError(f"cannot tell the format of {path}. End it in {', '.join(_RENDERERS)}.")
    check_writable(path)


def write_json(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    Path(path).write_text(comparison.to_json() + "\n", "utf-8")


def write_report(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    renderer = import_module(f"rngtest.report.{_RENDERERS[Path(path).suffix.lower()]}")
    Path(path).write_text(renderer.render(comparison), "utf-8")
