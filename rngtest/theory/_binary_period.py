"""The period of recurrences over GF(2): shift registers and lagged Fibonacci generators."""

import math
from collections import Counter

from flint import fmpz

from rngtest.generators._models import Lagged, ShiftRegister
from rngtest.theory import _gf2
from rngtest.theory._deadline import Deadline, OutOfTime
from rngtest.theory._factor import Factors, factor_powers_less_one, order
from rngtest.theory._families import lagged_recurrence
from rngtest.theory._notation import brief, grouped, polynomial, product_form
from rngtest.theory._period import (
    FACTORING_SHARE,
    Period,
    bounded,
    multiple_recursive,
    primitivity,
)
from rngtest.theory._ring import Ring


def _is_irreducible(poly: int, powers: _gf2.Powers) -> bool:
    """Rabin's test."""
    degree, x = poly.bit_length() - 1, powers(1)
    return powers(1 << degree) == x and all(
        _gf2.gcd(poly, powers(1 << degree // int(p)) ^ x) == 1 for p, _ in fmpz(degree).factor()
    )


def of_polynomial(poly: int, deadline: Deadline) -> Period:
    """The order of x modulo `poly`, whose constant term is 1."""
    degree = poly.bit_length() - 1
    if degree == 0:
        return Period(1, 1, full=False, reasons=["The output becomes constant."])
    name = f"the polynomial {polynomial(_gf2.exponents_of(poly))}"
    # The reciprocal has the same order, and a wide gap below the top term speeds the arithmetic.
    poly = min(poly, _gf2.reciprocal(poly))
    powers, longest = _gf2.Powers(poly, deadline), 2**degree - 1
    irreducible = None
    try:
        irreducible = _is_irreducible(poly, powers)
        degrees = {degree}
        if not irreducible:
            deadline.check(10 * (degree / 5000) ** 2.3)
            recurrence = [int(digit) for digit in f"{poly:b}"[1:]]
            degrees = Ring(recurrence, 2, deadline).factor_degrees()
    except OutOfTime:
        period = Period(reasons=[f"It is at most 2^{degree} - 1."], out_of_time=True)
    else:
        multiple = factor_powers_less_one(2, degrees, deadline.share(FACTORING_SHARE))
        if not irreducible:
            multiple *= Factors(Counter({2: degree.bit_length()}))  # For repeated factors.
        period = bounded(multiple, order(multiple, lambda n: powers(n) == 1))
        period.form = product_form([(2, d) for d in degrees], period.most)
    primitivity(period, name, irreducible, longest)
    return period


def _decimate(period: Period, step: int, kept: int = 1) -> None:
    """Count the period in outputs, when each `step` steps give `kept` of them."""
    period.least = period.least // math.gcd(period.least, step) * kept
    if period.most is not None:
        period.most = period.most // math.gcd(period.most, step) * kept


def shift_register(model: ShiftRegister, deadline: Deadline) -> Period:
    period = of_polynomial(_gf2.from_exponents(model.exponents), deadline)
    if (common := math.gcd(period.least, model.step)) > 1:
        failure = f"the step must be coprime to the period of the bits, but shares {brief(common)}"
        if period.full:
            period.reasons = ["The polynomial is primitive, so the bits have their full period."]
        period.reasons.append(f"A condition for a full period fails: {failure}.")
        period.full = False
        period.failed.append(failure)
    _decimate(period, model.step)
    return period


def lagged(model: Lagged, deadline: Deadline) -> Period:
    short, long = sorted((model.j, model.k))
    period = of_polynomial(_gf2.from_exponents((long, short, 0)), deadline)
    if model.op != "xor":
        # Odd numbers under * are a sign and an exponent, which is added mod 2^(bits - 2).
        bits = max(1, model.bits - 2) if model.op == "*" else model.bits
        if period.full and long > 2:
            period.least = period.most = period.least << (bits - 1)
            seeds = "some word of the seed is " + ("3 or 5 mod 8" if model.op == "*" else "odd")
            period.reasons.append(f"Brent's theorem gives the factor 2^{bits - 1}, if {seeds}.")
        elif period.most is not None:
            recurrence = lagged_recurrence(Lagged(model.j, model.k, model.op, bits))
            lifted = multiple_recursive(recurrence, deadline.share(0.9))
            period.least = math.lcm(period.least, lifted.least)
            period.most = lifted.most or period.most << (bits - 1)
            period.subject, period.out_of_time = "The longest period", period.value is None
            period.compare((2**long - 1) << (bits - 1))
        else:
            period.reasons[0] = f"It is at most 2^{bits - 1} * (2^{long} - 1)."
        if period.form:
            value, text = period.form
            period.form = value << (bits - 1), f"2^{bits - 1} * {grouped(text)}"
    if model.keep != model.of:
        _decimate(period, model.of, model.keep)
        if period.form:
            period.form = period.form[0] * model.keep, f"{model.keep} * ({period.form[1]})"
        period.reasons.append(
            f"It counts the {model.keep} outputs that are kept of each {model.of}, until both "
            "the state and the place in the block come back."
        )
    return period
