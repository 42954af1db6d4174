"""The tests of bits, for the low bits of a range that has a factor 2^k."""

from dataclasses import replace

import numpy as np

from rngtest.empirical._base import Batches, NotApplicableError, Shape, Statistic, Test
from rngtest.empirical._registry import find_test
from rngtest.empirical.common._counts import strongest_of
from rngtest.empirical.values._base import ValueTest, uneven_range
from rngtest.sources._base import Integers
from rngtest.sources._encoding import IntegerEncoder

_ON_WORDS: dict[str, dict[str, int]] = {
    "bit-bias": {},
    "repeated-blocks": {},
    "hamming-patterns": {},
    "serial": {"dims": 2, "bits": 8, "overlap": True},
    "autocorrelation": {"lags": 1024},
}


class LowBits(ValueTest):
    """The tests of bits, on x mod 2^k, for the largest 2^k that divides the size of the range.

    These bits are exactly uniform, and after `x % n` they are the generator's own low bits. The
    words that other tests read blur them. The lowest and the highest get the test of linear
    complexity, and all are joined into words for five tests more.

    Reference: Knuth, TAOCP vol. 2, 3.2.1.1 and 3.6 (vi), on the low bits of congruential sequences.
    """

    name = "low-bits"
    meaning = (
        "The low bits of the values are not random, as when `x % n` keeps the weak low bits of a "
        "generator. Scale from its high bits, or use a better generator."
    )

    def __init__(self, shape: Shape, *, values: int = 2**20) -> None:
        faces = uneven_range(shape, 6)
        if faces.size % 2:
            raise NotApplicableError("it is for a range with an even number of values.")
        super().__init__(faces, values)
        self._bits = bits = min(32, (faces.size & -faces.size).bit_length() - 1)
        self._encoder = encoder = IntegerEncoder(Integers(0, 2**bits - 1))
        self._groups = Batches(encoder.values_per_word)
        self._of_bit = {bit: find_test("linear-complexity")(Shape(1)) for bit in (0, bits - 1)}
        words = Shape(encoder.bits, encoder.unit, Integers(0, 2**bits - 1))
        self._of_words = [find_test(name)(words, **params) for name, params in _ON_WORDS.items()]
        self.needs = self._of_bit[0].needs

    def _take(self, numbers: np.ndarray) -> None:
        low = numbers.astype(np.uint32) & np.uint32(2**self._bits - 1)
        for bit, test in self._of_bit.items():
            if not test.finished:
                test.update(low >> bit & 1)
        for whole in self._groups.feed(low):
            words = self._encoder.encode(whole)
            for test in self._of_words:
                if not test.finished:
                    test.update(words)

    def statistics(self) -> list[Statistic]:
        found = [s for bit, test in self._of_bit.items() for s in _of(test, f"bit {bit}")]
        found += [s for test in self._of_words for s in _of(test, f"x mod {2**self._bits}")]
        return strongest_of(found)


def _of(test: Test, part: str) -> list[Statistic]:
    name = f"{test.name} of {part}"
    return [replace(each, name=name, simplicity=None, meaning="") for each in test.statistics()]
