"""Refusing a result file whose values have the right types, but cannot be true."""

from typing import Any

from rngtest._errors import InputError
from rngtest.results._result import Comparison, Finding, Result
from rngtest.results._theory import Theory

_HUGE = 2**80
_ROUNDING = 1e-9
_RANGES = {
    **dict.fromkeys(("bytes", "seconds", "failed_at", "needs"), (0, _HUGE)),
    **dict.fromkeys(("dim", "bits", "k", "bound", "merit", "distance"), (0, _HUGE)),
    **dict.fromkeys(("log10_p", "log10_p_run"), (float("-inf"), _ROUNDING)),
    "p": (0, 1 + _ROUNDING),
    "alpha": (5e-324, 1),
}
_DEEPEST = 20


def _depth(value: Any) -> int:
    level, depth = [value], 0
    while level := [one for one in level if isinstance(one, dict | list)]:
        level = [item for one in level for item in (one.values() if type(one) is dict else one)]
        depth += 1
    return depth


def check_values(record: Comparison | Result | Theory | Finding, where: str) -> None:
    """Check a record and all that it holds. `where` is its path in the file."""
    for name, value in vars(record).items():
        if name in _RANGES and value is not None:
            low, high = _RANGES[name]
            if not low <= value <= high:
                raise InputError(f"{where}.{name} holds {str(value)[:40]}, which is impossible")
        elif isinstance(value, Theory):
            check_values(value, f"{where}.{name}")
        elif isinstance(value, tuple):
            for index, item in enumerate(value):
                if hasattr(item, "__dataclass_fields__"):
                    check_values(item, f"{where}.{name}[{index}]")
        elif isinstance(value, dict) and _depth(value) > _DEEPEST:
            raise InputError(f"{where}.{name} is nested too deeply")
