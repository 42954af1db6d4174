"""Arrays, lists and iterators as readers of numbers."""

import itertools
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from rngtest._errors import InputError
from rngtest._user_code import users_code
from rngtest.sources._base import Reader


def as_numbers(values: Any, name: str) -> np.ndarray:
    """A flat array of integers or floats, losing no digit of a Python integer."""
    if isinstance(values, bytes | bytearray | memoryview):
        return np.frombuffer(values, np.uint8)
    if isinstance(values, list | tuple) and values and isinstance(values[0], bytes):
        return np.frombuffer(b"".join(values), np.uint8)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} gave rows of unequal length. It must give numbers.") from None
    if array.dtype.kind == "O" or (array.dtype.kind == "f" and isinstance(values, list | tuple)):
        items = np.asarray(values, object).ravel().tolist()
        if items and all(isinstance(item, numbers.Integral) for item in items):
            items = [int(item) for item in items]
            try:
                array = np.array(items, np.int64 if min(items) < 0 else np.uint64)
            except OverflowError:
                raise InputError(
                    f"{name} gave {max(items, key=abs):#x}, which does not fit in 64 bits. "
                    "Mask its output to the declared width."
                ) from None
        elif array.dtype.kind == "O" and all(isinstance(item, numbers.Real) for item in items):
            array = np.array(items, float)
    if array.dtype.kind not in "biuf":
        odd = next((v for v in array.ravel().tolist() if not isinstance(v, numbers.Real)), values)
        raise InputError(
            f"{name} gave {str(odd)[:40]!r}, not a number. It must give integers or floats."
        )
    return array.ravel().astype(array.dtype.newbyteorder("="), copy=False)


def chunk_reader(chunk: Reader) -> Reader:
    """Serves exactly what is asked from a function whose arrays may be longer."""
    held = np.empty(0)

    def read(count: int) -> np.ndarray:
        nonlocal held
        if not len(held):
            held = chunk(count)
        values, held = held[:count], held[count:]
        return values

    return read


def array_reader(array: np.ndarray) -> Reader:
    """Reads an array once."""
    parts = iter([array])
    return chunk_reader(lambda _: next(parts, array[:0]))


def iterator_reader(items: Iterable[Any], name: str) -> Reader:
    """Reads an iterator of numbers, or of arrays or bytes."""
    with users_code(name):
        iterator = iter(items)
        first = list(itertools.islice(iterator, 1))
    iterator = itertools.chain(first, iterator)
    single = not first or isinstance(first[0], numbers.Number | np.generic)

    def chunk(count: int) -> np.ndarray:
        with users_code(name):
            if single:
                return as_numbers(list(itertools.islice(iterator, count)), name)
            parts, total = [], 0
            for item in iterator:
                parts.append(as_numbers(item, name).copy())
                total += len(parts[-1])
                if total >= count:
                    break
            return np.concatenate(parts) if parts else np.empty(0)

    return chunk_reader(chunk)
