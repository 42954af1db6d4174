"""Discrete laws: on the integers, uniform on a range of them, and on a table's values."""

import math
from collections.abc import Callable

import numpy as np

from rngtest.samplers._base import Function
from rngtest.targets._base import Encoder, Target
from rngtest.targets._cells import DEPTH, FINEST, TAIL_STEP, Cells, levels, rising
from rngtest.targets._curve import not_a_cdf, outwards
from rngtest.targets._precision import Precision
from rngtest.targets._transform import Transform

_LARGEST = 2.0**64
_WINDOW = 2**19


class Discrete(Target):
    discrete = True
    table: Cells

    def encoder(self) -> Encoder:
        return Transform(self.table)

    def cells(self, precision: Precision) -> Cells:
        return self.table

    def residues(self, modulus: int) -> tuple[np.ndarray, float, float] | None:
        """The law of the value less the origin, mod `modulus`, given that it lies between the
        two positions that follow. None if it is not known, or if the cells show it all."""
        return None


class OnIntegers(Discrete):
    """A law on `origin` plus the integers. Its functions take those integers."""

    def __init__(
        self,
        name: str,
        cdf: Function,
        support: tuple[float, float],
        pmf: Function | None = None,
        origin: float = 0,
        tail: Callable[[float, int], float] | None = None,
    ) -> None:
        self.name, self.support, self._tail = name, support, tail
        self._cdf, self._pmf, self._origin = cdf, pmf, origin
        self._ends = support[0] - origin, support[1] - origin
        edges, cumulative = self._cut()
        kept = rising(cumulative)
        edges, cumulative = edges[kept], cumulative[kept]
        lows, highs = np.append(self._ends[0], edges + 1), np.append(edges, self._ends[1])
        flat = self._flat(len(lows))
        self.table = Cells(edges, cumulative, lows, highs, flat, True, Precision().slack, origin)

    def _flat(self, cells: int) -> np.ndarray:
        return np.zeros(cells, bool)

    def _cut(self) -> tuple[np.ndarray, np.ndarray]:
        """Halve each cell until it is one integer, or rare enough."""
        low, high = max(self._ends[0], -_LARGEST), min(self._ends[1], _LARGEST)
        start = min(max(0.0, low), high)
        sides = [outwards(self.name, self._cdf, start, *end) for end in ((low, -1), (high, 1))]
        x = np.unique(np.concatenate(sides))
        reached = self._cdf(x)
        while True:
            mass, middle = np.diff(reached), np.floor(x[:-1] + np.diff(x) / 2)
            if not (mass > -1e-6).all():
                raise not_a_cdf(self.name, f"it falls near {x[np.argmin(mass > -1e-6)]:g}")
            tail = np.minimum(reached[:-1], 1 - reached[1:])
            wide = mass > np.clip(TAIL_STEP * tail, DEPTH, FINEST)
            wide = np.flatnonzero(wide & (x[:-1] < middle) & (middle < x[1:]))
            if not len(wide) or len(x) > 16 / FINEST:
                return x, reached
            x = np.insert(x, wide + 1, middle[wide])
            reached = np.insert(reached, wide + 1, self._cdf(middle[wide]))

    def beyond(self, x: float, side: int) -> float:
        return self._tail(x, side) if self._tail else 1.0

    def impossible(self, values: np.ndarray, precision: Precision) -> np.ndarray:
        if values.dtype.kind != "f" and isinstance(self._origin, int):
            low, high = (end if math.isinf(end) else int(end) for end in self.support)
            return (values + 0 < low) | (values + 0 > high)
        x = values.astype(np.float64) - self._origin
        whole = np.abs(x - np.round(x)) <= 1e-9 * isinstance(self._origin, float)
        return ~(whole & (x > self._ends[0] - 0.5) & (x < self._ends[1] + 0.5))

    def residues(self, modulus: int) -> tuple[np.ndarray, float, float] | None:
        table = self.table
        if self._pmf is None or table.p[table.lows < table.highs].sum() < 0.01:
            return None
        middle = table.highs[min(int(table.at(0.5)), len(table) - 2)]
        if abs(middle) > 2**52:
            return np.full(modulus, 1 / modulus), -math.inf, math.inf
        low = max(self._ends[0], middle - _WINDOW // 2)
        k = np.arange(low, min(self._ends[1] + 1, low + _WINDOW))
        p = self._pmf(k)
        # A smooth law that is this wide has no residue that it prefers.
        smooth = np.abs(np.diff(p)).sum() < 2 * p.max()
        if smooth and (table.p / (table.highs - table.lows + 1)).max() < 2e-6:
            return np.full(modulus, 1 / modulus), -math.inf, math.inf
        return np.bincount(k.astype(np.int64) % modulus, p, modulus) / p.sum(), k[0], k[-1]


class UniformIntegers(OnIntegers):
    """Each of low..high is equally likely."""

    def __init__(self, low: int, high: int, name: str = "") -> None:
        self.size = size = high - low + 1
        name = name or f"uniform integers in {low}..{high}"
        super().__init__(name, lambda k: (k + 1) / float(size), (low, high), origin=low)

    def _flat(self, cells: int) -> np.ndarray:
        return np.ones(cells, bool)

    def residues(self, modulus: int) -> tuple[np.ndarray, float, float] | None:
        if self.size * FINEST <= 1:
            return None
        each, extra = divmod(self.size, modulus)
        return (float(each) + (np.arange(modulus) < extra)) / float(self.size), -math.inf, math.inf


class Table(Discrete):
    """A law on finitely many values, which need not be integers."""

    def __init__(self, name: str, values: np.ndarray, p: np.ndarray) -> None:
        order = np.argsort(values)
        order = order[p[order] > 0]
        self.name, self._values = name, values[order]
        self._p = p[order]
        values, cumulative = self._values, np.cumsum(self._p)[:-1]
        self.support = float(values[0]), float(values[-1])
        self._between = values[:-1] + np.diff(values) / 2
        cuts = np.flatnonzero(rising(cumulative))
        if len(cuts) > 4 / FINEST:
            cuts = cuts[
                np.unique(np.searchsorted(cumulative[cuts], levels()).clip(0, len(cuts) - 1))
            ]
        lows, highs = values[np.append(0, cuts + 1)], values[np.append(cuts, -1)]
        flat, slack = np.zeros(len(lows), bool), Precision().slack
        self.table = Cells(self._between[cuts], cumulative[cuts], lows, highs, flat, True, slack)

    def residues(self, modulus: int) -> tuple[np.ndarray, float, float] | None:
        if len(self._values) <= 2 * len(self.table) or (self._values % 1).any():
            return None
        p = np.bincount((self._values % modulus).astype(np.int64), self._p, modulus)
        return p, -math.inf, math.inf

    def impossible(self, values: np.ndarray, precision: Precision) -> np.ndarray:
        nearest = self._values[np.searchsorted(self._between, values)]
        # A fraction may have been through single precision or through text.
        return ~(np.abs(values - nearest) <= 1e-5 * np.abs(nearest) * (nearest % 1 != 0))
