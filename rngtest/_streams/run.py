"""A test of streams: several constructions, and one verdict.

The false-alarm rate is divided equally among the constructions, which are fixed before any is
tested. They may share streams: Bonferroni's inequality does not need them to be independent.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rngtest._streams import checks
from rngtest._streams import constructions as made
from rngtest._streams.factory import StreamFactory
from rngtest._streams.options import StreamOptions
from rngtest._streams.reading import StreamReader
from rngtest._streams.starts import Starts
from rngtest._text import counted, format_p, format_size
from rngtest.engine._run import VERSIONS, Observer, run_source
from rngtest.engine._verdict import Judge
from rngtest.engine.battery._battery import load_battery
from rngtest.engine.battery._entries import Entry
from rngtest.engine.schedule._feed import Outcome
from rngtest.engine.schedule._sweep import Snapshot
from rngtest.results._result import Look, Result, TestResult, Verdict
from rngtest.sources._open import source_name

_LEAST_BYTES = 1024
_ALWAYS = 3
"""So many constructions are made even after a failure: the overlap may be its cause."""


@dataclass(frozen=True)
class _Construction:
    name: str
    share: float
    """Of the data and of the time."""
    test: Callable[[], "_Tested"]


@dataclass(frozen=True)
class _Tested:
    rows: tuple[TestResult, ...]
    bytes: int
    reason: str = ""
    summary: str = ""


class _Progress(Observer):
    def __init__(self, observer: Observer, before: int) -> None:
        self._observer, self._before = observer, before

    def advanced(self, done: int) -> None:
        self._observer.advanced(self._before + done)


class _StreamRun:
    def __init__(self, reader: StreamReader, options: StreamOptions, observer: Observer) -> None:
        self.reader, self.options, self._observer = reader, options, observer
        self.battery = load_battery(options.battery)
        self._encoder = reader.encoder()
        self._starts = starts = Starts(reader, options)
        self.sizes = starts.sizes
        self.constructions = self._plan()
        self._deadline: float | None = None
        self._words = 0
        """The budget of the construction in hand, which also has the deadline."""
        self.rows: list[TestResult] = []
        self.looks: list[Look] = []
        self.failed: dict[str, _Tested] = {}
        self.summary = ""
        self.bytes, self.stopped = 0, "budget"

    def _plan(self) -> list[_Construction]:
        reader, count = self.reader, self.sizes.streams
        by_seeds = reader.factory.scheme == "seeds"
        kind = "consecutive seeds" if by_seeds else "streams"
        plan = [
            _Construction("one seed, one stream", 0, self._same_seed),
            _Construction(f"first output of {kind}", 0, partial(self._first_outputs, 1)),
            _Construction(
                "overlap of streams", 8, partial(self._overlap, self._starts.heads, count)
            ),
            _Construction(
                f"first {self._starts.length} outputs of {kind}",
                0,
                partial(self._first_outputs, None),
            ),
        ]
        if by_seeds:
            plan.insert(
                _ALWAYS,
                _Construction("overlap of seeds one bit apart", 1, self._overlap_of_neighbours),
            )
            plan += [
                _Construction(f"{what} of seeds one bit apart", 0, partial(self._neighbours, how))
                for what, how in (("first outputs", made.Interleave), ("xors", made.XorsWithFirst))
            ]
        for streams, shares in sorted({count: (4, 2, 2), 2: (8, 2, 2)}.items()):
            names = (
                f"{streams} streams interleaved",
                f"xors of {streams} streams",
                f"differences of {streams} streams",
            )
            ways = (made.Interleave, made.Xors, made.Differences)
            plan += [
                _Construction(name, share, partial(self._side_by_side, streams, way))
                for name, share, way in zip(names, shares, ways, strict=True)
            ]
        plan.append(_Construction(f"closest pair of {count} streams", 2, self._any_pair))
        return plan

    def _seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    @property
    def _values(self) -> int:
        return self._words * self._encoder.values_per_word

    def _same_seed(self) -> _Tested:
        return self._checked("same-seed", checks.same_seed(self.reader))

    def _overlap(self, heads: dict[str, np.ndarray], streams: int) -> _Tested:
        checked = checks.overlap(self.reader, heads, streams, self._values, self._deadline)
        if checked.statistics and not checked.values:
            checked.values = sum(map(len, heads.values()))
        return self._checked("overlap", checked)

    def _overlap_of_neighbours(self) -> _Tested:
        heads = {label: head for group in self._starts.groups for label, head in group.items()}
        return self._overlap(heads, 1)

    def _any_pair(self) -> _Tested:
        checked = checks.any_pair(self.reader, self.sizes.streams, self._values, self._deadline)
        return self._checked("closest-pair", checked)

    def _checked(self, test: str, checked: checks.Checked) -> _Tested:
        size = checked.values * self._encoder.bytes_per_word // self._encoder.values_per_word
        outcome = Outcome(tuple(checked.statistics), meaning=checks.MEANINGS[test])
        judge = Judge((Entry(test),), 1, self.options.alpha, 1, len(self.constructions))
        judge.see(Snapshot(size, [outcome]))
        if (row := judge.first_failure) is None:
            return _Tested(judge.results, size)
        chance = "" if test == "same-seed" else f" (p = {format_p(row.log10_p or 0)})"
        summary = f"{row.detail}{chance}."
        return _Tested(judge.results, size, f"{summary} {row.meaning}", summary)

    def _first_outputs(self, columns: int | None) -> _Tested:
        table = self.reader.table([head[:columns] for head in self._starts.heads.values()])
        return self._battery(made.from_tables(self.reader, [table], made.Interleave), table.size)

    def _neighbours(self, combine: made.Combine) -> _Tested:
        tables = [self.reader.table(list(group.values())) for group in self._starts.groups]
        values = sum(table.size for table in tables)
        return self._battery(made.from_tables(self.reader, tables, combine), values)

    def _side_by_side(self, count: int, combine: made.Combine) -> _Tested:
        streams = list(checks.until(self._deadline, self.reader.open(), count))
        source = made.from_streams(self.reader, streams, combine)
        words = self._words if combine is made.Interleave else self._words * (count - 1) // count
        return self._battery(source, words, self._seconds_left())

    def _battery(
        self, source: made.CombinedSource, words: int, seconds: float | None = None
    ) -> _Tested:
        options = replace(
            self.options,
            battery=self.battery,
            bytes=words * self._encoder.bytes_per_word,
            time=seconds,
            parts=len(self.constructions),
        )
        result = run_source(source, options, None, _Progress(self._observer, self.bytes))
        return _Tested(result.results, result.bytes, result.reason, result.summary)

    def run(self, began: float) -> None:
        total = left = sum(construction.share for construction in self.constructions)
        limit = self.options.time
        for index, construction in enumerate(self.constructions):
            if limit is not None:
                now = time.monotonic()
                self._deadline = now + (began + limit - now) * construction.share / left
            self._words = int(self.sizes.words * construction.share / total)
            left -= construction.share
            self._record(construction.name, construction.test())
            if construction.share and self._seconds_left() == 0:
                self.stopped = "time"
            if self.failed and index >= _ALWAYS - 1 and not self.options.keep_going:
                self.stopped = "failure"
                return

    def _record(self, name: str, tested: _Tested) -> None:
        rows = []
        for row in tested.rows:
            row = replace(row, entry=f"{name}: {row.entry}" if row.entry else name)
            if row.failed_at is not None:
                row = replace(row, failed_at=self.bytes + row.failed_at)
            rows.append(row)
        self.rows += rows
        self.bytes += tested.bytes
        self._observer.advanced(self.bytes)
        if scored := [(r.log10_p_run, r.label) for r in rows if r.log10_p_run is not None]:
            self.looks.append(Look(self.bytes, *min(scored)))
        if any(row.status == "fail" for row in rows):
            self.failed[name] = tested

    def verdict(self) -> tuple[Verdict, str]:
        if self.failed:
            (name, first), *others = self.failed.items()
            also = f" Also failing: {'; '.join(other for other, _ in others)}." if others else ""
            self.summary = f"{name.capitalize()}: {first.summary}"
            return "fail", f"{name.capitalize()}: {first.reason}{also}"
        size = format_size(self.bytes)
        tested = [row for row in self.rows[1:] if row.status != "skipped"]
        if len(self._starts.heads) < 2:
            return "inconclusive", "There was only one stream, so none could be compared."
        if self.bytes < _LEAST_BYTES or all(row.test == "overlap" for row in tested):
            return "inconclusive", f"The streams gave {size}, which is too little to test."
        return "pass", (
            f"No defect found in {size} by {len(tested)} statistics, on the starts of "
            f"{len(self._starts.heads)} streams and on {self.sizes.streams} "
            "side by side."
        )


def _refusals(factory: StreamFactory) -> tuple[str, ...]:
    if not factory.refused:
        return ()
    count, (seed, error) = len(factory.refused), next(iter(factory.refused.items()))
    return (f"Skipped {counted(count, 'seed')} that the factory refused. {seed}: {error}",)


def run_streams(
    spec: Any, options: StreamOptions, name: str | None = None, observer: Observer | None = None
) -> Result:
    """Test the streams that a factory gives by a scheme."""
    began, observer = time.monotonic(), observer or Observer()
    name = name or source_name(spec)
    factory = StreamFactory(spec, name, options.scheme, options.source.seed, options.distance)
    reader = StreamReader(factory, options.source)
    run = _StreamRun(reader, options, observer)
    observer.started(name, run.sizes.words * reader.encoder().bytes_per_word)
    run.run(began)
    verdict, reason = run.verdict()
    seed = factory.seed if factory.seeded else None
    settings = {
        key: getattr(options, key) for key in ("distance", "seed_bits", "streams", "starts")
    }
    settings |= {"scheme": source_name(options.scheme), "seed": seed, **run.sizes.scaled}
    return Result(
        name,
        seed,
        run.battery.name,
        run.bytes,
        time.monotonic() - began,
        verdict,
        tuple(run.rows),
        reason=reason,
        alpha=options.alpha,
        failed_at=min(
            (row.failed_at or 0 for row in run.rows if row.status == "fail"), default=None
        ),
        stopped=run.stopped,
        reading=f"{reader.reading}; streams by {source_name(options.scheme)}",
        notes=(*reader.notes, *run.sizes.note(), *_refusals(factory)),
        looks=tuple(run.looks),
        command=options.command("streams", source_name(spec), run.battery.name, **settings),
        summary=run.summary,
        versions=VERSIONS,
    )
