"""What theory finds, as records that results embed."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rngtest.results._plain import Amount, BigInt, Count, Finite

FindingKind = Literal[
    "lattice", "lag", "linear", "cycle", "residue", "parity", "combined", "mixing", "table"
]


@dataclass(frozen=True)
class Spectral:
    """The spectral test in one dimension."""

    dim: Count
    nu2: BigInt
    """The squared length of the shortest dual vector."""
    distance: Amount
    """The largest distance between adjacent planes, 1 / sqrt(nu2). It is 0 below 5e-324."""
    merit: Amount
    """sqrt(nu2) over the most that a lattice of this density allows: 1 is the best."""
    planes: BigInt
    """How many planes normal to `vector` hold the tuples and meet the unit cube."""
    vector: tuple[BigInt, ...]
    """The shortest integer vector h for which h . u is constant mod 1 over all tuples u."""


@dataclass(frozen=True)
class Resolution:
    """The leading `bits` bits of `k` successive outputs are equidistributed; `bound` is ideal."""

    bits: Count
    k: Count
    bound: Count

    @property
    def defect(self) -> int:
        """The dimension defect at this resolution."""
        return self.bound - self.k


@dataclass(frozen=True)
class Theory:
    """The theory of one generator. A field is `None` or empty where it is not known."""

    source: str
    period: str | None = None
    """Proved. Decimal digits up to 40 of them, and beyond that a form such as `2^19937 - 1`."""
    spectral: tuple[Spectral, ...] = ()
    k_distribution: tuple[Resolution, ...] = ()
    summary: tuple[str, ...] = ()
    """The findings as plain sentences."""
    family: str | None = None
    """`None` if no theory covers the generator."""
    full_period: bool | None = None
    """Whether the period is the longest that the family allows; in a combination, each part's."""
    period_divides: str | None = None
    """A multiple of the period, where the period itself is not proved."""
    failed_conditions: tuple[str, ...] = ()
    """The conditions for a full period that do not hold."""
    modulus: str | None = None
    """The modulus that the spectral test used, written like `period`."""
    lags: tuple[BigInt, ...] = ()
    """The indices of the outputs in the spectral test's tuples, if not successive."""
    minimum_score: Finite | None = None
    """The least `merit`."""
    harmonic_score: Finite | None = None
    """The mean of `merit`, with weight 1 / (dim - 1)."""
    degree: int | None = None
    """The degree of the recurrence over GF(2)."""
    total_defect: int | None = None
    """The sum of the dimension defects."""
    maximally_equidistributed: bool | None = None
    omitted: tuple[str, ...] = ()
    """The parts that a limit cut short: `period`, `spectral` or `k_distribution`."""


@dataclass(frozen=True)
class Finding:
    """A structure found in a source's output, and confirmed on fresh data."""

    source: str
    kind: FindingKind
    summary: str
    details: dict[str, Any] = field(default_factory=dict)
