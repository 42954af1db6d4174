"""A user's function as a reader of numbers."""

import functools
import inspect
import itertools
import numbers
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngtest._errors import InputError
from rngtest._text import plural
from rngtest._user_code import users_code
from rngtest.sources._base import Reader
from rngtest.sources.python._arrays import as_numbers, chunk_reader, iterator_reader

_COUNT_NAMES = ("size", "n", "count")
_PROBE = 8


def _compiled_reader(function: Any, args: tuple[Any, ...], first: Any, name: str) -> Reader:
    """Calls a Numba function of one value from a compiled loop."""
    import numba
    from numba.np.numpy_support import as_dtype

    @numba.njit(nogil=True)
    def fill(out: np.ndarray, *state: Any) -> None:
        for i in range(len(out)):
            out[i] = function(*state)

    types = tuple(numba.typeof(arg) for arg in args)
    dtype = as_dtype(
        function.typingctx.resolve_function_type(numba.typeof(function), types, {}).return_type
    )
    pending = [first]

    def read(count: int) -> np.ndarray:
        out = np.empty(count, dtype)
        skip = len(pending)
        if pending:
            out[0] = pending.pop()
        with users_code(name):
            fill(out[skip:], *args)
        return out

    return read


def parameters_of(function: Any) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return {}


def takes_seed(function: Any) -> bool:
    """Whether this is a factory, by the name of its parameter."""
    return "seed" in parameters_of(function)


@dataclass(frozen=True)
class Made:
    """What a factory returned, which is a source in its turn."""

    thing: Any
    took_seed: bool


def _is_data(value: Any) -> bool:
    return isinstance(value, numbers.Number | bytes | bytearray | list | tuple) or hasattr(
        value, "__array__"
    )


def call(function: Any, name: str, seed: int) -> Reader | Made:
    """Find out what a function is by calling it: one that gives numbers, or a factory."""
    parameters = parameters_of(function)
    required = [
        p.name
        for p in parameters.values()
        if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    counted = next((key for key in _COUNT_NAMES if key in parameters), None)
    if takes_seed(function) and set(required) <= {"seed"}:
        by_position = parameters["seed"].kind is inspect.Parameter.POSITIONAL_ONLY
        with users_code(name):
            made = function(seed) if by_position else function(seed=seed)
        if isinstance(made, numbers.Number):
            raise InputError(
                f"{name} takes a seed and returns one number. Make it return a function, an "
                "iterator or an array, or test its first outputs with `rngtest streams`."
            )
        return Made(made, True)
    if len(required) > 1 or required == ["state"]:
        raise InputError(
            f"{name} needs the {plural('argument', len(required))} {', '.join(required)}. "
            "Give a function of no argument, of a count, or of `seed`; "
            "functools.partial can fill in the others."
        )
    if required or counted:
        key = required[0] if required else counted
        assert key is not None
        by_position = parameters[key].kind is inspect.Parameter.POSITIONAL_ONLY

        def ask(count: int) -> Any:
            with users_code(name):
                return function(count) if by_position else function(**{key: count})

        first = ask(_PROBE)
        if isinstance(first, numbers.Number) or first is None:
            raise InputError(
                f"{name}({_PROBE}) returned {first!r}, not {_PROBE} numbers. If its argument is a "
                "state, pass functools.partial(function, state)."
            )
        if _is_data(first):
            pending = [first]
            return chunk_reader(
                lambda n: as_numbers(pending.pop() if pending else ask(n), name).copy()
            )
        return Made(ask(seed), True)
    with users_code(name):
        first = function()
    if first is None or isinstance(first, str):
        raise InputError(f"{name} returned {first!r}. It must return a number.")
    if not _is_data(first):
        return Made(first, False)
    inner, args = function, ()
    if isinstance(function, functools.partial) and not function.keywords:
        inner, args = function.func, function.args  # type: ignore[assignment]
    numba = sys.modules.get("numba")
    if numba and isinstance(inner, numba.core.dispatcher.Dispatcher) and np.ndim(first) == 0:
        return _compiled_reader(inner, args, first, name)
    if np.size(first) >= 1024 and not isinstance(first, bytes):
        with users_code(name):
            second = function()
        if np.array_equal(first, second):  # It loads a data set, which must not be reused.
            return Made(first, False)
        return iterator_reader(itertools.chain([first, second], _calls(function)), name)
    return iterator_reader(itertools.chain([first], _calls(function)), name)


def _calls(function: Callable[[], Any]) -> Iterator[Any]:
    return itertools.starmap(function, itertools.repeat(()))
