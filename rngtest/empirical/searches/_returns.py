"""When a value comes back: at which distance, and beside which other values."""

import numpy as np

from rngtest._numerics.evidence import log_p_excess
from rngtest._numerics.tails import bonferroni
from rngtest.empirical._base import Batches, Shape, Statistic, Test, require

_SEGMENT = 2**16
_CLUES = ("x[n-{before}]", "x[n-{lag}]", "x[n-{after}]", "x[n-1]", "n mod 256")


class Returns(Test):
    """How often the low byte of x[n] equals that of x[n-lag], given one more byte as a clue.

    The clue is the earlier byte, one of its neighbours, the byte before x[n], or the position.
    Given the past, each return has chance 1/256. A generator that swaps the entries of a table
    can keep that chance at every lag, and yet not for every clue.

    Reference: Fluhrer and McGrew (2000) and Mantin (2005), for such biases in RC4.
    """

    name = "returns"
    group = "lags"
    meaning = (
        "An earlier output comes back too often after a certain value, as when a generator looks "
        "its outputs up in a table that it stirs too slowly."
    )
    simplicity = -1  # Most plainer defects fail it too.

    def __init__(self, shape: Shape, *, lags: int = 320) -> None:
        require(2 <= lags <= 2**12, "lags must be from 2 to 4096.")
        require(shape.bits >= 8, "the view must be at least 8 bits wide.")
        self._lags = lags
        self._hits = np.zeros((len(_CLUES), lags + 1, 256), np.int64)
        self._values = np.zeros(256, np.int64)
        self._segments = Batches(_SEGMENT)
        self.needs = self.span = _SEGMENT

    def update(self, words: np.ndarray) -> None:
        for segment in self._segments.each(words):
            x = segment.astype(np.uint8)
            self._values += np.bincount(x, minlength=256)
            places = np.argsort(x, kind="stable")
            # In this order, places with the same value are adjacent, and others are far apart.
            spread = places + 2 * _SEGMENT * x[places].astype(np.int64)
            later = np.flatnonzero(np.diff(spread) <= self._lags) + 1
            for back in range(1, min(self._lags, 8 + self._lags // 64) + 1):
                later = later[later >= back]
                later = later[spread[later] - spread[later - back] <= self._lags]
                self._count(x, places[later], places[later - back])

    def _count(self, x: np.ndarray, now: np.ndarray, then: np.ndarray) -> None:
        now, then = now[then > 0], then[then > 0]
        lag = now - then
        after = np.where(lag > 1, then + 1, then)  # At lag 1, the next byte is x[n] itself.
        clues = x[then - 1], x[then], x[after], x[now - 1], now & 255
        for hits, clue in zip(self._hits, clues, strict=True):
            np.add.at(hits.ravel(), 256 * lag + clue, 1)

    def statistics(self) -> list[Statistic]:
        if not self._values.any():
            return []
        # No clue was seen more often than its value was, which makes these means upper bounds.
        means = np.array([self._values] * 4 + [np.full(256, self._values.mean())]) / 256
        excess = (self._hits.max(axis=1) - means) / np.sqrt(means + 1)
        clue, value = np.unravel_index(excess.argmax(), excess.shape)
        lag = int(self._hits[clue, :, value].argmax())
        hits, mean = int(self._hits[clue, lag, value]), float(means[clue, value])
        given = _CLUES[clue].format(before=lag + 1, lag=lag, after=max(1, lag - 1))
        detail = (
            f"where {given} is {value}, x[n] equals x[n-{lag}] {hits} times, against {mean:.3g} "
            "expected"
        )
        log_p = bonferroni(log_p_excess(hits, mean), self._hits[:, 1:].size)
        return [Statistic(hits, log_p, "", detail)]
