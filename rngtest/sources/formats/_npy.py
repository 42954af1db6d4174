"""NumPy's .npy files."""

import io
import math
import re

import numpy as np

from rngtest._errors import InputError
from rngtest.sources._base import Input
from rngtest.sources._options import SourceOptions
from rngtest.sources.formats._bytes import ByteStream
from rngtest.sources.formats._input import HEAD_BYTES
from rngtest.sources.formats._raw import read_raw
from rngtest.sources.formats._table import column_number

_START = re.compile(rb"\x93NUMPY(\x01\x00..|[\x02\x03]\x00....)\{'descr'", re.DOTALL)


def is_npy(head: bytes) -> bool:
    return _START.match(head) is not None


def open_npy(stream: ByteStream, options: SourceOptions, notes: list[str]) -> Input:
    """The array's values in the order that they are stored, or one column of a matrix."""
    file = io.BytesIO(stream.peek(HEAD_BYTES))
    npy = np.lib.format
    try:
        old = npy.read_magic(file) == (1, 0)
        shape, by_columns, dtype = (
            npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        )(file)
    except Exception:  # NumPy lets the errors of Python's own parser through.
        raise InputError(
            f"{stream.name} has no valid .npy header. Write it with numpy.save, or check --format."
        ) from None
    if dtype.kind not in "biuf" or min(shape, default=0) < 0:
        raise InputError(
            f"{stream.name} holds {dtype} of shape {shape}. Save an array of integers or floats."
        )
    stream.skip(file.tell())
    total = math.prod(shape)
    wanted = range(total)
    reading = f"npy {dtype.name}"
    if options.column not in (None, "all") and len(shape) == 2:
        rows, columns = shape
        k = column_number(options.column, [], columns, stream.name)
        wanted = wanted[k * rows : (k + 1) * rows] if by_columns else wanted[k::columns]
        reading += f", column {k + 1}"
    elif sum(side > 1 for side in shape) > 1:
        order = "column" if by_columns else "row"
        notes.append(f"The array of shape {shape} is read {order} by {order}, as it is stored.")
    position = 0

    def read(count: int) -> np.ndarray:
        nonlocal position, wanted
        while wanted:
            start = position
            values = read_raw(stream, dtype, min(wanted[:count][-1] + 1 - start, 2**22))
            if not len(values):
                raise InputError(
                    f"{stream.name} ends after {start:,} of its {total:,} values. Copy it again."
                )
            position += len(values)
            values = values[wanted.start - start :: wanted.step]
            wanted = wanted[len(values) :]
            if len(values):
                return values
        return np.empty(0, dtype)

    return Input(read, reading)
