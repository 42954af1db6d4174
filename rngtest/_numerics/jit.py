"""The decorators that compile inner loops.

Numba keys its cache on the kernel's own file. After editing an `inline` helper that another
file uses, delete that file's cache (`__pycache__/*.nbi`).
"""

from collections.abc import Callable
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, release the GIL, and cache wherever something is writable."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package nor the user's cache folder is writable.
        return numba.njit(**_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A small helper that only kernels call."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
