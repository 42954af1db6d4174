"""Integers wider than a machine word inside kernels, as tuples of 64-bit limbs, lowest first."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending

intrinsic: Any = extending.intrinsic  # Its stubs count the context among the caller's arguments.


def to_limbs(value: int, count: int) -> tuple[np.uint64, ...]:
    """The low `count` limbs of `value`."""
    return tuple(np.uint64((value >> 64 * i) % 2**64) for i in range(count))


def from_limbs(limbs: tuple[int, ...]) -> int:
    """The integer that `to_limbs` split."""
    return sum(int(limb) << 64 * i for i, limb in enumerate(limbs))


def _join(builder: Any, limbs: Any, count: int) -> Any:
    wide = ir.IntType(64 * count)
    total = wide(0)
    for i in range(limbs.type.count):
        limb = builder.zext(builder.extract_value(limbs, i), wide)
        total = builder.or_(total, builder.shl(limb, wide(64 * i)))
    return total


def _split(builder: Any, value: Any, places: range) -> Any:
    word = ir.IntType(64)
    limbs = ir.ArrayType(word, len(places))(ir.Undefined)
    for i, place in enumerate(places):
        limb = builder.trunc(builder.lshr(value, value.type(64 * place)), word)
        limbs = builder.insert_value(limbs, limb, i)
    return limbs


@intrinsic
def multiply_add(_context: Any, a: Any, x: Any, c: Any) -> Any:
    """a x + c, cut to as many limbs as `a` has."""

    def emit(_c: Any, builder: Any, _s: Any, args: Any) -> Any:
        left, right, addend = (_join(builder, arg, a.count) for arg in args)
        return _split(builder, builder.add(builder.mul(left, right), addend), range(a.count))

    return a(a, x, c), emit


@intrinsic
def scale(_context: Any, fraction: Any, m: Any) -> Any:
    """The integer part of m times `fraction`, whose limbs all lie after the binary point."""
    count = fraction.count + m.count

    def emit(_c: Any, builder: Any, _s: Any, args: Any) -> Any:
        product = builder.mul(*(_join(builder, arg, count) for arg in args))
        return _split(builder, product, range(fraction.count, count))

    return m(fraction, m), emit
