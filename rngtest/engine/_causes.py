"""Which of several failures to name: the simplest defect that accounts for the evidence."""

from dataclasses import dataclass

from rngtest.empirical._base import Statistic
from rngtest.engine.battery._views import parse_view
from rngtest.results._result import TestResult

FREQUENCIES, PLAIN_DEPENDENCE = 2, 1
SIDE_EFFECT = "Uneven frequencies fail this test too, so this need not be a second defect."
_NEARLY = 0.9
_DWARFED = 10


@dataclass(frozen=True)
class Failure:
    row: TestResult
    simplicity: int

    @property
    def strength(self) -> float:
        return -(self.row.log10_p_run or 0)


def simplicity_of(statistic: Statistic, of_test: int, view: str) -> int:
    """Through a view that combines words, even a count of single values is about dependence."""
    simplicity = of_test if statistic.simplicity is None else statistic.simplicity
    combined = any(step in ("xor", "diff", "pack") for step, _ in parse_view(view))
    return min(simplicity, 0) if combined else simplicity


def simplest(failures: list[Failure]) -> Failure | None:
    """Among the simplest failures, the first that is nearly the strongest.

    Values that move slowly have uneven frequencies in any short stretch. So the frequencies do
    not account for a plain dependence whose evidence dwarfs theirs.
    """

    def strongest(simplicity: int) -> float:
        return max((f.strength for f in failures if f.simplicity == simplicity), default=0)

    level = max((failure.simplicity for failure in failures), default=0)
    if level == FREQUENCIES and strongest(PLAIN_DEPENDENCE) > _DWARFED * strongest(level):
        level = PLAIN_DEPENDENCE
    least = _NEARLY * strongest(level)
    return next((f for f in failures if f.simplicity == level and f.strength >= least), None)
