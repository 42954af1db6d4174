"""Bytes from a file, a device, standard input or a command."""

import contextlib
import io
import os
import select
import signal
import stat
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from rngtest._errors import InputError

CHUNK = 1 << 20
_PIPE_SIZE = 1 << 20
_REFILL = 7e-4  # Seconds to let a drained pipe fill: waking for each small write costs more.
_GRACE = 10  # Seconds past the deadline for which data that needs no waiting is still given.
_PATIENCE = 0.25  # Seconds for which a slow pipe may hold back data that has already come.


class StalledError(Exception):
    """The deadline passed while a read was waiting. Unlike the end, this may cut a number."""


class ByteStream(io.RawIOBase):
    """A binary file whose reads fill the buffer, unless the data is slow or has ended."""

    deadline: float | None = None
    cut_short = False
    """Whether the deadline passed during a `peek`. Nothing later is read: it was not seen."""

    def __init__(self, name: str, file: Any, owned: bool = True) -> None:
        self.name = name
        self._file = file
        self._owned = owned
        self._waits = self._roomy = False
        self._held = b""
        self._at_end = False
        if isinstance(file, io.FileIO) and sys.platform != "win32":
            import fcntl

            self._waits = not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            with contextlib.suppress(AttributeError, OSError):  # Linux pipes only.
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
                self._roomy = True

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, however slowly they come, left in place. Fewer at the end."""
        while len(self._held) < size:
            buffer = bytearray(size - len(self._held))
            try:
                count = self._fill(memoryview(buffer))
            except StalledError:
                self.cut_short, count = True, 0
            if not count:
                break
            self._held += buffer[:count]
        return self._held[:size]

    def skip(self, count: int) -> None:
        """Pass over bytes that `peek` has shown."""
        self._held = self._held[count:]

    def chunks(self) -> Iterator[bytes]:
        """The rest of the stream."""
        view = memoryview(bytearray(CHUNK))
        while count := self.readinto(view):
            yield bytes(view[:count])

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if not self._held:
            return self._fill(view)
        count = min(len(view), len(self._held))
        view[:count] = self._held[:count]
        self.skip(count)
        return count

    def _fill(self, view: memoryview) -> int:
        if self.cut_short:
            raise StalledError
        filled, started = 0, time.monotonic()
        while filled < len(view) and not self._at_end:
            until = started + _PATIENCE if filled else self.deadline
            if self._waits and until is not None:
                wait = until - time.monotonic()
                late = wait < (0 if filled else -_GRACE)
                if late or not select.select([self._file], [], [], max(0.0, wait))[0]:
                    if filled:
                        break
                    raise StalledError
            try:
                count = self._file.readinto(view[filled:])
            except OSError as error:
                raise InputError(f"cannot read {self.name}: {error.strerror or error}.") from None
            if count is None:  # Whoever made the pipe left it non-blocking.
                time.sleep(0.001)
                continue
            self._at_end = not count
            filled += count
            if self._roomy and count < _PIPE_SIZE // 4 < len(view) - filled:
                time.sleep(_REFILL)
        if self._at_end and not filled:
            self._ended()
        return filled

    def _ended(self) -> None:
        """Called at the end of the data, to raise if that end is an accident."""

    def close(self) -> None:
        if self._owned and hasattr(self, "_file"):
            self._file.close()
        super().close()


class ChunkStream(ByteStream):
    """Bytes that are made from another stream's, as by decompression."""

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        super().__init__(name, None, owned=False)
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")

    def _fill(self, view: memoryview) -> int:
        if self.cut_short:
            raise StalledError
        if not self._rest:
            self._rest = memoryview(next(self._chunks, b""))
        count = min(len(view), len(self._rest))
        view[:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class CommandStream(ByteStream):
    """The standard output of a shell command."""

    def __init__(self, command: str) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            command,
            shell=True,
            bufsize=0,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,
        )
        assert self._process.stdout is not None
        super().__init__(f"cmd:{command}", self._process.stdout)

    def _ended(self) -> None:
        try:
            status = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return
        if status:
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - 500))
            said = self._errors.read().decode(errors="replace").strip()
            how = (
                f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
            )
            raise InputError(
                f"{self.name} {how}{f' and said: {said}' if said else ''}. "
                "Check that the command runs by itself and writes to standard output."
            )

    def close(self) -> None:
        if not self.closed:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._errors.close()
        super().close()


def open_bytes(spec: str) -> ByteStream:
    """Open `-`, `cmd:COMMAND` or a path."""
    if spec == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError(
                "- reads standard input, but nothing is piped in: try `gen | rngtest`."
            )
        try:
            return ByteStream("standard input", io.FileIO(sys.stdin.fileno(), closefd=False))
        except OSError:  # Replaced by an object in memory.
            return ByteStream("standard input", sys.stdin.buffer, owned=False)
    if spec.startswith("cmd:"):
        if not spec[4:].strip():
            raise InputError("cmd: needs a command, as in 'cmd:./mygen --raw'.")
        return CommandStream(spec[4:])
    try:
        return ByteStream(spec, io.FileIO(spec))
    except OSError as error:
        raise InputError(f"cannot read {spec}: {error.strerror}. Check the path.") from None
