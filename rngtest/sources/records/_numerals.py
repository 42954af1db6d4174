"""Tokens that are one large random integer, written in base 36, 58 or the like.

Their first character is uneven and their length may vary, so they are read as the integer.
"""

import math
from dataclasses import dataclass

import numpy as np

from rngtest.sources.records._alphabets import orders_of

_EVIDENCE = math.log(1e-4)
_IMPOSSIBLE = math.log(1e-9)
_LONGEST = 200
HEX = "0123456789abcdef"


@dataclass(frozen=True)
class Numerals:
    digits: str
    length: int
    """The most digits. Shorter numerals have lost leading zeros."""
    bits: int
    """The integers are uniform below 2^bits. If 0, they are any of that many digits."""

    def as_hex(self, digits: np.ndarray) -> np.ndarray:
        """From rows of `length` digits to rows of hex digits, with one more for any overflow."""
        base, count = len(self.digits), -(-self.bits // 4)
        limbs = np.zeros(
            (math.ceil(self.length * math.log2(base) / 32) + 1, len(digits)), np.uint64
        )
        step = int(32 / math.log2(base))
        for start in range(0, self.length, step):
            piece = digits[:, start : start + step].astype(np.uint64)
            carry = piece @ np.uint64(base) ** np.arange(piece.shape[1], dtype=np.uint64)[::-1]
            for limb in limbs:
                carry += limb * np.uint64(base ** piece.shape[1])
                limb[:], carry = carry & 0xFFFFFFFF, carry >> 32
        octets = np.ascontiguousarray(limbs[::-1].T, ">u4").view(np.uint8)
        nibbles = np.stack([octets >> 4, octets & 15], axis=2).reshape(len(digits), -1)
        return np.column_stack([nibbles[:, :-count].any(axis=1), nibbles[:, -count:]])


def _largest(texts: list[str], digits: str, length: int) -> int:
    values = {ord(digit): value for value, digit in enumerate(digits)}
    top = max(text.rjust(length, digits[0]).translate(values) for text in texts)
    return sum(ord(digit) * len(digits) ** k for k, digit in enumerate(reversed(top)))


def find_numerals(texts: list[str], alphabet: str) -> Numerals | None:
    """How these texts spell integers, if that explains an uneven start or a varying length."""
    base, lengths = len(alphabet), [len(text) for text in texts]
    length, padded = max(lengths), len(set(lengths)) == 1
    if length > _LONGEST or base > 256 or not set("".join(texts)) <= set(alphabet):
        return None
    fits = []
    for digits in orders_of(alphabet):
        # Base 58 writes a leading zero byte as a zero digit, and the others write none.
        leading = sum(len(text) > 1 and text[0] == digits[0] for text in texts)
        if not padded and leading > (3 + len(texts) / 128 if base == 58 else 0):
            continue
        bits = _largest(texts, digits, length).bit_length()
        usual = next(
            b for b in (31, 53, 63, bits + -bits % 8) if b == bits or b == bits + -bits % 8
        )
        if padded or len(texts) * (usual - bits) < 14:
            bits = usual
        bound = min(2**bits, base**length)
        log_share = math.log(bound) - length * math.log(base)
        if padded and (len(texts) * log_share > _EVIDENCE or log_share < -1.01 * math.log(base)):
            continue
        log_short = math.log(len(texts)) + min(lengths) * math.log(base) - math.log(bound)
        if log_short > _IMPOSSIBLE:
            fits.append((bound, Numerals(digits, length, bits if log_share < -1e-9 else 0)))
    return min(fits, key=lambda fit: fit[0])[1] if fits else None
