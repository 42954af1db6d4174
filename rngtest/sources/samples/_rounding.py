"""Samples that are recorded with few digits, or with different numbers of them."""

import numpy as np

from rngtest.sources.samples._laws import VectorLaw
from rngtest.targets._precision import HEAD, Precision, of_type
from rngtest.targets._rounding import infer_rounding

_SEEN = 128
"""The fewest values of a coordinate from which its precision is inferred."""
_FEW = 8
"""Fewer distinct values say nothing of it."""
_TOO_COARSE = 0.01
"""Rounding is no excuse if it makes two values tie with a greater probability."""


def _finite(head: np.ndarray) -> np.ndarray:
    return head[np.isfinite(head)].astype(np.float64)


def distinct_values(head: np.ndarray, count: int) -> np.ndarray:
    """The first few, since the repeats of a chain that sticks say nothing of its precision."""
    return head[np.sort(np.unique(head, return_index=True)[1])[:count]]


def _precision_of(head: np.ndarray, count: int) -> Precision:
    distinct = distinct_values(head[np.isfinite(head)], count)
    if len(distinct) < _FEW:
        return of_type(head.dtype)
    return infer_rounding(distinct if distinct.dtype.kind == "f" else distinct.astype(np.float64))


def _tie_chance(x: np.ndarray) -> float:
    """Of two values, apart from the two commonest, which may be atoms or lie at poles."""
    counts = np.sort(np.unique(x, return_counts=True)[1])[:-2]
    total = int(counts.sum())
    return float(counts @ (counts - 1)) / (total * (total - 1)) if total > 1 else 1.0


def _round_to_coarser(
    x: np.ndarray, precisions: list[Precision], rng: np.random.Generator
) -> np.ndarray:
    finite = np.where(np.isfinite(x), x, 0)
    narrowest = min(precisions, key=lambda precision: precision.bits).limits.dtype
    rounded = finite.astype(narrowest).astype(np.float64)
    if not any(each.rounded for each in precisions):
        return np.where(np.isfinite(x), rounded, x)
    unit = np.max([each.units(rounded).max(axis=0) for each in precisions], axis=0)
    grid = max(each.grid or (0.0, 0.0) for each in precisions)
    origin = np.where(unit == grid[0], grid[1], 0)
    # A little noise sends a value that is halfway to either side alike.
    places = np.floor((rounded - origin) / unit + 0.495 + 0.01 * rng.random(len(x)))
    inverse = np.round(1 / unit)  # By dividing, 30 hundredths and 3 tenths are one double.
    on_grid = np.where(np.abs(inverse * unit - 1) < 1e-9, places / inverse, places * unit)
    rounded = np.where(np.abs(places) < 2.0**50, on_grid + origin, rounded)
    return np.where(np.isfinite(x), rounded, x)


class Recording:
    """How finely each coordinate is recorded, in a sample and in its reference if it has one.

    Where the two differ, both are rounded to the coarser, unless that is very coarse.
    """

    def __init__(self, head: np.ndarray, other: np.ndarray | None, dim: int) -> None:
        self._dim, self._notes = dim, list[str]()
        self._shared: dict[int, list[Precision]] = {}
        heads = [each.reshape(-1, dim) for each in (head, other) if each is not None]
        self._precisions, grain = [], []
        self._ties = 0.0
        for j in range(dim):
            columns = [each[:, j] for each in heads]
            precisions = [_precision_of(column, max(_SEEN, HEAD // dim)) for column in columns]
            values = [_finite(column) for column in columns]
            with np.errstate(all="ignore"):
                if len(values) == 2 and not (np.concatenate(values) % 1).any():
                    precisions = [of_type(column.dtype) for column in columns]
                elif len(values) == 2 and not any(each.rounded for each in precisions):
                    self._match_atoms(j, values)
                if len(values) == 2 and precisions[0] != precisions[1] and j not in self._shared:
                    self._reconcile(j, values, precisions)
                size = np.quantile(np.abs(values[0]) if len(values[0]) else 1.0, [0.9])
                grain.append(max(float(each.spacing(size)[0]) for each in precisions))
            self._precisions.append(precisions[0])
            if precisions[0].rounded:
                self._ties = max(self._ties, grain[-1] / (values[0].std() or np.inf) / 4)
        self.precision, self.grain = self._precisions[0], tuple(grain)
        if any(each.dtype.kind in "iu" and each.size and each.max() > 2**53 for each in heads):
            self._notes.append("Integers beyond 2^53 are compared by their leading 53 bits.")

    def _match_atoms(self, j: int, values: list[np.ndarray]) -> None:
        """Two discrete samples may give the same values with different errors of arithmetic, and
        a few values do not show how they were rounded."""
        atoms = [x[counts > 3] for x, counts in (np.unique(v, return_counts=True) for v in values)]
        pooled = np.union1d(*atoms)
        if not all(map(len, atoms)) or len(pooled) == min(map(len, atoms)):
            return
        for digits in (12, 5) if min(map(len, atoms)) < _FEW else (12,):
            coarse, rng = [Precision(digits=digits)], np.random.default_rng(0)
            ours, theirs = (np.unique(_round_to_coarser(x, coarse, rng)) for x in atoms)
            apart = [len(ours), len(theirs)] == [len(x) for x in atoms]
            if apart and len(np.union1d(ours, theirs)) < len(pooled):
                self._shared[j] = coarse
                self._notes.append(f"Values that agree to {digits} digits count as the same.")
                return

    def _reconcile(self, j: int, values: list[np.ndarray], precisions: list[Precision]) -> None:
        points = np.concatenate([each[:_SEEN] for each in values])
        steps = [np.log(each.spacing(points)).sum() for each in precisions]
        coarser = int(steps[1] > steps[0])
        finer = values[1 - coarser]
        rounded = _round_to_coarser(finer, precisions, np.random.default_rng(0))
        which = f"The {('source', 'reference')[coarser]} is recorded more coarsely"
        which += f" ({precisions[coarser]})"
        if precisions[coarser].rounded and _tie_chance(rounded) - _tie_chance(finer) > _TOO_COARSE:
            self._notes.append(f"{which}, and so coarsely that it counts as a difference.")
        else:
            self._shared[j] = precisions
            if (rounded != finer).any():
                self._notes.append(f"{which}, so both samples are compared at that precision.")

    def notes(self, law: object) -> list[str]:
        notes = list(dict.fromkeys(self._notes))
        if isinstance(law, VectorLaw) and not law.discrete and self._ties > _TOO_COARSE:
            notes.append("The coordinates are rounded so coarsely that this alone can fail a test.")
        return notes

    def read(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Rows of either sample, as doubles of the precision that the two share."""
        x = rows.astype(np.float64, copy=bool(self._shared)).reshape(-1, self._dim)
        for j, precisions in self._shared.items():
            x[:, j] = _round_to_coarser(x[:, j], precisions, rng)
        return x.reshape(rows.shape)

    def dither(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Each rounded value, moved to a uniform point of those that round to it."""
        x = rows.reshape(-1, self._dim).copy()
        for j, precision in enumerate(self._precisions):
            if precision != Precision():
                x[:, j] += precision.spacing(np.nan_to_num(x[:, j])) * (rng.random(len(x)) - 0.5)
        return x.reshape(rows.shape)
