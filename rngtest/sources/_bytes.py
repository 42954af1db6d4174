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
from typing import IO, Any

from rngtest._errors import InputError

_PIPE_SIZE = 1 << 20
_PATIENCE = 0.25  # Seconds for which a slow pipe may hold back data that has already come.


class ByteStream(io.RawIOBase):
    """A binary file whose reads fill the buffer, unless the data is slow or has ended."""

    deadline: float | None = None

    def __init__(self, name: str, file: IO[bytes], owned: bool = True) -> None:
        self.name = name
        self._file: Any = file
        self._owned = owned
        self._waits = False
        if isinstance(file, io.FileIO) and sys.platform != "win32":
            import fcntl

            self._waits = not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            with contextlib.suppress(AttributeError, OSError):  # Linux pipes only.
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        filled, started = 0, time.monotonic()
        while filled < len(view):
            until = started + _PATIENCE if filled else self.deadline
            if self._waits and until is not None:
                wait = max(0.0, until - time.monotonic())
                if not select.select([self._file], [], [], wait)[0] or (filled and not wait):
                    break
            try:
                count = self._file.readinto(view[filled:])
            except OSError as error:
                raise InputError(f"cannot read {self.name}: {error.strerror or error}.") from None
            if count is None:  # Whoever made the pipe left it non-blocking.
                time.sleep(0.001)
                continue
            if not count:
                if not filled:
                    self._ended()
                break
            filled += count
        return filled

    def _ended(self) -> None:
        """Called at the end of the data, to raise if that end is an accident."""

    def close(self) -> None:
        if self._owned and hasattr(self, "_file"):
            self._file.close()
        super().close()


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
