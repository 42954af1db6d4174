"""The confidence bound and the root finder that the estimators share."""

import math
from collections.abc import Callable

Z = 2.5758293035489008
"""The normal quantile at 0.995, which the standard rounds to 2.576."""


def upper_bound(share: float, count: int) -> float:
    """The upper end of the 99% confidence interval of a share that was seen in `count` trials."""
    return min(1.0, share + Z * math.sqrt(share * (1 - share) / max(1, count - 1)))


def min_entropy(p: float) -> float:
    """The bits in an outcome that is guessed with probability p."""
    return max(0.0, -math.log2(p))


def solve(falling: Callable[[float], float], target: float, low: float) -> float:
    """The p in [low, 1] at which a falling function meets `target`, or `low` if it starts below."""
    if low >= 1 or falling(low) <= target:
        return low
    high = 1.0
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > target else (low, middle)
    return high
