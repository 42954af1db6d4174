"""The pass: read a stream once, feed every test, and look each time the length doubles."""

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from rngtest._errors import InputError
from rngtest.engine.battery._entries import Entry
from rngtest.engine.schedule._feed import EntryFeed, Outcome
from rngtest.engine.schedule._pool import Job, WorkerPool
from rngtest.sources._base import read_fully
from rngtest.sources._encoding import Words

BLOCK_WORDS = 2**20
_WINDOW_BYTES = 2**27  # How far the reader may run ahead of the slowest test.
_READ_SECONDS = 0.25  # A slow source is asked for less at a time, to keep time limits.
_LONGEST = 2**62


@dataclass
class Snapshot:
    """Every entry's outcome after the same `words` words."""

    words: int
    outcomes: list[Outcome]
    stopped: str = ""
    """At the last look, why the pass ended: `budget`, `end` or `time`."""
    values: int = 0


@dataclass(frozen=True)
class Plan:
    """Where the looks fall. It is fixed before any data is read."""

    first_look: int
    words: int | None = None
    seconds: float | None = None
    rest: int = 0
    """Values to read after the last word, too few to fill another."""
    positions: tuple[int, ...] = field(init=False)

    def __post_init__(self) -> None:
        last = _LONGEST if self.words is None else self.words
        doubled = (self.first_look << k for k in range(63))
        object.__setattr__(self, "positions", (*(n for n in doubled if n < last), last))


def default_workers() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sweep(
    stream: Words,
    entries: Sequence[Entry],
    plan: Plan,
    workers: int = 1,
    on_block: Callable[[int, np.ndarray, np.ndarray], None] | None = None,
    block: int = BLOCK_WORDS,
) -> Generator[Snapshot, None, None]:
    """Yield a snapshot at each look. A pass that ends early looks at its end instead.

    The source is read on the calling thread, which shows each block to `on_block` with the
    position where it starts. Closing the generator stops the pass.
    """
    feeds = [EntryFeed(entry, stream) for entry in entries]
    pool = WorkerPool(len(feeds), workers)
    looks: deque[tuple[Job, Snapshot]] = deque()

    def look(position: int, stopped: str) -> None:
        snapshot = Snapshot(position, [Outcome()] * len(feeds), stopped, read)
        job = Job(lambda i: snapshot.outcomes.__setitem__(i, feeds[i].outcome()))
        pool.submit(job, list(range(len(feeds))))
        looks.append((job, snapshot))

    def feed(start: int, words: np.ndarray, values: np.ndarray) -> None:
        size = words.nbytes + (0 if words is values else values.nbytes)
        stop = start - (-len(values) // stream.encoder.values_per_word)
        wanted = [i for i, each in enumerate(feeds) if each.wants(start, stop)]
        pool.submit(Job(lambda i: feeds[i].feed(start, words, values), size), wanted)

    def look_is_ready() -> bool:
        return bool(looks) and not looks[0][0].remaining

    def remaining_looks() -> Iterator[Snapshot]:
        while looks:
            pool.wait(look_is_ready)
            yield looks.popleft()[1]

    read = 0
    try:
        for start, words, values, stopped in _blocks(stream, plan, block):
            read += len(values)
            if len(values):
                feed(start, words, values)
                if on_block:
                    on_block(start, words, values)
            if stopped or start + len(words) in plan.positions:
                look(start + len(words), stopped)
            while True:
                pool.wait(lambda: pool.held <= _WINDOW_BYTES or look_is_ready())
                if not look_is_ready():
                    break
                yield looks.popleft()[1]
        yield from remaining_looks()
    except InputError:
        yield from remaining_looks()  # One of them may fail first, as it would on one thread.
        raise
    finally:
        pool.close()


def _blocks(
    stream: Words, plan: Plan, block: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray, str]]:
    """Blocks that never straddle a look: start, words, values, and why this one is the last."""
    deadline = None if plan.seconds is None else time.monotonic() + plan.seconds
    stream.source.deadline = deadline
    block = max(1, min(block, 4 * BLOCK_WORDS // stream.encoder.values_per_word))
    block = min(block, max(1, 16 * BLOCK_WORDS // stream.encoder.bytes_per_word))
    position, size = 0, min(block, 64)
    if not plan.positions[-1]:
        yield (
            0,
            np.empty(0),
            read_fully(stream.source.read, plan.rest) if plan.rest else np.empty(0),
            "budget",
        )
    for look in plan.positions:
        while position < look:
            began = time.monotonic()
            words, values = stream.read(min(size, look - position))
            now = time.monotonic()
            affordable = int(len(words) * _READ_SECONDS / max(now - began, 1e-6))
            size = max(1, min(block, 64 * size, max(affordable, size // 4)))
            if position + len(words) == plan.positions[-1]:
                stopped = "budget"
                if plan.rest and len(rest := read_fully(stream.source.read, plan.rest)):
                    values = np.concatenate([values, rest])
            elif deadline is not None and now >= deadline:
                stopped = "time"
            else:
                ended = not len(words) or len(values) % stream.encoder.values_per_word
                stopped = "end" if ended else ""
            yield position, words, values, stopped
            if stopped:
                return
            position += len(words)
