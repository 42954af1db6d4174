"""Records that come up more than once."""

import math

import numpy as np
from numba import uint64

from rngtest._numerics.jit import inline, kernel
from rngtest._numerics.tails import log_poisson_cdf, log_poisson_sf, two_sided
from rngtest._text import counted
from rngtest.empirical._base import Shape, Statistic, require
from rngtest.empirical.common._counts import NOTABLE
from rngtest.empirical.records._base import FREQUENCY, RecordsTest
from rngtest.sources._base import Integers
from rngtest.sources.records._domains import Draws, Records, Rows

_PLACE_BITS = 26
_LOG_DIGESTS = (128 - _PLACE_BITS) * math.log(2)
_LEAST_KEPT_DIGITS = 14


@inline
def _mix(x: int, multiplier: int) -> int:
    x = (x ^ x >> uint64(31)) * uint64(multiplier)
    x = (x ^ x >> uint64(29)) * uint64(0x2545F4914F6CDD1D)
    return x ^ x >> uint64(32)


@kernel
def _digest(words: np.ndarray, first: int, out: np.ndarray) -> None:
    """102 bits for each row, and below them its place, which counts from `first`."""
    for row in range(words.shape[0]):
        a, b = uint64(0x243F6A8885A308D3), uint64(0x13198A2E03707344)
        for j in range(words.shape[1]):
            a = _mix(a ^ words[row, j], 0x5851F42D4C957F2D)
            b = _mix(b + words[row, j] + (a >> uint64(7)), 0x369DEA0F31A53F85)
        out[row, 0] = a
        out[row, 1] = b << uint64(_PLACE_BITS) | uint64(first + row)


@kernel
def _insert(entries: np.ndarray, table: np.ndarray) -> tuple[int, int, int]:
    """Into an open hash table. Gives the repeats, and the places of the first one and its twin."""
    repeats = later = earlier = 0
    mask, places = uint64(len(table) - 1), uint64(2**_PLACE_BITS - 1)
    for i in range(len(entries)):
        key, rest = entries[i, 0], entries[i, 1]
        slot = key & mask
        while table[slot, 1] and (table[slot, 0] != key or table[slot, 1] ^ rest > places):
            slot = slot + uint64(1) & mask
        if not table[slot, 1]:
            table[slot, 0], table[slot, 1] = key, rest
            continue
        if not repeats:
            later, earlier = np.int64(rest & places), np.int64(table[slot, 1] & places)
        repeats += 1
    return repeats, later, earlier


def birthday_moments(count: int, log_size: float) -> tuple[float, float, float]:
    """For draws from equally likely records: the mean of the repeats, their variance, and the
    mean number of records that are never drawn (infinite where that is of no use)."""
    share = math.exp(-min(log_size, _LOG_DIGESTS))
    if count * share < 1e-4:
        mean = count * (count - 1) / 2 * share * (1 - (count - 2) * share / 3)
        return mean, mean, math.inf
    size = round(1 / share)
    log_missed = count * math.log1p(-1 / size)
    unseen, mean = size * math.exp(log_missed), count + size * math.expm1(log_missed)
    both = math.expm1(count * math.log1p(-1 / (size - 1) ** 2)) if size > 2 else -1.0
    variance = unseen * (unseen * (1 - 1 / size) * both - math.expm1(log_missed))
    return mean, min(mean, max(variance, 0.0) * (1 + 1e-6) + 1e-300), unseen


def _log_tail(excess: float, mean: float, variance: float) -> float:
    """A bound on the chance that a sum of independent Bernoulli variables lies this far from its
    mean: the least of the Poisson tail (Anderson and Samuels, 1967) and Bennett's (1962) bound."""
    size, count = abs(excess), round(mean + excess) if math.isfinite(mean) else 0
    bounds = [0.0, size - (variance + size) * (math.log(variance + size) - math.log(variance))]
    if size < variance:
        bounds[1] = size - (variance + size) * math.log1p(size / variance)
    if math.isfinite(mean) and excess > 0:
        bounds.append(count * math.log(max(mean, 1e-300)) - math.lgamma(count + 1))
        bounds += [log_poisson_sf(count, max(mean, 1e-300))] if excess >= 1 else []
    elif math.isfinite(mean) and excess <= -1:
        bounds.append(log_poisson_cdf(count, mean))
    return min(bounds)


def log_birthday_tails(repeats: int, groups: list[tuple[int, float]]) -> tuple[float, float, float]:
    """The lower and upper tails, and the mean, of the repeats within groups of (draws, log size).

    The repeats are a sum of independent Bernoulli variables, and so are the records never drawn
    (Vatutin and Mikhailov, 1982). Where repeats are rare, the bounds on them are exact.
    """
    moments = [birthday_moments(count, log_size) for count, log_size in groups if count > 1]
    mean, variance, unseen = (sum(each[k] for each in moments) for k in range(3))
    if not variance:
        return 0.0, 0.0, 0.0
    tail = min(_log_tail(repeats - mean, centre, variance) for centre in (mean, unseen))
    return (0.0, tail, mean) if repeats > mean else (tail, 0.0, mean)


class Duplicates(RecordsTest):
    """How many records repeat an earlier one, against the birthday problem's law.

    Only digests are kept, in at most 128 MiB. After every `window` records they are dropped, so
    a repeat is seen if its twin is in the same window. Draws are compared as sets.

    Reference: Knuth (1997), The Art of Computer Programming, vol. 2, section 3.3.2 I.
    """

    name = "records.duplicates"
    meaning = (
        "Records recur more or less often than chance allows. Too many repeats mean a short seed, "
        "a reused seed or a copied state."
    )
    simplicity = FREQUENCY

    def __init__(self, shape: Shape, *, window: int = 3 * 2**21) -> None:
        require(2 <= window < 2**_PLACE_BITS, f"window must be from 2 to 2^26 - 1, not {window}.")
        lines = shape.domain.lines if isinstance(shape.domain, Integers) else None
        spare = 0
        if lines and lines.packing == "bytes" and lines.bits == 4 and shape.domain.size > 256:  # type: ignore[union-attr]
            # The digits that do not fill a last word are lost, and the last line must still count.
            spare = 8 - math.gcd(lines.width, 8)
            spare = spare if lines.width - spare >= _LEAST_KEPT_DIGITS else 0
        super().__init__(shape, Records, spare)
        self._window, self._table = window, np.zeros((16, 2), np.uint64)
        self._stored = self._repeats = 0
        self._first = ""
        self._log_sizes = [self.domain.log_size]
        if isinstance(self.domain, Rows):
            for size in self.domain.sizes[self.domain.core :]:
                self._log_sizes.append(self._log_sizes[-1] + math.log(size))
        self._by_length: list[np.ndarray] = []
        """For each window, how many of its records have each length."""

    def add(self, rows: np.ndarray) -> None:
        while len(rows):
            done = self.count % self._window
            if not done:
                self._table[:], self._stored = 0, 0
                self._by_length.append(np.zeros(len(self._log_sizes), np.int64))
            part, rows = np.split(rows, [min(self._window - done, 2**18)])
            self._add_within_window(part, done)

    def _add_within_window(self, rows: np.ndarray, done: int) -> None:
        domain = self.domain
        rows = np.sort(rows, axis=1) if isinstance(domain, Draws) else rows
        if isinstance(domain, Rows) and domain.core < domain.width:
            extra = (rows[:, domain.core :] != domain.absent).sum(axis=1)
            self._by_length[-1] += np.bincount(extra, minlength=len(self._log_sizes))
        else:
            self._by_length[-1] += len(rows)
        octets = rows.view(np.uint8)
        words = np.zeros((len(rows), -(-octets.shape[1] // 8)), np.uint64)
        words.view(np.uint8)[:, : octets.shape[1]] = octets
        entries = np.empty((len(rows), 2), np.uint64)
        _digest(words, done + 1, entries)
        most = min(self._stored + len(rows), math.exp(min(self._log_sizes[-1], 40)) + 1)
        if most > 0.75 * len(self._table):
            held = self._table[self._table[:, 1] != 0]
            self._table = np.zeros((2 ** math.ceil(math.log2(most / 0.75)), 2), np.uint64)
            _insert(held, self._table)
        repeats, later, earlier = _insert(entries, self._table)
        if repeats and not self._first:
            start, unit = self.count - done, domain.unit
            self._first = f"{unit} {start + later:,} repeats {unit} {start + earlier:,}"
        self.count += len(rows)
        self._stored += len(rows) - repeats
        self._repeats += repeats

    def statistics(self) -> list[Statistic]:
        if self.count < 2:
            return []
        groups = [
            (int(count), log_size)
            for counts in self._by_length
            for count, log_size in zip(counts, self._log_sizes, strict=True)
        ]
        lower, upper, mean = log_birthday_tails(self._repeats, groups)
        log_p = two_sided(lower, upper)
        expected = f"{mean:,.1f}" if mean > 10 else f"{mean:.2g}" if mean > 1e-15 else "none"
        detail = f"{counted(self._repeats, 'duplicate')}, against {expected} expected"
        if self._first and mean < self._repeats / 2 and log_p < NOTABLE:
            detail = f"{self._first}; {detail}"
        # Where chance allows none, they explain whatever else they upset.
        return [
            Statistic(
                self._repeats, log_p, "", detail, simplicity=FREQUENCY + 1 if mean < 1e-3 else None
            )
        ]

    def notes(self) -> list[str]:
        if self.count <= self._window or self.domain.log_size < math.log(self._window):
            return []
        return [f"Duplicates are sought within each {counted(self._window, self.domain.unit)}."]
