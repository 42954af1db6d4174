"""What a generator tells theory about its recurrence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Congruential:
    """x' = (a x + c) mod m, from `state` if that is known."""

    a: int
    c: int
    m: int
    state: int | None = None


@dataclass(frozen=True)
class MultipleRecursive:
    """x[n] = (a[0] x[n-1] + a[1] x[n-2] + ...) mod m."""

    a: tuple[int, ...]
    m: int


@dataclass(frozen=True)
class MultiplyWithCarry:
    """t = a x[n-lag] + carry; x[n] = t mod base; carry = t div base."""

    a: int
    base: int
    lag: int = 1


@dataclass(frozen=True)
class ShiftRegister:
    """Words of `bits` bits, first bit highest, taken every `step` bits of a recurrence mod 2.

    `exponents` are those of the characteristic polynomial, falling, 0 included: the sum of
    b[n + e] over them is 0.
    """

    exponents: tuple[int, ...]
    bits: int
    step: int


@dataclass(frozen=True)
class Lagged:
    """x[n] = x[n-j] op x[n-k] mod 2^bits for op in `+ - * xor`, keeping `keep` of each `of`."""

    j: int
    k: int
    op: str
    bits: int
    keep: int = 1
    of: int = 1


@dataclass(frozen=True)
class BinaryLinear:
    """A state of `degree` bits that steps linearly over GF(2).

    With `linear_output`, the output is linear too, and theory reads the rest from it. Otherwise
    (xoshiro256**, say) `engine` names a generator spec that outputs a plain word of that state.
    """

    degree: int
    linear_output: bool = True
    engine: str = ""


@dataclass(frozen=True)
class Combination:
    """Parts joined by `+` (mod 1), `-` (the first less the others), `xor` or `other`."""

    parts: tuple["Model | None", ...]
    op: str


@dataclass(frozen=True)
class Scrambled:
    """The state follows `inner`, and the output is a non-linear function of it (PCG, SplitMix)."""

    inner: "Model"


Model = (
    Congruential
    | MultipleRecursive
    | MultiplyWithCarry
    | ShiftRegister
    | Lagged
    | BinaryLinear
    | Combination
    | Scrambled
)
