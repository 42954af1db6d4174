"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad usage or bad input. The message names the cause and the remedy."""


class NewerFormatError(InputError):
    """A stored file is sound, but a later release wrote it."""


def unknown(kind: str, name: str, known: Iterable[str], remedy: str = "") -> InputError:
    """The error for a name that is not among `known`, suggesting the near ones."""
    by_lower = {option.lower(): option for option in known}
    near = [by_lower[match] for match in get_close_matches(name.lower(), by_lower, cutoff=0.55)]
    parts = [f"unknown {kind} {name!r}."]
    if near:
        parts.append(f"Did you mean {' or '.join(near)}?")
    if remedy:
        parts.append(remedy)
    elif by_lower:
        parts.append(f"Choose from: {', '.join(sorted(by_lower.values()))}.")
    else:
        parts.append("There are none to set.")
    return InputError(" ".join(parts))
