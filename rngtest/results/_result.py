"""Results: frozen records that round-trip through JSON. Every report is made from them."""

import html
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta

from rngtest._errors import InputError, NewerFormatError
from rngtest.results._entropy import Entropy
from rngtest.results._plain import (
    SCHEMA,
    Amount,
    BigInt,
    Count,
    Finite,
    LogP,
    Probability,
    from_plain,
    to_plain,
)
from rngtest.results._scale import Scale
from rngtest.results._severity import Severity
from rngtest.results._theory import Finding, Theory

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["pass", "suspect", "fail", "skipped"]
Verdict = Literal["pass", "fail", "inconclusive"]


def _encodable(value: Any) -> Any:
    """A file's name may not be valid Unicode, which pandas cannot store."""
    return value.encode("utf-8", "backslashreplace").decode() if isinstance(value, str) else value


@dataclass(frozen=True)
class TestResult:
    """One statistic of one test, or a test that was skipped."""

    __test__ = False  # Not for pytest to collect.

    test: str
    params: dict[str, Any]
    statistic: Finite | None
    p: Probability | None
    """Small is bad, whichever tail it comes from. It may underflow to 0; `log10_p` does not."""
    log10_p: LogP | None
    status: Status
    entry: str = ""
    """The line of the battery: the test, its parameters and its view."""
    name: str = ""
    """Which of the test's statistics this is."""
    view: str = ""
    detail: str = ""
    meaning: str = ""
    log10_p_run: LogP | None = None
    """The p-value corrected for every statistic and look of the run: it fails at alpha."""
    log10_p_verdict: Finite | None = None
    """What the verdict used in place of `log10_p`, where a standard prescribes an inexact one."""
    failed_at: Count | None = None
    """The length in bytes at which it first failed."""
    needs: Count | None = None
    """For a skipped test, the length in bytes that it needs."""
    group: str = ""
    """The kind of defect that the test is for, such as `lattice`."""
    severity: Severity | None = None
    """For a failure, how much it matters."""

    @property
    def label(self) -> str:
        """Unique within a run."""
        entry = self.entry or self.test
        return f"{entry}: {self.name}" if self.name else entry


@dataclass(frozen=True)
class Look:
    """The strongest evidence at one length, corrected as `TestResult.log10_p_run` is."""

    bytes: Count
    log10_p_run: LogP
    label: str


@dataclass(frozen=True, repr=False)
class Result:
    """One battery on one source."""

    source: str
    seed: BigInt | None
    battery: str
    bytes: Count
    seconds: Amount
    verdict: Verdict
    results: tuple[TestResult, ...]
    reason: str = ""
    alpha: Annotated[float, Meta(gt=0, le=1)] = 1e-6
    """A sound source fails with at most this probability."""
    failed_at: Count | None = None
    stopped: str = ""
    """Why the run ended: `budget`, `end` (of the data), `time` or `failure`. It is `running`,
    `interrupt` or `error` for a partial result."""
    reading: str = ""
    """How the input was read."""
    notes: tuple[str, ...] = ()
    """What was inferred about the input."""
    looks: tuple[Look, ...] = ()
    pictures: dict[str, dict[str, tuple[Finite, ...]]] = field(default_factory=dict)
    theory: Theory | None = None
    findings: tuple[Finding, ...] = ()
    command: str = ""
    """Reproduces the run."""
    versions: dict[str, str] = field(default_factory=dict)
    speed: Finite | None = field(default=None, compare=False)
    """Bytes a second from the source alone, without the tests."""
    fingerprint: str = ""
    """A digest of what was asked, by which a resumed comparison knows this run."""
    summary: str = ""
    """The reason in one short sentence, where `reason` is longer."""
    kind: str = "values"
    """What the input was taken to be, such as `values`, `tokens` or `shuffles`."""
    scale: Scale = field(default_factory=Scale)
    """The unit in which lengths are shown, and how many values were read."""
    digest: str = ""
    """A digest of the first values, which shows whether another run has the same data."""
    severity: Severity | None = None
    """For a failure, the worst of its statistics': `severe`, `moderate` or `mild`."""
    decided_by: str = ""
    """The label of the failing statistic that the reason names."""
    ignored: tuple[str, ...] = ()
    """The tests and groups that were left out on request."""
    labels: dict[str, dict[str, tuple[str, ...]]] = field(default_factory=dict)
    """The columns of `pictures` that are text, such as the names of outcomes."""
    target: str = ""
    """The distribution that the values were tested against, unless they were to be uniform."""
    allowance: Finite = field(default=0.0, compare=False)
    """The log of the factor by which a guessed range may have made a p-value too small."""

    @property
    def partial(self) -> bool:
        """Whether the run was cut short by an interrupt or an error, or is still going."""
        return self.stopped in ("running", "interrupt", "error")

    @property
    def failures(self) -> tuple[TestResult, ...]:
        """The statistics that failed, the earliest and strongest first."""
        failed = (row for row in self.results if row.status == "fail")
        return tuple(sorted(failed, key=lambda row: (row.failed_at or 0, row.log10_p or 0)))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each statistic."""
        return Comparison((self,)).to_frame()

    def to_json(self) -> str:
        """A result file that holds this run."""
        return Comparison((self,)).to_json()

    def _repr_html_(self) -> str:
        table = self.to_frame()[["entry", "name", "statistic", "p", "log10_p", "status"]]
        heading = html.escape(f"{self.source}: {self.verdict.upper()}")
        words = html.escape(" ".join((self.reason, *self.notes)))
        return f"<p><b>{heading}</b> {words}</p>{table.to_html(index=False, na_rep='')}"

    def __repr__(self) -> str:
        return f"<Result {self.source}, {self.battery}: {self.verdict.upper()}. {self.reason}>"


@dataclass(frozen=True, repr=False)
class Comparison:
    """Several runs, with any theory and findings that stand apart from a run."""

    runs: tuple[Result, ...] = ()
    theory: tuple[Theory, ...] = ()
    findings: tuple[Finding, ...] = ()
    across_seeds: tuple[Result, ...] = ()
    """For each source that was run on several seeds, the verdict on all of them together."""
    entropy: tuple[Entropy, ...] = ()
    """Assessments of raw noise."""

    @property
    def verdict(self) -> Verdict:
        """`fail` if any run or restart test failed, or else `inconclusive` if any was."""
        verdicts = {run.verdict for run in self.runs + self.across_seeds}
        if "fail" in verdicts or any(e.restart and not e.restart.passed for e in self.entropy):
            return "fail"
        return "inconclusive" if "inconclusive" in verdicts else "pass"

    def __iter__(self) -> Iterator[Result]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def __getitem__(self, key: int | str) -> Result:
        """A run by its position, or by the name of its source."""
        if isinstance(key, str):
            return {run.source: run for run in reversed(self.runs)}[key]
        return self.runs[key]

    def __repr__(self) -> str:
        parts = [f"{run.source}: {run.verdict.upper()}" for run in self.runs]
        parts += [f"{one.source}: {one.min_entropy:.6f} bits" for one in self.entropy]
        return f"<Comparison {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        import pandas as pd

        columns = ["source", "seed", "battery", "verdict", "severity", "bytes", "reason"]
        rows = [[getattr(run, key) for key in columns] for run in self.runs + self.across_seeds]
        with pd.option_context("display.max_colwidth", None):
            return str(pd.DataFrame(rows, columns=columns, dtype=object).to_html(index=False))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each statistic of each run."""
        import pandas as pd

        shared = ["source", "seed", "battery", "verdict"]
        rows = [
            {key: getattr(run, key) for key in shared} | asdict(row)
            for run in self.runs
            for row in run.results
        ]
        rows = [{key: _encodable(value) for key, value in row.items()} for row in rows]
        return pd.DataFrame(rows, columns=[*shared, *TestResult.__dataclass_fields__])

    def to_json(self) -> str:
        """Strict JSON. A run's theory and findings go in the top-level lists, with its index."""
        plain = {"schema": SCHEMA} | to_plain(self)
        for index, run in enumerate(plain["runs"]):
            if theory := run.pop("theory"):
                plain["theory"].append(theory | {"run": index})
            plain["findings"] += [finding | {"run": index} for finding in run.pop("findings")]
        return json.dumps(plain, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Comparison":
        """Read what `to_json` wrote, in this release or an earlier one."""
        try:
            plain = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"it is not valid JSON ({error})") from None
        if not isinstance(plain, dict) or type(plain.get("schema")) is not int:
            raise InputError("it has no schema number, so it is not a result of rngtest")
        if plain["schema"] > SCHEMA:
            raise NewerFormatError(
                f"its schema is {plain['schema']}, and this release reads up to {SCHEMA}: "
                "upgrade rngtest"
            )
        try:
            for key in ("theory", "findings"):
                items, plain[key] = plain.get(key, []), []
                for item in items:
                    if "run" not in item:
                        plain[key].append(item)
                    elif key == "theory":
                        plain["runs"][item["run"]][key] = item
                    else:
                        plain["runs"][item["run"]].setdefault(key, []).append(item)
        except (TypeError, LookupError, AttributeError):
            raise InputError(f"its {key} does not match its runs") from None
        return from_plain(cls, plain)
