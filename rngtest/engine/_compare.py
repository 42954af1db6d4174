"""Several runs: over sources and seeds, with what is done so far always at hand."""

import contextlib
import hashlib
import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from rngtest._errors import InputError
from rngtest._version import __version__
from rngtest.engine._options import RunOptions
from rngtest.engine._run import VERSIONS, Observer, run_source
from rngtest.engine._seeds import across_seeds, alpha_per_seed
from rngtest.engine.battery._battery import load_battery
from rngtest.results._result import Comparison, Result
from rngtest.sources._open import source_name, takes_seed
from rngtest.sources._options import DEFAULT_SEED


def _stamp(spec: Any) -> tuple[int, int] | None:
    """Changes when the file that a spec names does."""
    for path in (spec, spec.rpartition(":")[0]) if isinstance(spec, str) else ():
        if os.path.isfile(path):
            return os.stat(path).st_size, os.stat(path).st_mtime_ns
    return None


@dataclass(eq=False)
class _Slot(Observer):
    """One run of a comparison, with its latest result."""

    spec: Any
    name: str
    options: RunOptions
    session: "Session"
    result: Result | None = None

    def __post_init__(self) -> None:
        asked = (__version__, self.name, _stamp(self.spec), replace(self.options, workers=0))
        self.fingerprint = hashlib.sha256(ascii(asked).encode()).hexdigest()[:16]

    def started(self, name: str, total: int | None) -> None:
        self.session.observer.started(name, total)

    def advanced(self, done: int) -> None:
        self.session.observer.advanced(done)

    def looked(self, result: Result) -> None:
        self.result = replace(result, fingerprint=self.fingerprint)
        self.session.changed()

    def cut_short(self, stopped: str, why: str) -> None:
        battery = self.options.battery.name if self.options.battery else ""
        blank = Result(self.name, None, battery, 0, 0.0, "inconclusive", (), versions=VERSIONS)
        last = self.result or blank
        summary = f"{why} {last.summary}".strip()
        reason = f"{why} {last.reason}" if last.verdict == "fail" else summary
        self.result = replace(last, stopped=stopped, reason=reason, summary=summary)


class Session:
    """Runs each source, from each seed. A source that breaks does not stop the others.

    `runner` does one run, with the first four parameters of `run_source`.
    """

    def __init__(
        self,
        sources: Iterable[tuple[str | None, Any]],
        options: RunOptions,
        seeds: int | None = None,
        observer: Observer | None = None,
        on_change: Callable[[Comparison], None] | None = None,
        on_error: Callable[[InputError], None] | None = None,
        runner: Callable[..., Result] = run_source,
    ) -> None:
        if seeds is not None and not (isinstance(seeds, int) and 1 <= seeds <= 10**5):
            raise InputError(f"seeds must be a count from 1 to 100,000, not {seeds!r}.")
        if options.battery is not None:
            options = replace(options, battery=load_battery(options.battery))
        self.observer = observer or Observer()
        self.errors: list[InputError] = []
        self._options, self._on_change, self._on_error = options, on_change, on_error
        self._runner, self._lock = runner, threading.Lock()
        self._groups = [
            [
                _Slot(spec, name or source_name(spec), each, self)
                for each in self._variants(spec, seeds)
            ]
            for name, spec in sources
        ]
        self._slots = [slot for group in self._groups for slot in group]
        if sum(isinstance(slot.spec, str) and slot.spec == "-" for slot in self._slots) > 1:
            raise InputError("standard input can be read only once. Give - once, or use a file.")
        if (seeds or 1) > 1 and len(self._slots) == len(self._groups):
            raise InputError(
                "seeds needs a source that rngtest can seed: a name from `rngtest list`, or a "
                "factory with a parameter called seed."
            )

    def _variants(self, spec: Any, seeds: int | None) -> list[RunOptions]:
        """The options of each run of a source. One that takes no seed runs once."""
        options = self._options
        if seeds is None or seeds == 1 or not takes_seed(spec, options.source.uniform):
            return [options]
        first = DEFAULT_SEED if options.source.seed is None else options.source.seed
        alpha = alpha_per_seed(options.alpha, seeds)
        return [
            replace(options, alpha=alpha, source=replace(options.source, seed=first + k))
            for k in range(seeds)
        ]

    def resume(self, earlier: Comparison) -> int:
        """Take over the finished runs that asked for the same, and say how many there were."""
        finished = [run for run in earlier.runs if not run.partial]
        for slot in self._slots:
            slot.result = next((r for r in finished if r.fingerprint == slot.fingerprint), None)
        return sum(slot.result is not None for slot in self._slots)

    def comparison(self) -> Comparison:
        """Everything done so far."""
        summaries = []
        for group in self._groups:
            runs = [slot.result for slot in group if slot.result and not slot.result.partial]
            if len(runs) == len(group) > 1:
                name, first = source_name(group[0].spec), runs[0]
                command = self._options.command(
                    "run", name, first.battery, seed=first.seed, seeds=len(runs)
                )
                summaries.append(across_seeds(runs, self._options.alpha, command))
        runs = [slot.result for slot in self._slots if slot.result]
        return Comparison(tuple(runs), across_seeds=tuple(summaries))

    def changed(self) -> None:
        if self._on_change:
            with self._lock:
                self._on_change(self.comparison())

    def run(self, cluster: Any = None) -> Comparison:
        """Do the runs that remain, here or on a Dask cluster. `errors` has those that broke."""
        waiting = [slot for slot in self._slots if slot.result is None]
        try:
            if cluster is None:
                for slot in waiting:
                    self._fill(slot)
            else:
                from rngtest.engine.cluster._dask import Cluster

                with contextlib.closing(Cluster(cluster, len(waiting))) as spread:
                    uniform = self._options.source.uniform
                    remote = [slot for slot in waiting if takes_seed(slot.spec, uniform)]
                    started = [spread.start(self._fill, slot, spread.sweep) for slot in remote]
                    for slot in waiting:
                        if slot not in remote:
                            self._fill(slot)
                    for future in started:
                        future.result()
        except KeyboardInterrupt:
            for slot in waiting:
                if slot.result is None or slot.result.stopped == "running":
                    slot.cut_short("interrupt", "Interrupted.")
            raise
        return self.comparison()

    def _fill(self, slot: _Slot, *where: Any) -> None:
        try:
            result = self._runner(slot.spec, slot.options, slot.name, slot, *where)
        except InputError as error:
            if not any(str(error) == str(earlier) for earlier in self.errors):
                self.errors.append(error)
                if self._on_error:
                    self._on_error(error)
            slot.cut_short("error", f"Error: {error}")
        else:
            slot.looked(result)
