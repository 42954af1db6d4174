"""gzip, bzip2 and xz."""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from rngtest._errors import InputError
from rngtest.sources.formats._bytes import CHUNK, ByteStream, ChunkStream
from rngtest.sources.formats._input import HEAD_BYTES


class _Gunzip:
    """zlib's decompressor, with the interface of the other two."""

    def __init__(self) -> None:
        self._inner = zlib.decompressobj(zlib.MAX_WBITS | 16)
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        out = self._inner.decompress(self._inner.unconsumed_tail + data, most)
        self.eof, self.unused_data = self._inner.eof, self._inner.unused_data
        self.needs_input = len(out) < most
        return out


_KINDS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (b"\x1f\x8b\x08", _Gunzip),
    "bzip2": (b"BZh", bz2.BZ2Decompressor),
    "xz": (b"\xfd7zXZ\x00", lzma.LZMADecompressor),
}
_BROKEN = (zlib.error, lzma.LZMAError, OSError)
_ZIP = re.compile(rb"PK\x03\x04[\x00-\x3f]\x00..[\x00\x08]\x00", re.DOTALL)


def decompressed(stream: ByteStream, notes: list[str]) -> tuple[ByteStream, str]:
    """What a compressed stream holds and the compression's name, or else the stream itself."""
    head = stream.peek(HEAD_BYTES)
    if _ZIP.match(head):
        raise InputError(
            f"{stream.name} is a zip archive or a workbook. Unpack it, or save it as CSV."
        )
    if head.startswith(b"\x28\xb5\x2f\xfd"):
        notes.append("The input begins like a zstd file. If it is one, pipe it through zstdcat.")
    for kind, (signature, make) in _KINDS.items():
        if not head.startswith(signature):
            continue
        if _opens(head, kind):
            return ChunkStream(stream.name, _inflate(stream, kind, make)), kind
        notes.append(f"The input begins like {kind} but does not decompress, so it is read as is.")
    return stream, ""


def _opens(head: bytes, kind: str) -> bool:
    """Whether the head decompresses: random bytes may have the signature, but not the rest."""
    try:
        out = (decompressor := _KINDS[kind][1]()).decompress(head, 16 * CHUNK)
    except _BROKEN:
        return False
    return bool(out or decompressor.eof or (kind != "gzip" and len(head) >= 12))


def _inflate(stream: ByteStream, kind: str, make: Callable[[], Any]) -> Iterator[bytes]:
    decompressor = None
    try:
        for data in stream.chunks():
            while data or not (decompressor is None or decompressor.needs_input):
                if decompressor is None:  # Members may be joined, with zeros between them.
                    if not (data := data.lstrip(b"\0")):
                        break
                    decompressor = make()
                yield decompressor.decompress(data, CHUNK)
                data = decompressor.unused_data
                if decompressor.eof:
                    decompressor = None
    except _BROKEN as error:
        raise InputError(
            f"{stream.name} is damaged {kind} data ({error}). Copy it again."
        ) from None
    if decompressor is not None:
        raise InputError(f"{stream.name} is {kind} data that ends too soon. Copy it again.")
