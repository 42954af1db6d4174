"""A stream of bytes as a source."""

import numpy as np

from rngtest._errors import unknown
from rngtest.sources._base import Integers, Source
from rngtest.sources._bytes import ByteStream
from rngtest.sources._numbers import NumberSource
from rngtest.sources._options import SourceOptions

RAW_FORMATS = {
    f"{kind}{bits}{suffix}": np.dtype(f"{order}{kind}{bits // 8}")
    for kind, widths in (("u", (8, 16, 32, 64)), ("f", (32, 64)))
    for bits in widths
    for suffix, order in (("", "<"), ("le", "<"), ("be", ">"))
}


def read_raw(stream: ByteStream, dtype: np.dtype, count: int) -> np.ndarray:
    """Up to `count` binary values. Bytes too few for a last value are dropped."""
    buffer = np.empty(count * dtype.itemsize, np.uint8)
    filled = stream.readinto(buffer)
    while filled % dtype.itemsize:
        more = stream.readinto(buffer[filled : filled + -filled % dtype.itemsize])
        filled = filled + more if more else filled - filled % dtype.itemsize
    return buffer[:filled].view(dtype).astype(dtype.newbyteorder("="), copy=False)


def open_stream(name: str, stream: ByteStream, options: SourceOptions) -> Source:
    """Read `stream` as the options say. Closing the source closes the stream."""
    declared = options.declared()
    chosen = options.format or ("u64" if declared and declared.high >> 32 else "u32")
    if chosen not in RAW_FORMATS:
        raise unknown("format", chosen, RAW_FORMATS)
    dtype = RAW_FORMATS[chosen]
    if dtype.kind == "u" and not declared and options.dist is None:
        declared = Integers(0, 2 ** (8 * dtype.itemsize) - 1)
    source = NumberSource(
        name,
        lambda count: read_raw(stream, dtype, count),
        options,
        f"raw {chosen}",
        declared,
        stream,
    )
    source.bytewise = not (options.format or options.declared())
    return source
