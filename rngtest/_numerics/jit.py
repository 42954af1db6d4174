"""The decorators that compile inner loops."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba

from rngtest._numerics.cache import KernelCache
from rngtest._numerics.compiling import COMPILATIONS
from rngtest._numerics.pipeline import LeanCompiler

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": LeanCompiler,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, release the GIL, and cache wherever something is writable."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set.
        return function
    cache, load_or_compile = None, dispatcher.compile
    with contextlib.suppress(RuntimeError):
        cache = dispatcher._cache = KernelCache(function)

    def compile(signature: Any) -> Any:
        codegen = dispatcher.targetctx.codegen()
        if signature in dispatcher.overloads or (cache and cache.holds(signature, codegen)):
            return load_or_compile(signature)
        with COMPILATIONS.one():
            if cache:
                COMPILATIONS.delegate(function, signature)
            return load_or_compile(signature)

    dispatcher.compile = compile
    return dispatcher


def inline(function: Callable[..., Any]) -> Any:
    """A small helper that only kernels call."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
