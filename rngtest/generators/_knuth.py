"""Knuth's `ran_array`, x[n] = x[n-100] - x[n-37] mod 2^30, and its two ways of seeding.

The Art of Computer Programming, volume 2, section 3.6. Seeding raises z to a power that depends
on the seed, modulo z^100 + z^37 + 1, which puts different seeds at least 2^70 steps apart.
"""

from rngtest.generators._lagged import LaggedFibonacci
from rngtest.generators._models import Lagged
from rngtest.generators._seeds import within

LONG, SHORT, _MODULUS = 100, 37, 2**30
SEEDS = _MODULUS - 3
WHOLE = Lagged(LONG, SHORT, "-", 30)
THINNED = Lagged(LONG, SHORT, "-", 30, keep=100, of=1009)
WARM_UP = 10 * (2 * LONG - 1)
"""The terms that the seeding of 2002 throws away."""


def initial_words(seed: int, *, of_1997: bool = False) -> list[int]:
    """The state from a seed below 2^30 - 2, by the method of 2002 or else that of 1997."""
    even = (seed + 2) & (_MODULUS - 2)
    x = [(even << i) % (_MODULUS - 2) for i in range(LONG)] + [0] * (LONG - 1)
    x[1] += 1

    def counts(coefficient: int) -> int:
        return 0 if of_1997 and coefficient % 2 == 0 else coefficient % _MODULUS

    for place in range(seed.bit_length() + 69):
        x[::2] = x[:LONG]  # Squaring, as far as the lowest bits go.
        if of_1997:
            for degree in range(2 * LONG - 2, LONG - SHORT, -2):
                x[2 * LONG - 1 - degree] = x[degree] & ~1
        else:
            x[1::2] = [0] * (LONG - 1)
        for degree in range(2 * LONG - 2, LONG - 1, -1):
            excess = counts(x[degree])
            x[degree - LONG + SHORT] -= excess
            x[degree - LONG] -= excess
        if seed >> place & 1:
            x[: LONG + 1] = [x[LONG - 1], *x[:LONG]]
            x[SHORT] -= counts(x[LONG])
    return [word % _MODULUS for word in x[SHORT:LONG] + x[:SHORT]]


def _started(model: Lagged, seed: int) -> LaggedFibonacci:
    within(seed, 0, SEEDS, "ran-array: the seed")
    return LaggedFibonacci(model, initial_words(seed), start=WARM_UP)


def ran_array(seed: int) -> LaggedFibonacci:
    """The first 100 of each 1009 terms after `ran_start(seed)`, as Knuth recommends."""
    return _started(THINNED, seed)


def ran_array_whole(seed: int) -> LaggedFibonacci:
    """Every term after `ran_start(seed)`."""
    return _started(WHOLE, seed)
