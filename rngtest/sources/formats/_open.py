"""A stream of bytes as a source: look at its head, and read it as what it is."""

from dataclasses import replace

from rngtest._errors import InputError, unknown
from rngtest.sources._base import Input, Source
from rngtest.sources._interpret import interpret
from rngtest.sources._options import SourceOptions
from rngtest.sources.formats._bytes import ByteStream
from rngtest.sources.formats._characters import as_utf8, find_damage, find_encoding
from rngtest.sources.formats._compressed import decompressed
from rngtest.sources.formats._input import HEAD_BYTES
from rngtest.sources.formats._npy import is_npy, open_npy
from rngtest.sources.formats._raw import RAW_FORMATS, open_raw
from rngtest.sources.formats._text import TEXT_FORMATS, open_text
from rngtest.sources.inference._numbers import head_deadline

FORMATS = (*TEXT_FORMATS, "npy", *RAW_FORMATS)


def open_stream(name: str, stream: ByteStream, options: SourceOptions) -> Source:
    """Read `stream` as the options say. Closing the source closes the stream."""
    if options.format is not None and options.format not in FORMATS:
        raise unknown("format", str(options.format), FORMATS)
    stream.deadline = head_deadline(options)
    notes: list[str] = []
    content, compression = decompressed(stream, notes)
    found, encoding = _open_content(content, options, notes)
    if stream.cut_short:
        notes.append("Time ran out while the first values were awaited.")
    wrappers = ", ".join(filter(None, (encoding, compression)))
    reading = f"{found.reading} ({wrappers})" if wrappers else found.reading
    return interpret(name, replace(found, reading=reading, stream=stream, notes=notes), options)


def _open_content(
    stream: ByteStream, options: SourceOptions, notes: list[str]
) -> tuple[Input, str]:
    """The input, and its encoding if that is worth a mention."""
    head, format = stream.peek(HEAD_BYTES), options.format
    if format == "npy" or (format is None and is_npy(head)):
        return open_npy(stream, options, notes), ""
    encoding = find_encoding(head) if head else None
    damage = None if encoding else find_damage(head)
    if format in TEXT_FORMATS or (format is None and encoding):
        encoding = encoding or "utf-8"
        found = open_text(as_utf8(stream, encoding, head), options, notes)
        return found, encoding.upper()[:6] if encoding.startswith(("utf-16", "utf-32")) else ""
    if damage:
        fault = f"was damaged in transit: {damage}"
        remedy = "Write and copy it in binary mode"
    elif is_npy(head) or (encoding and len(head) >= 64):
        fault = f"looks like {'text' if encoding else 'an .npy file'}, not {format}"
        remedy = "Leave out --format"
    else:
        return open_raw(stream, format, options, notes), ""
    if format is None or options.declared() is None:
        raise InputError(
            f"{stream.name} {fault}. {remedy}, "
            "or give both --format and --bits to test it as it is."
        )
    notes.append(f"The input {fault}.")
    return open_raw(stream, format, options, notes), ""
