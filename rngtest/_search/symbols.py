"""A search for the lags of a lagged generator whose outputs were reduced to m symbols.

If x[n] = x[n-j] +/- x[n-k] held before `% m` or scaling, the same sum of the symbols takes few
values mod m. So the triple correlation of exp(2 pi i h x / m) is large at those lags, and one
Fourier transform for each distance between two of the terms finds it. A wrap of the generator's
modulus may cancel the harmonic h = 1, but then not h = 2.

The top bits of a, b and a + b are independent, so coins that were scaled need four terms: the
relation put into itself joins x[n], x[n-k], x[n-2j] and x[n-j-k]. These, and the three terms of
a generator that uses xor, are searched on packed bits.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rngtest._search.relation import Score

_ROWS = 64
_MOST_RESIDUES = 8
_FEW_SYMBOLS = 2**16  # Wider values are words, which other searches try for xor.
# The most positions at which bits are compared. The parity of four has only a third of a bias.
_FOR_THREE, _FOR_FOUR = 384, 1024

Part = Literal["value", "parity", "half"]


@dataclass(frozen=True)
class SymbolRelation:
    """x[n] and the `terms`, each a sign and a lag, often sum to one of the `residues`."""

    part: Part
    """What is summed: the values mod `size`, or mod 2 their parities or the halves they lie in."""
    size: int
    terms: tuple[tuple[int, int], ...]
    residues: tuple[int, ...] = ()

    @property
    def modulus(self) -> int:
        return self.size if self.part == "value" else 2

    def sums(self, x: np.ndarray, start: int) -> np.ndarray:
        """The sum at each position from `start` on."""
        y, m = _part(x, self.size, self.part), np.uint64(self.modulus)
        total = y[start:]
        for sign, lag in self.terms:
            term = y[start - lag : len(y) - lag]
            term = term if sign < 0 else m - term
            total = np.where(total >= term, total - term, total + (m - term))
        return total

    def score(self, x: np.ndarray, start: int) -> Score:
        """Given the past, the newest term alone makes each sum uniform."""
        sums = self.sums(x, start)
        hits = int(np.isin(sums, np.array(self.residues, np.uint64)).sum())
        chance = len(self.residues) / self.modulus
        if self.part != "value" and self.size % 2:  # One of the two bits is a little likelier.
            chance += 0.5 / self.size
        return Score(hits, len(sums), chance)

    def text(self, low: int) -> str:
        """The relation, for values that start at `low`."""
        terms = "".join(f" {'+' if sign > 0 else '-'} x[n-{lag}]" for sign, lag in self.terms)
        if self.part == "half":
            lags = ", ".join(f"x[n-{lag}]" for _, lag in self.terms)
            number = ("an even", "an odd")[self.residues[0]]
            return f"{number} number of x[n], {lags} are in the upper half of the range"
        shift, m = low * (1 + sum(sign for sign, _ in self.terms)), self.modulus
        *others, last = sorted((residue + shift) % m for residue in self.residues)
        listed = f"{', '.join(map(str, others))} or {last}" if others else last
        return f"x[n]{terms} mod {m} is {listed}"


def _part(x: np.ndarray, size: int, part: Part) -> np.ndarray:
    if part == "value":
        return x
    return x & np.uint64(1) if part == "parity" else (x >= size // 2).astype(np.uint64)


def find_relations(x: np.ndarray, size: int, lags: int) -> list[SymbolRelation]:
    """The likeliest relations among values below `size`, the plainest kind first."""
    found: list[SymbolRelation] = []
    for harmonic in (1, 2)[: min(2, (size - 1) // 2)]:
        waves = np.exp(1j * (math.tau * harmonic / size) * x.astype(float))
        found += [SymbolRelation("value", size, terms) for terms in _triples(waves, lags)]
    parts: list[Part] = ["value"] if size == 2 else ["half"] if size % 2 else ["parity", "half"]
    for part in parts if size <= _FEW_SYMBOLS else ():
        bits = _part(x, size, part).astype(np.uint8)
        found += [SymbolRelation(part, size, terms) for terms in _xors(bits, lags, size == 2)]
    return [_with_residues(relation, x) for relation in dict.fromkeys(found)]


def _with_residues(relation: SymbolRelation, x: np.ndarray) -> SymbolRelation:
    """Adds the sums that stand out, or at least the commonest."""
    sums = relation.sums(x, max(lag for _, lag in relation.terms))
    residues, counts = np.unique(sums, return_counts=True)
    mean, order = len(sums) / relation.modulus, np.argsort(-counts, kind="stable")
    many = int((counts > mean + 2 * math.sqrt(mean) + 0.05 * counts.max() + 1).sum())
    chosen = residues[order[: min(max(1, many), _MOST_RESIDUES)]]
    return SymbolRelation(relation.part, relation.size, relation.terms, tuple(chosen.tolist()))


Terms = tuple[tuple[int, int], ...]


def _triples(waves: np.ndarray, lags: int) -> list[Terms]:
    """The strongest z[t] z[t+d] / z[t+s], and the shortest of those that are nearly as strong."""
    from scipy import fft

    z, n = (waves - waves.mean()).astype(np.complex64), len(waves)
    shifted = sliding_window_view(np.concatenate([z, z[:lags]]), n)
    spectrum, shifts = fft.fft(z).conj(), np.arange(n)
    shifts = np.where(2 * shifts > n, n - shifts, -shifts)
    peaks = []
    for first in range(1, lags + 1, _ROWS):
        products = fft.fft(shifted[first : first + _ROWS] * z, overwrite_x=True)
        products *= spectrum
        power = np.abs(fft.ifft(products, overwrite_x=True))
        rows = np.arange(len(power))
        power[:, 0] = power[rows, -(first + rows)] = power[:, lags + 1 : n - lags] = 0
        for row, column in enumerate(power.argmax(axis=1).tolist()):
            peaks.append((float(power[row, column]), first + row, int(shifts[column])))
    relations = []
    for _, d, s in _best([(power, d, s) for power, d, s in peaks if max(d, s) - min(0, s) <= lags]):
        (newest, sign), *earlier = sorted([(0, 1), (d, 1), (s, -1)], reverse=True)
        relations.append(tuple((other * sign, newest - place) for place, other in earlier))
    return relations


def _best(peaks: list[tuple[float, int, int]]) -> list[tuple[float, int, int]]:
    """The shortest peak that is nearly the highest, and the highest."""
    peaks = [peak for peak in peaks if peak[0] > 0]
    top = max(peaks, key=lambda peak: peak[0], default=None)
    return [next(peak for peak in peaks if peak[0] >= 0.8 * top[0]), top] if top else []


def _xors(bits: np.ndarray, lags: int, four_terms: bool) -> list[Terms]:
    """The lags at which three bits, and if asked four, have the most biased parity."""
    width = min(_FOR_FOUR, (len(bits) - lags) // 64 * 64)
    found: list[Terms] = []
    rows = _packed(bits, lags, min(width, _FOR_THREE))
    peaks = [_peak(rows[:, 1:k] ^ (rows[:, :1] ^ rows[:, k, None]), k) for k in range(2, lags + 1)]
    found += [((-1, j), (-1, k)) for _, k, j in _best(peaks)]
    if four_terms:
        # With j the shorter lag, the terms reach back at most j + k.
        reach = min(2 * lags, len(bits) - width // 2)
        rows = _packed(bits, reach, min(width, (len(bits) - reach) // 64 * 64))
        peaks = []
        for j in range(1, min(lags, reach // 2)):
            stop = min(lags, reach - j) + 1
            parities = rows[:, j + 1 : stop] ^ rows[:, 2 * j + 1 : stop + j]
            parities ^= rows[:, :1] ^ rows[:, 2 * j, None]
            peaks.append(_peak(parities, j))
        for _, j, gap in _best(peaks):
            found.append(tuple((-1, lag) for lag in sorted((j + gap, 2 * j, 2 * j + gap))))
    return found


def _packed(bits: np.ndarray, lags: int, width: int) -> np.ndarray:
    """Column d holds `width` bits, from d positions further back than column 0."""
    windows = sliding_window_view(bits[: lags + width], width)[::-1]
    return np.ascontiguousarray(np.packbits(windows, axis=1).view(np.uint64).T)


def _peak(parities: np.ndarray, row: int) -> tuple[float, int, int]:
    """The greatest bias among the columns, the row, and that column's number from 1."""
    bias = abs(np.bitwise_count(parities).sum(axis=0, dtype=np.int16) - 32 * len(parities))
    return float(bias.max()), row, int(bias.argmax()) + 1
