"""Numbers from outside, whose range is declared or has to be inferred."""

import time
from dataclasses import replace

import numpy as np

from rngtest._errors import InputError
from rngtest.sources._base import Input, Integers, Source, join_numbers
from rngtest.sources._options import SourceOptions
from rngtest.sources.formats._bytes import StalledError
from rngtest.sources.inference._ranges import IMPOSSIBLE, Watch, infer_range, strays
from rngtest.sources.inference._resolution import Resolution, infer_resolution
from rngtest.targets._base import Target

HEAD = 2**14
"""How many values the range or the resolution is inferred from."""
_WATCHED_WORDS = 2**24  # Full words are looked at this far: what they may lack by then is slight.
_NOTHING = np.empty(0, np.uint32)


def head_deadline(options: SourceOptions) -> float | None:
    """When to stop waiting for the first values of a source that is opened now."""
    return None if options.time is None else time.monotonic() + options.time


class NumberSource(Source):
    """Checks each value against the source's range, and turns uniform floats into integers."""

    def __init__(self, name: str, found: Input, options: SourceOptions) -> None:
        self.name, self.bytewise = name, found.bytewise
        self._reader, self._stream, self._notes = found.reader, found.stream, found.notes
        self._position = 0
        self._resolution: Resolution | None = None
        self._watch: Watch | None = None
        self._margin = self._drop_rate = 0.0
        self._full_words = self._ended = self._signed_bytes = False
        self._declared = declared = options.declared() or found.declared
        targeted = isinstance(options.dist, Target)
        self._head = head = self._read_head(options, floats_only=bool(declared), first=targeted)
        if targeted:
            self.domain = options.dist
        elif head.dtype.kind == "f" and not _are_whole(head):
            self._take_floats(head, None if options.range and declared == _UNIT else declared)
        else:
            self._take_integers(self._whole(head), found.container)
        form = f"{self._resolution.form}, as " if self._resolution else ""
        self.reading = f"{found.reading}: {form}{self.domain}"
        self.notes = tuple(self._notes)

    def _read_head(self, options: SourceOptions, floats_only: bool, first: bool) -> np.ndarray:
        """The values to infer from: only the `first` few, or with `floats_only` few integers."""
        deadline = head_deadline(options)
        parts: list[np.ndarray] = []
        count = 0
        while count < HEAD and not self._ended:
            parts.append(self._fetch(min(HEAD - count, max(64, count))))
            count += len(parts[-1])
            if first or (floats_only and parts[-1].dtype.kind != "f"):
                break
            if self._stream is None and deadline is not None and time.monotonic() > deadline:
                self._ended = True
        return join_numbers([part for part in parts if len(part)] or [_NOTHING], self.name)

    def _fetch(self, count: int) -> np.ndarray:
        try:
            values = _NOTHING if self._ended else self._reader(count)
        except StalledError:
            values = _NOTHING
        self._ended = not len(values)
        return values.view(np.uint8) if values.dtype.kind == "b" else values

    def _take_integers(self, head: np.ndarray, container: Integers | None) -> None:
        if self._declared is not None:
            self.domain = self._declared
            return
        if container is not None and len(head) and int(head.max()) > container.high:
            self.domain = self._declared = container
            return
        if container is None and (far := strays(head)).any():
            raise InputError(
                f"{self._first(head, far)}, far from all the others. Remove it if it is a total or "
                "a code, or else state the range with --bits or --range."
            )
        guess = infer_range(head, container)
        self.domain = domain = guess.domain
        if head.dtype == np.int8 and domain.size == 256:  # The same bytes as uint8 holds.
            self.domain = self._declared = Integers(0, 255)
            self._signed_bytes = True
            return
        self._full_words = head.dtype.kind == "u" and domain.size == 2 ** (8 * head.itemsize)
        if guess.note and not (self._full_words and container is None and not guess.settled):
            self._notes.append(guess.note)
        if not guess.settled:
            self._watch = Watch(domain, head, self._notes)
            self._drop_rate = 2 * IMPOSSIBLE / len(head)
            self._margin = domain.size * IMPOSSIBLE / len(head)

    def _take_floats(self, head: np.ndarray, declared: Integers | None) -> None:
        self._check_unit(head)
        resolution = infer_resolution(head)
        if declared is not None and not 0 <= resolution.domain.size - declared.size <= 2:
            if declared.size > resolution.domain.size:
                self._notes.append(
                    f"The first values are {resolution.form}, which cannot fill the {declared} "
                    "that were declared."
                )
            resolution = Resolution(declared.size, 0.0, "floats")
        elif declared is not None:
            resolution = replace(resolution, note="")
        self._resolution, self.domain = resolution, resolution.domain
        if resolution.note:
            self._notes.append(resolution.note)
        if resolution.closed or resolution.cells <= 2**32:  # Either end may be open.
            self._watch = Watch(self.domain, resolution.integers(head), self._notes, reach=1)
            self._margin, self._drop_rate = 1, 4 / resolution.cells

    def read(self, count: int) -> np.ndarray:
        while True:
            values = self._next(min(count, self._watch.room) if self._watch else count)
            if len(values) and isinstance(self.domain, Integers):
                kept = self._integers(values, self.domain)
            else:
                kept = values
            self._position += len(values)
            self.notes = tuple(self._notes)
            if len(kept) or not len(values):
                return kept

    def floats(self, count: int) -> np.ndarray:
        if self._resolution is None:
            return super().floats(count)
        values = self._next(count).astype(np.float64)
        self._check_unit(values)
        self._position += len(values)
        return np.minimum(values, 1 - 2.0**-53)

    def _next(self, count: int) -> np.ndarray:
        if len(self._head):
            values, self._head = self._head[:count], self._head[count:]
            return values
        if self._stream is not None:
            self._stream.deadline = self.deadline
        return self._fetch(count)

    def _integers(self, values: np.ndarray, domain: Integers) -> np.ndarray:
        if self._resolution is not None:
            self._check_unit(values)
            values = self._resolution.integers(values)
            if self._watch is None:
                return values
        elif self._signed_bytes and values.dtype == np.int8:
            return values.view(np.uint8)
        else:
            values = self._whole(values)
        if self._full_words and self._position >= _WATCHED_WORDS:
            self._watch = None if self._watch and not self._watch.stretches else self._watch
        limits = np.iinfo(values.dtype)
        if self._watch is None and domain.low <= limits.min and limits.max <= domain.high:
            return values
        low, high = int(values.min()), int(values.max())
        least, most = domain.low - int(self._margin), domain.high + int(self._margin)
        if low < least or high > most:
            raise self._outside(values, (values < least) | (values > most))
        if self._watch is None:
            return values
        kept = self._watch(values, low, high)
        if self._watch.dropped > IMPOSSIBLE + self._drop_rate * (self._position + len(values)):
            raise InputError(
                f"{self.name} gives too many values outside the {domain} that its first values "
                "suggest. State its range with --bits or --range."
            )
        return kept

    def _whole(self, values: np.ndarray) -> np.ndarray:
        """Integers that may have come as floats."""
        if values.dtype.kind != "f":
            return values
        exact = 2.0 ** min(np.finfo(values.dtype).nmant + 1, 53)
        if (odd := ~np.isfinite(values) | (values != np.rint(values))).any():
            raise InputError(
                f"{self._first(values, odd)}, but the first values were all integers. "
                "If they follow a distribution, name it with --dist."
            )
        if (large := np.abs(values) > exact).any():
            raise InputError(
                f"{self._first(values, large)}, which is too large for a {values.dtype.name} to "
                "keep its low digits. Pass integers as integers, or name a law with --dist."
            )
        return values.astype(np.int64)

    def _check_unit(self, values: np.ndarray) -> None:
        if not len(values) or (values.min() >= 0 and values.max() <= 1):
            return
        found = self._first(values, ~((values >= 0) & (values <= 1)))
        if not np.isfinite(values).all():
            found = self._first(values, ~np.isfinite(values))
            raise InputError(f"{found}. Uniform floats lie in [0, 1): remove such values.")
        ends = self._declared
        example = f"uniform:loc={ends.low},scale={ends.size - 1}" if ends else "norm"
        raise InputError(
            f"{found}, outside [0, 1). Name the distribution that the values should follow, "
            f"as in --dist {example}."
        )

    def _outside(self, values: np.ndarray, wrong: np.ndarray) -> InputError:
        assert isinstance(self.domain, Integers)
        found = f"{self._first(values, wrong)}, outside {self.domain.low}..{self.domain.high}"
        if self._declared is not None:
            return InputError(f"{found}, the declared range. Check --bits, --range and --format.")
        return InputError(
            f"{found}, the range that the first values suggest. State it with --bits or --range."
        )

    def _first(self, values: np.ndarray, wrong: np.ndarray) -> str:
        index = int(wrong.argmax())
        return f"{self.name}: value number {self._position + index + 1:,} is {values[index]}"

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()


_UNIT = Integers(0, 1)


def _are_whole(values: np.ndarray) -> bool:
    return bool((np.isfinite(values) & (values == np.rint(values))).all())
