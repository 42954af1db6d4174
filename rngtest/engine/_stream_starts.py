"""The first outputs of many streams, which several constructions share."""

import time
from functools import cached_property

import numpy as np

from rngtest.engine._stream_checks import head_length, until
from rngtest.engine._stream_options import PATIENCE, StreamOptions, choose_sizes
from rngtest.sources._members import Members

_SEED_BITS = 64
_LEAST_STARTS = 16
_TIME_SHARE = 1 / 8
"""Of a time limit, for each kind of start."""


class Starts:
    """Reading them settles `sizes`: a family may be small, or grow slow as it goes on."""

    def __init__(self, members: Members, options: StreamOptions) -> None:
        self._members, self._options = members, options
        self.length = head_length(members.size)
        self.sizes = sizes = choose_sizes(members, options, self.length)
        self.heads: dict[str, np.ndarray] = {}
        """The first `length` outputs of each stream."""
        began = time.thread_time()
        for member in until(self._deadline(), members.open(), sizes.starts):
            self.heads[member.label] = member.take(self.length)
            count = len(self.heads)
            may_stop = count.bit_count() == 1 and max(_LEAST_STARTS, options.streams or 0) <= count
            slow = options.starts is None and time.thread_time() - began > PATIENCE / 2
            if may_stop and slow and count < sizes.starts:
                sizes.starts, sizes.streams = count, min(count, sizes.streams)
                sizes.scaled |= {"starts": sizes.starts, "streams": sizes.streams}
                break
        sizes.streams = max(2, min(sizes.streams, len(self.heads)))

    def _deadline(self) -> float | None:
        limit = self._options.run.time
        return None if limit is None else time.monotonic() + limit * _TIME_SHARE

    @cached_property
    def groups(self) -> list[dict[str, np.ndarray]]:
        """The same for each group of seeds one bit apart, if the budget allows for any."""
        members, left = self._members, self.sizes.starts
        bits = self._options.seed_bits or _SEED_BITS
        if self.sizes.words * members.encoder().values_per_word < 4 * bits * self.length:
            return []
        if self._options.seed_bits is None and (few := self._affordable_bits()) < bits:
            bits = self.sizes.scaled["seed-bits"] = few
        groups = []
        for group in until(self._deadline(), members.family.neighbourhoods(bits), left):
            groups.append({m.label: m.take(self.length) for m in members.open(group)})
            if (left := left - len(groups[-1])) <= 0:
                break
        return groups

    def _affordable_bits(self) -> int:
        """Fewer if a seed's cost doubles with each bit, as when a factory steps to its stream."""
        family, costs = self._members.family, []
        for bit in range(_SEED_BITS):
            began = time.thread_time()
            for member in self._members.open(family.from_seed(family.seed ^ 1 << bit)):
                member.take(1)
            costs.append(time.thread_time() - began)
            if bit >= 2 and costs[-1] > 1.4 * costs[-2] > 1.4**2 * costs[-3] > 0.04:
                return max(1, bit - 9)
        return _SEED_BITS
