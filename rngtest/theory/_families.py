"""What each model is, in words, and which lattice its tuples lie on."""

import math
from dataclasses import dataclass, field

from rngtest.generators._models import (
    BinaryLinear,
    Combination,
    Congruential,
    Lagged,
    Model,
    MultipleRecursive,
    MultiplyWithCarry,
    Scrambled,
    ShiftRegister,
)
from rngtest.theory import _limits
from rngtest.theory._notation import brief, polynomial
from rngtest.theory._period import carry_modulus
from rngtest.theory._spectral import Recurrence

LINEAR = "linear over GF(2)"
_JOINS = {"+": "their sum mod 1", "-": "their difference mod 1", "xor": "xor"}


def number(n: int) -> str:
    """A parameter, as a power of 2 where that reads better."""
    for d, tail in ((0, ""), (1, " - 1")):
        if n > 10**4 and (n + d).bit_count() == 1:
            return f"2^{(n + d).bit_length() - 1}{tail}"
    return brief(n) if n >= 0 else f"-{brief(-n)}"


def describe(model: Model) -> tuple[str, str]:
    """The family, and a phrase that follows `It is`."""
    match model:
        case Congruential(a, c, m):
            family = "linear congruential" if c % m else "multiplicative congruential"
            increment = f" + {brief(c % m)}" if c % m else ""
            rule = f"x' = ({brief(a % m)} x{increment}) mod {_operand(m)}"
            return family, f"a {family} generator, {rule}"
        case MultipleRecursive(a, m):
            family = "multiple recursive"
            return family, f"a {family} generator of order {len(a)} modulo {number(m)}"
        case MultiplyWithCarry(a, base, lag):
            rule = f"a = {brief(a)}, base {number(base)} and lag {lag}"
            return "multiply-with-carry", f"a multiply-with-carry generator with {rule}"
        case ShiftRegister(exponents, bits, step):
            rule = f"{polynomial(exponents)}, read as {bits}-bit words every {brief(step)} bits"
            return "shift register", f"a Tausworthe generator with the polynomial {rule}"
        case Lagged(j, k, op, bits, keep, of):
            rule = f"x[n] = x[n-{j}] {op} x[n-{k}] mod 2^{bits}"
            rule += f", keeping {keep} of each {of}" if keep != of else ""
            return "lagged Fibonacci", f"a lagged Fibonacci generator, {rule}"
        case BinaryLinear(degree, linear_output):
            tail = "" if linear_output else ", with a non-linear output"
            return LINEAR, f"a generator whose state of {degree} bits is {LINEAR}{tail}"
        case Combination(parts, op):
            join = f", joined by {_JOINS[op]}" if op in _JOINS else ""
            return "combination", f"a combination of {len(parts)} generators{join}"
        case Scrambled(inner):
            family, phrase = describe(inner)
            return f"scrambled {family}", f"a non-linear function of the state of {phrase}"


def _operand(m: int) -> str:
    return f"({text})" if " " in (text := number(m)) else text


def past_limit(model: Model | None) -> str | None:
    """Why `model` is too large for theory, if it is."""
    match model:
        case Congruential(m=m) | MultipleRecursive(m=m) if m > 2**_limits.MAX_MODULUS_BITS:
            return f"theory covers moduli up to 2^{_limits.MAX_MODULUS_BITS}"
        case MultipleRecursive(a, m) if len(a) * m.bit_length() > _limits.MAX_STATE_BITS:
            return f"theory covers states of up to {_limits.MAX_STATE_BITS} bits"
        case MultipleRecursive(a) if len(a) > _limits.MAX_DEGREE:
            return f"theory covers orders up to {_limits.MAX_DEGREE}"
        case MultiplyWithCarry(a, base, lag):
            limit = _limits.MAX_CARRY_MODULUS_BITS
            if lag > limit or math.log2(a) + lag * math.log2(base) > limit:
                return f"theory covers a base^lag up to 2^{limit}"
        case BinaryLinear(degree) | ShiftRegister((degree, *_)) if degree > _limits.MAX_DEGREE:
            return f"theory covers degrees up to {_limits.MAX_DEGREE}"
        case Lagged(j, k) if max(j, k) > _limits.MAX_DEGREE:
            return f"theory covers lags up to {_limits.MAX_DEGREE}"
        case Combination(parts):
            return next(filter(None, map(past_limit, parts)), None)
        case Scrambled(inner):
            return past_limit(inner)
    return None


def lagged_recurrence(model: Lagged) -> MultipleRecursive:
    """A lagged Fibonacci generator as a linear recurrence, reading any `op` but `-` as `+`."""
    a = [0] * max(model.j, model.k)
    a[model.j - 1] += 1
    a[model.k - 1] += -1 if model.op == "-" else 1
    return MultipleRecursive(tuple(a), 2**model.bits)


@dataclass
class SpectralInput:
    """The recurrences whose sum mod 1 the output follows. Without any, `notes` may say why."""

    parts: list[Recurrence] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def modulus(self) -> int:
        return math.prod(part.m for part in self.parts)


def _congruential(model: Congruential) -> SpectralInput:
    a, m = model.a % model.m, model.m
    if model.c % m or m & (m - 1) or m < 8 or a % 2 == 0:
        return SpectralInput([Recurrence((a,), m, model)])
    notes = [
        "A multiplicative generator with m a power of 2 is analysed modulo m / 4, as Knuth does, "
        "since one cycle holds at most a quarter of the states."
    ]
    return SpectralInput([Recurrence((a,), m // 4, model)], notes)


def _combination(model: Combination) -> SpectralInput:
    lattices = [lattice(part) for part in model.parts]
    if model.op not in ("+", "-") or not all(each.parts for each in lattices):
        return SpectralInput()
    whole = SpectralInput([part for each in lattices for part in each.parts])
    m = whole.modulus
    if math.lcm(*(part.m for part in whole.parts)) != m:
        return SpectralInput(notes=["The spectral test needs parts whose moduli are coprime."])
    if m > 2**_limits.MAX_CARRY_MODULUS_BITS or (
        m > 2**_limits.MAX_MODULUS_BITS and any(len(part.a) > 1 for part in whole.parts)
    ):
        return SpectralInput(
            notes=["The product of the moduli is too large for the spectral test."]
        )
    if all(len(part.a) == 1 for part in whole.parts):
        a = sum(p.a[0] * (m // p.m) * pow(m // p.m, -1, p.m) for p in whole.parts) % m
        same = f"congruential generator with a = {brief(a)} and m = {brief(m)}"
    else:
        k = max(len(part.a) for part in whole.parts)
        same = f"multiple recursive generator of order {k} modulo {brief(m)}"
    whole.notes = [f"Up to the rounding of its output, the combination is one {same}."]
    whole.notes += dict.fromkeys(note for each in lattices for note in each.notes)
    return whole


def lattice(model: Model | None) -> SpectralInput:
    match model:
        case Congruential():
            return _congruential(model)
        case MultipleRecursive(a, m):
            return SpectralInput([Recurrence(a, m)])
        case MultiplyWithCarry(a, base, lag):
            m = carry_modulus(model)
            note = (
                "The outputs are the leading digits of a multiplicative generator with modulus "
                "a base^lag - 1 and multiplier 1 / base, which the spectral test analyses."
            )
            return SpectralInput([Recurrence((a * base ** (lag - 1) % m,), m)], [note])
        case Lagged(op="+" | "-") if model.keep == model.of:
            short, long = sorted((model.j, model.k))
            note = (
                f"Up to {long} successive outputs show no lattice, but those at the lags 0, "
                f"{long - short}, {long} lie on at most 2 planes."
            )
            return SpectralInput(lattice(lagged_recurrence(model)).parts, [note])
        case Lagged(op="+" | "-"):
            return SpectralInput(
                notes=["The spectral test does not cover a generator that discards outputs."]
            )
        case Combination():
            return _combination(model)
        case Scrambled() | BinaryLinear(linear_output=False):
            note = "The spectral test and k-distribution do not apply to a non-linear output."
            return SpectralInput(notes=[note])
    return SpectralInput()
