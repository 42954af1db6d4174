"""How often the symbols of rows come up: in all, at each position, and from row to row."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rngtest._numerics.tails import bonferroni, log_binomial_sf, log_binomial_two_sided, two_sided
from rngtest.empirical._base import Shape, Statistic
from rngtest.empirical.common._counts import NOTABLE, strongest_of
from rngtest.empirical.records._base import Previous, RowsTest, count_by_position, plain
from rngtest.empirical.values._tables import fit, how_often, with_example, worst_count
from rngtest.empirical.values._tails import deviation
from rngtest.sources.records._domains import Rows, name_of, text_of

_DRAWN = 128
"""The most positions or symbols in a picture."""


def _groups(domain: Rows, width: int) -> list[list[int]]:
    """The positions that share an alphabet, the largest group first."""
    groups: dict[Any, list[int]] = {}
    for j, alphabet in enumerate(domain.alphabets[:width]):
        groups.setdefault(alphabet if isinstance(alphabet, str) else id(alphabet), []).append(j)
    return sorted(groups.values(), key=len, reverse=True)


def _deviations(table: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """For counts by position and symbol. It is 0 for the symbols that a position does not have."""
    real = np.arange(table.shape[1]) < sizes[:, None]
    totals = (table * real).sum(axis=1, keepdims=True)
    return np.where(real, deviation(table * real, totals, 1 / sizes[:, None]), 0)


def _worst_cell(table: np.ndarray, sizes: np.ndarray, z: np.ndarray) -> tuple[float, int, int]:
    """The log p among them all of the most extreme count, its position and its symbol."""
    found = []
    for j, symbol in (divmod(int(cell), z.shape[1]) for cell in (z.argmax(), z.argmin())):
        trials = int(table[j, : sizes[j]].sum())
        found.append(
            (log_binomial_two_sided(int(table[j, symbol]), trials, 1 / sizes[j]), j, symbol)
        )
    log_p, j, symbol = found[0] if found[0][0] <= found[1][0] + 1e-6 else found[1]
    return bonferroni(log_p, np.where(sizes == 2, 1, sizes).sum()), j, symbol


def _modulo_bias(counts: np.ndarray) -> str:
    """A remark, if the counts lie on two levels as those of a byte modulo their number do."""
    size, ordered = len(counts), np.sort(counts)[::-1]
    favoured, copies = 256 % size, 256 // size
    if not (favoured and copies and size > 4 and counts.min()):
        return ""
    low = ordered[favoured:].mean()
    ratio = ordered[:favoured].mean() / low - 1
    apart = ordered[favoured - 1] - ordered[favoured] >= np.diff(-ordered).max()
    if apart and abs(ratio * copies - 1) < 0.35:
        return (
            f"{favoured} of the {size} come up {ratio:.0%} too often, as from a byte modulo {size}"
        )
    return ""


class Positions(RowsTest):
    """Each symbol's count over all positions, and at each position.

    Single counts have exact binomial tails. Whole tables are judged by chi-square, or by the
    likelihood of Polya's urn while they are thin.

    Reference: Maiti, Gunreddy and Schaumont (2013), "A systematic method to evaluate and compare
    the performance of physical unclonable functions", on uniformity and bit aliasing.
    """

    name = "rows.positions"
    meaning = "Some symbols are likelier than others, so the records are easier to guess."
    simplicity = 2

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self._sizes = np.array(self.domain.sizes)
        self._table = np.zeros((self.domain.width, self.domain.absent + 1), np.int64)

    def add(self, rows: np.ndarray) -> None:
        count_by_position(rows, self._table)
        self.count += len(rows)

    def _overall(self, group: list[int]) -> Statistic:
        domain, size = self.domain, self.domain.sizes[group[0]]
        counts, p = self._table[group, :size].sum(axis=0), np.full(size, 1 / size)
        alphabet = domain.alphabets[group[0]]
        worst = worst_count(counts, p, lambda k: f"the {domain.symbol} {name_of(alphabet, k)}")
        if size == 2:
            return worst
        (found,) = strongest_of(
            [worst, with_example(fit(counts[None], p, f"the {domain.symbol}s"), worst)]
        )
        if found.log_p < NOTABLE and (remark := _modulo_bias(counts)):
            return replace(found, detail=remark)
        return found

    def _describe(self, j: int, symbol: int, log_p: float) -> str:
        domain = self.domain
        counts = self._table[j, : domain.sizes[j]]
        total, shown = int(counts.sum()), int(np.count_nonzero(counts))
        if shown == 1 and log_p < NOTABLE:
            return f"{domain.place(j)} never changes"
        if shown < len(counts) * (1 - math.exp(-total / len(counts))) - 2 and log_p < NOTABLE:
            return f"{domain.place(j)} shows only {shown} of its {len(counts)} {domain.symbol}s"
        what = f"one {domain.symbol}" if domain.secret else name_of(domain.alphabets[j], symbol)
        rate = how_often(int(counts[symbol]), total / len(counts), log_p)
        return f"{domain.place(j)} shows {what} {rate}"

    def statistics(self) -> list[Statistic]:
        if self.count < 2:
            return []
        table, sizes, groups = self._table, self._sizes, _groups(self.domain, self.domain.width)
        groups = [group for group in groups if table[group, : sizes[group[0]]].any()]
        found = strongest_of([self._overall(group) for group in groups], "overall")
        z = _deviations(table, sizes)
        log_p, j, symbol = _worst_cell(table, sizes, z)
        each = [Statistic(abs(z[j, symbol]), log_p, "", self._describe(j, symbol, log_p))]
        if sizes.max() > 2:
            j = int((((z**2).sum(axis=1) - sizes + 1) / np.sqrt(sizes - 1)).argmax())
            one = fit(
                table[j : j + 1, : sizes[j]],
                np.full(sizes[j], 1 / sizes[j]),
                "one position",
                may_be_even=True,
            )
            log_p = bonferroni(one.log_p, len(sizes))
            detail = self._describe(j, int(abs(z[j]).argmax()), log_p)
            each.append(Statistic(one.value, log_p, "", detail))
        found += strongest_of(each, "each position")
        size = int(sizes[groups[0][0]])
        rows = table[groups[0], :size]
        whole = fit(
            rows[rows.any(axis=1)], np.full(size, 1 / size), "the positions", "all positions"
        )
        return [*found, with_example(whole, found[1])]

    def picture(self) -> dict[str, dict[str, list[Any]]]:
        domain, table = self.domain, self._table
        if self.count < 2:
            return {}
        z = _deviations(table, self._sizes)
        kept = np.sort(np.argsort(-abs(z).max(axis=1), kind="stable")[:_DRAWN])
        places = [
            domain.place(j).removeprefix("position ").removeprefix("hex digit ") for j in kept
        ]
        places = [place.split()[0] for place in places]
        if domain.secret:
            return self._secret_picture(kept, places)
        shown = np.sort(np.argsort(-abs(z[:, : domain.absent]).max(axis=0), kind="stable")[:64])
        return {
            "rows": {
                "z": z[kept][:, shown].T.round(1).ravel().tolist(),
                "position": places,
                "symbol": [text_of(domain.alphabets[0], k) for k in shown],
            }
        }

    def _secret_picture(
        self, kept: np.ndarray, places: list[str]
    ) -> dict[str, dict[str, list[Any]]]:
        """Nothing ties a character to a position, and one token's characters cannot stand out."""
        domain, table, sizes = self.domain, self._table[:, :-1], self._sizes
        totals = np.maximum(table.sum(axis=1), 2)
        matches = (table * (table - 1.0)).sum(axis=1) / (totals * (totals - 1.0))
        most = np.log2(sizes)
        bits = np.minimum(-np.log2(np.maximum(matches, 1 / sizes)), most)
        picture: dict[str, list[Any]] = {"position": places}
        picture |= {"bits": bits[kept].round(2).tolist(), "most": most[kept].round(2).tolist()}
        group = _groups(domain, domain.width)[0]
        size = int(sizes[group[0]])
        counts = table[group, :size].sum(axis=0)
        hidden = self.count < 32 or size > _DRAWN or np.median(most[group] - bits[group]) > 1
        characters = [] if hidden else [text_of(domain.alphabets[group[0]], k) for k in range(size)]
        share = [] if hidden else (counts * size / counts.sum()).round(3).tolist()
        return {"tokens": picture, "token-characters": {"share": share, "character": characters}}


class Successive(RowsTest):
    """The step that each position takes from one row to the next, modulo its number of symbols.

    The steps are independent and uniform. Counters and clocks step by 0 or 1, and a row that is
    a noisy copy of the one before agrees with it in too many positions.

    Reference: Maiti, Gunreddy and Schaumont (2013), on uniqueness.
    """

    name = "rows.successive"
    meaning = "A record tells something of the next, as with a counter, a clock or a slow drift."
    simplicity = 2

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        core = self.domain.core
        self._sizes, self._previous = np.array(self.domain.sizes[:core]), Previous()
        self._table = np.zeros((core, self.domain.absent), np.int64)
        self._group = _groups(self.domain, core)[0]
        self._closest = self._closest_at = 0

    def add(self, rows: np.ndarray) -> None:
        before, after = self._previous(rows[:, : self.domain.core])
        if not len(before):
            return
        steps = after - before
        steps += (after < before) * self._sizes.astype(rows.dtype)
        count_by_position(plain(steps), self._table)
        same = steps == 0
        agreed = (same if len(self._group) == same.shape[1] else same[:, self._group]).sum(
            axis=1, dtype=np.int32
        )
        if agreed.max() > self._closest:
            self._closest, self._closest_at = (
                int(agreed.max()),
                self.count + int(agreed.argmax()) + 1,
            )
        self.count += len(before)

    def statistics(self) -> list[Statistic]:
        if not self.count:
            return []
        domain, table, sizes, unit = self.domain, self._table, self._sizes, self.domain.unit
        z = _deviations(table, sizes)
        log_p, j, step = _worst_cell(table, sizes, z)
        rate = how_often(int(table[j, step]), self.count / sizes[j], log_p)
        moves = {0: "stays the same", 1: "counts up by 1"}.get(step, "takes the same step")
        detail = f"from one {unit} to the next, {domain.place(j)} {moves} {rate}"
        if log_p < NOTABLE and domain.secret and step < 2 and z[j, step] > 0:
            detail += ", as in a counter or a timestamp"
        size, width = int(sizes[self._group[0]]), len(self._group)
        same, trials = int(table[self._group, 0].sum()), width * self.count
        closest = bonferroni(log_binomial_sf(self._closest, width, 1 / size), self.count)
        return [
            Statistic(abs(z[j, step]), log_p, "each position", detail),
            Statistic(
                same / trials,
                log_binomial_two_sided(same, trials, 1 / size),
                "agreement",
                f"successive {unit}s agree in {same / trials:.3%} of their positions, against "
                f"{1 / size:.3%} expected",
            ),
            Statistic(
                self._closest,
                two_sided(closest, 0.0),
                "closest",
                f"{unit} {self._closest_at + 1:,} agrees with the one before in {self._closest:,} "
                f"of {width:,} positions",
            ),
        ]
