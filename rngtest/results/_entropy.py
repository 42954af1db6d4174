"""What an assessment of raw noise finds."""

import html
import json
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Literal

from rngtest.results._plain import SCHEMA, Amount, BigInt, Count, Finite, LogP, to_plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Estimate:
    """One estimator on the samples or on their bitstring."""

    name: str
    on: Literal["samples", "bitstring"]
    h: Amount
    """Bits for each sample, or for each bit of the bitstring."""


@dataclass(frozen=True)
class IidTest:
    """One test of independence and identical distribution."""

    name: str
    status: Literal["pass", "fail", "skipped"]
    statistic: Finite | None = None
    log10_p: LogP | None = None
    """The permutation tests have none, since they stop early."""
    shuffles: Count = 0
    detail: str = ""
    doubtful: bool = False
    """Whether it fails only by the standard's degrees of freedom, which can be too few."""


@dataclass(frozen=True)
class Restart:
    """The restart test: a row of samples from each start of the source."""

    source: str
    rows: Count
    columns: Count
    most_common: Count
    """The most times that one value comes in one row or column."""
    sane: bool
    """Whether the assessed entropy can explain that count."""
    h_rows: Amount
    h_columns: Amount
    passed: bool
    min_entropy: Amount
    """What may be claimed after this test: 0 if it failed."""


@dataclass(frozen=True)
class Health:
    """The cutoffs of the two continuous health tests, at a false-alarm rate of 2^-20 a sample."""

    repetition_count: Count
    adaptive_proportion: Count
    window: Count


@dataclass(frozen=True, repr=False)
class Entropy:
    """The min-entropy of one capture, by NIST SP 800-90B. `rngtest.entropy` returns it."""

    source: str
    bits: Count
    """The width of the samples as they were assessed."""
    samples: Count
    h_original: Amount
    """The lowest estimate on the samples."""
    h_bitstring: Amount | None
    """The lowest estimate on the bitstring, for each bit. Samples of two values have none."""
    min_entropy: Amount
    """Bits for each sample on the non-IID track, which assumes nothing about independence."""
    iid: bool | None
    """Whether the tests of independence passed. None if they were not asked for."""
    estimators: tuple[Estimate, ...]
    min_entropy_iid: Amount | None = None
    """Bits for each sample on the IID track, if `iid` is true."""
    distinct: Count = 0
    """How many different values the samples take."""
    iid_tests: tuple[IidTest, ...] = ()
    restart: Restart | None = None
    health: Health | None = None
    seed: BigInt | None = None
    reading: str = ""
    notes: tuple[str, ...] = ()
    pictures: dict[str, dict[str, tuple[Finite, ...]]] = field(default_factory=dict)
    command: str = ""

    def per_sample(self, estimate: Estimate) -> float:
        """An estimate in bits for each sample."""
        return estimate.h * (self.bits if estimate.on == "bitstring" else 1)

    @property
    def limit(self) -> Estimate | None:
        """The estimate that sets `min_entropy`."""
        return min(self.estimators, key=self.per_sample, default=None)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each estimate."""
        import pandas as pd

        rows = [asdict(one) | {"per_sample": self.per_sample(one)} for one in self.estimators]
        return pd.DataFrame([{"source": self.source} | row for row in rows])

    def to_json(self) -> str:
        """A result file that holds this assessment."""
        lists = {"runs": [], "theory": [], "findings": [], "entropy": [to_plain(self)]}
        return json.dumps({"schema": SCHEMA} | lists, allow_nan=False)

    def _repr_html_(self) -> str:
        words = html.escape(" ".join((repr(self)[1:-1] + ".", *self.notes)))
        return f"<p>{words}</p>{self.to_frame().drop(columns='source').to_html(index=False)}"

    def __repr__(self) -> str:
        iid = {True: ", IID", False: ", not IID", None: ""}[self.iid]
        failed = ", restart test failed" if self.restart and not self.restart.passed else ""
        return (
            f"<Entropy of {self.source}: {self.min_entropy:.6f} of {self.bits} bits{iid}{failed}>"
        )
