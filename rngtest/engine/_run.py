"""One battery on one source, from opening it to the result."""

import os
import platform
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any

import numba
import numpy as np
import scipy

from rngtest._errors import InputError
from rngtest._options_text import option
from rngtest._version import __version__
from rngtest.engine._explain import Head, findings_in, theory_of
from rngtest.engine._options import RunOptions
from rngtest.engine._verdict import Judge
from rngtest.engine.battery._battery import Battery, load_battery
from rngtest.engine.schedule._sweep import Snapshot, sweep
from rngtest.results._result import Result
from rngtest.results._scale import Scale
from rngtest.sources._base import Integers, Source
from rngtest.sources._encoding import Words
from rngtest.sources._open import open_source, source_name
from rngtest.targets._base import Target

VERSIONS = {
    "rngtest": __version__,
    "python": platform.python_version(),
    "numpy": np.__version__,
    "scipy": scipy.__version__,
    "numba": numba.__version__,
}


class Observer:
    """Hears of a run's progress. The default does nothing."""

    def started(self, name: str, total: int | None) -> None:
        """A source is open, and `total` bytes of it will be read at most."""

    def measured(self, scale: Scale) -> None:
        """The source that has just started has its lengths told on this scale."""

    def advanced(self, done: int) -> None:
        """This many bytes have been read."""

    def looked(self, result: Result) -> None:
        """A look has been taken, and this is the partial result so far."""


def choose_battery(source: Source, options: RunOptions) -> Battery:
    default = "quick" if isinstance(source.domain, Integers) else source.domain.battery
    return load_battery(default if options.battery is None else options.battery)


class Run:
    """A run in progress: it turns snapshots, made here or elsewhere, into results."""

    def __init__(self, spec: Any, source: Source, options: RunOptions) -> None:
        self.spec, self.source, self.options = spec, source, options
        self.stream = Words(source)
        self.battery = choose_battery(source, options)
        self.plan = options.plan(self.battery, self.stream.encoder)
        self.head = Head(self.stream)
        self._judge = Judge(
            self.battery.entries,
            len(self.plan.positions),
            options.alpha,
            self.stream.encoder.bytes_per_word,
            options.parts,
            self.stream.scale,
            str(source.domain) if isinstance(source.domain, Target) else "",
        )
        self._pictures: dict[str, dict[str, tuple[float, ...]]] = {}
        self._labels: dict[str, dict[str, tuple[str, ...]]] = {}
        self._words = 0
        self._began = time.monotonic()

    def follow(self, snapshots: Iterable[Snapshot], observer: Observer) -> Result:
        """Judge each look until the last, or the first that fails."""
        stopped = "running"
        for snapshot in snapshots:
            self._judge.see(snapshot)
            self._words = snapshot.words
            for outcome in reversed(snapshot.outcomes):
                for name, table in outcome.pictures.items():
                    self._keep_picture(name, table)
            stopped = snapshot.stopped
            if not stopped and self._judge.verdict == "fail" and not self.options.keep_going:
                stopped = "failure"
            if stopped:
                break
            observer.looked(self.result("running"))
        return self.result(stopped)

    def _keep_picture(self, name: str, table: dict[str, Any]) -> None:
        texts = {
            k: tuple(map(str, v)) for k, v in table.items() if len(v) and isinstance(v[0], str)
        }
        numbers = {k: tuple(map(float, v)) for k, v in table.items() if k not in texts}
        if all(np.isfinite(column).all() for column in numbers.values()):
            self._pictures[name] = numbers
            if texts:
                self._labels[name] = texts

    def result(self, stopped: str) -> Result:
        """The result as of the last look."""
        judge, source = self._judge, self.source
        unfinished = stopped == "running" and judge.verdict != "fail"
        command = self.options.command(
            "run", source_name(self.spec), self.battery.name, seed=source.seed
        )
        return Result(
            source.name,
            source.seed,
            self.battery.name,
            judge.bytes,
            time.monotonic() - self._began,
            "inconclusive" if unfinished else judge.verdict,
            judge.results,
            reason=f"Not finished. {judge.reason}" if unfinished else judge.reason,
            alpha=self.options.alpha,
            failed_at=judge.failed_at,
            stopped=stopped,
            reading=source.reading,
            notes=(*source.notes, *source.left_out, *judge.notes),
            looks=judge.looks,
            pictures=self._pictures | self.head.pictures(self._words),
            labels=self._labels,
            command=command,
            versions=VERSIONS,
            speed=self.stream.speed,
            summary=judge.summary,
            kind="values" if isinstance(source.domain, Integers) else source.domain.kind,
            scale=judge.scale,
            target=judge.target,
        )

    def explained(self, result: Result) -> Result:
        """The result with its theory and, if it failed, what its output shows."""
        if not self.options.explain:
            return result
        known = self.source, self.head, self._words
        findings = findings_in(*known) if result.verdict == "fail" else ()
        return replace(result, theory=theory_of(self.spec, *known), findings=findings)


Snapshots = Generator[Snapshot, None, None]


def sweep_here(run: Run, observer: Observer) -> Snapshots:
    """Make a run's snapshots in this process."""

    def on_block(start: int, words: np.ndarray, values: np.ndarray) -> None:
        run.head.add(words, values)
        observer.advanced((start + len(words)) * run.stream.encoder.bytes_per_word)

    return sweep(run.stream, run.battery.entries, run.plan, run.options.workers, on_block)


def _has_more(run: Run) -> bool:
    """Whether a file or an array has values left."""
    spec = run.spec
    if not (
        os.path.isfile(spec) if isinstance(spec, str | os.PathLike) else hasattr(spec, "shape")
    ):
        return False
    try:
        return run.source.seed is None and len(run.source.read(1)) > 0
    except InputError:
        return True


def _shortfall(result: Result, options: RunOptions) -> tuple[str, ...]:
    """The note on data that ends before the length that was asked for."""
    key = "count" if options.count else "bytes"
    if result.stopped != "end" or not (asked := getattr(options, key)):
        return ()
    if key == "count" and result.scale.count >= asked:
        return ()
    size = result.scale.text(result.bytes)
    return (f"The data ends after {size}, short of {option(key, asked)}.",)


@np.errstate(all="ignore")  # The caller may have told NumPy to raise on underflow.
def run_source(
    spec: Any,
    options: RunOptions,
    name: str | None = None,
    observer: Observer | None = None,
    snapshots_of: Callable[[Run, Observer], Snapshots] = sweep_here,
) -> Result:
    """Run a battery on a source."""
    observer = observer or Observer()
    with open_source(spec, options.source, name) as source:
        run = Run(spec, source, options)
        word_bytes = run.stream.encoder.bytes_per_word
        observer.started(source.name, run.plan.words and run.plan.words * word_bytes)
        observer.measured(run.stream.scale)
        with closing(snapshots_of(run, observer)) as snapshots:
            result = run.follow(snapshots, observer)
        if result.stopped == "budget" and not (options.bytes or options.count) and _has_more(run):
            note = "The data goes on past the battery's budget. "
            note += f"To test it all, raise {option('bytes')}."
            result = replace(result, notes=(*result.notes, note))
    result = replace(result, notes=result.notes + _shortfall(result, options))
    return run.explained(result)
