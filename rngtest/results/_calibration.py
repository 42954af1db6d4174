"""What a calibration finds."""

import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal

from rngtest.results._plain import to_plain
from rngtest.results._result import SCHEMA

if TYPE_CHECKING:
    import pandas as pd

LEVELS = (0.1, 0.01, 0.001)
ALARM = 1e-4  # The chance that a battery whose p-values hold is said not to.


@dataclass(frozen=True)
class Fit:
    """How one statistic's p-values fell at the last look."""

    statistic: str
    runs: int
    fit_p: float
    """The Kolmogorov-Smirnov p-value of their uniformity. Discrete statistics have a small one."""
    rates: tuple[float, ...]
    """The shares that are at most 0.1, 0.01 and 0.001."""
    smallest: float
    tail_p: float
    """The p-value of having this many small p-values, at the worst level and look."""
    status: Literal["uniform", "conservative", "too heavy"]


@dataclass(frozen=True)
class Calibration:
    """Many runs of a battery on a sound source."""

    source: str
    battery: str
    runs: int
    alpha: float
    failures: int
    failures_p: float
    """The chance of this many failures or more, were their rate as high as alpha."""
    statistics: tuple[Fit, ...]

    @property
    def verdict(self) -> Literal["pass", "fail", "inconclusive"]:
        """`fail` if the runs failed too often, or a tail is heavier than it claims."""
        if self.failures_p < ALARM / 2 or any(fit.status == "too heavy" for fit in self.statistics):
            return "fail"
        return "pass" if self.statistics else "inconclusive"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each statistic."""
        import pandas as pd

        return pd.DataFrame([asdict(fit) for fit in self.statistics])

    def to_json(self) -> str:
        plain = to_plain(self) | {"verdict": self.verdict, "levels": LEVELS}
        return json.dumps({"schema": SCHEMA, "calibration": plain}, allow_nan=False)
