"""A time limit that the work checks between steps."""

import time


class OutOfTime(Exception):
    """The next step would pass the deadline."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def check(self, cost: float = 0.0) -> None:
        """Raise `OutOfTime` unless a step of `cost` seconds fits."""
        if cost > self.left:
            raise OutOfTime

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time to later work."""
        return Deadline(self.left * fraction)
