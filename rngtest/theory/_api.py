"""The public functions of theory."""

import copy
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from rngtest._errors import InputError
from rngtest._specs import check_keywords
from rngtest.generators._adapters import adapt
from rngtest.generators._congruential import Lcg
from rngtest.generators._models import Congruential
from rngtest.generators._recursive import recursion
from rngtest.generators._registry import GENERATORS
from rngtest.generators._seeds import at_least, within
from rngtest.results._theory import Resolution, Spectral, Theory
from rngtest.sources._base import read_fully, uniform_domain, word_type
from rngtest.sources._open import open_source, takes_seed
from rngtest.sources._options import SourceOptions
from rngtest.theory import _limits
from rngtest.theory._analysis import analyze_model, period_of
from rngtest.theory._deadline import Deadline
from rngtest.theory._limits import DIMS, TIME_LIMIT, Lags, integer, integers


def _within_limits(model: Any) -> Any:
    from rngtest.theory._families import past_limit

    if reason := past_limit(model):
        raise InputError(f"this generator is too large: {reason}. Choose smaller parameters.")
    return model


def _congruential(spec: str, seed: int | None) -> Any:
    """The model of an `lcg:` spec. Theory also describes those that are stuck, and cannot run."""

    if (match := GENERATORS.find(spec)) is None or match.name != "lcg":
        return None
    check_keywords(Lcg, match.params, "lcg")
    a, c, m = (match.params.get(key, 0) for key in "acm")
    at_least(m, 2, "lcg: the modulus m")
    if seed is None:  # The generator's default state, unless it would stay there.
        return Congruential(a, c, m, None if (a + c - 1) % m == 0 else 1)
    return Congruential(a, c, m, seed % m)


def _open(generator: Any, seed: int | None, **reading: Any) -> Any:

    if seed is not None and not isinstance(generator, str) and not takes_seed(generator):
        raise InputError("seed applies to a spec, and an object has its own state. Leave it out.")
    if adapt(generator):
        with suppress(Exception):  # One that cannot be copied is read, and so advances.
            generator = copy.deepcopy(generator)
    return open_source(generator, SourceOptions(seed, **reading))


def analyze(
    generator: Any,
    *,
    dims: int | Iterable[int] = DIMS,
    lags: Lags = None,
    seed: int | None = None,
    format: str | None = None,
    bits: int | None = None,
    time_limit: float = TIME_LIMIT,
) -> Theory:
    """The period, the spectral test and the k-distribution, as far as each applies.

    `generator` is a spec, such as `randu` or `mrg:a=0/1403580/-810728,m=2^32-209`, or any source
    of `rngtest.run`, read as `format` and `bits` say. `dims` are the dimensions of the spectral
    test, from 2 to 32. `lags` chooses the outputs in a tuple: a spacing, or their indices. `seed`
    sets the state of a spec. What does not fit in `time_limit` seconds is left out, and named in
    `omitted`.
    """
    dims = integers(dims, "dims", 1000)
    lags = None if lags is None else integers(lags, "lags", _limits.MAX_DIM)
    _limits.check_tuples(dims, lags)
    _limits.check_time_limit(time_limit)
    seed = None if seed is None else integer(seed, "the seed")

    options: dict[str, Any] = {"dims": dims, "lags": lags, "time_limit": time_limit}
    if isinstance(generator, str) and (model := _congruential(generator, seed)):
        return analyze_model(generator, _within_limits(model), **options)
    with _open(generator, seed, format=format, bits=bits) as source:
        width = uniform_domain(source).high.bit_length()
        dtype = word_type(width)

        def read(count: int) -> Any:
            return read_fully(source.read, count).astype(dtype, copy=False)

        return analyze_model(source.name, _within_limits(source.model), read, bits=width, **options)


def _recurrence(a: int | Sequence[int], m: int, c: int, state: int | None) -> Any:

    coefficients = integers(a, "a", _limits.MAX_DEGREE)
    m, c = at_least(integer(m, "the modulus m"), 2, "the modulus m"), integer(c, "the increment c")
    if len(coefficients) == 1:
        state = None if state is None else integer(state, "the state") % m
        return _within_limits(Congruential(coefficients[0], c, m, state))
    if c or state is not None:
        raise InputError("c and state go with a single multiplier a. Leave them out.")
    if len(coefficients) > _limits.MAX_DEGREE:
        raise InputError(f"theory covers orders up to {_limits.MAX_DEGREE}. Give a shorter a.")
    return _within_limits(recursion(list(coefficients), m))


def period(
    a: int | Sequence[int],
    m: int,
    *,
    c: int = 0,
    state: int | None = None,
    time_limit: float = TIME_LIMIT,
) -> int | None:
    """The period of x' = (a x + c) mod m from `state`, or the longest over all states.

    With several coefficients the recurrence is x[n] = (a[0] x[n-1] + a[1] x[n-2] + ...) mod m,
    which is a shift register if m is 2. The result is `None` if no proof fits in `time_limit`.
    """
    _limits.check_time_limit(time_limit)
    return period_of(_recurrence(a, m, c, state), Deadline(time_limit)).value


def spectral_test(
    a: int | Sequence[int],
    m: int,
    *,
    c: int = 0,
    dims: int | Iterable[int] = DIMS,
    lags: Lags = None,
) -> tuple[Spectral, ...]:
    """The spectral test of the recurrence that `period` describes, modulo m exactly as given.

    The increment `c` shifts the lattice, and so changes only the count of planes, by at most 1.
    See Knuth, The Art of Computer Programming, section 3.3.4.
    """
    from rngtest.theory._spectral import Recurrence, spectral

    chosen, indices = _limits.check_tuples(dims, lags)
    model = _recurrence(a, m, c, None)
    if isinstance(model, Congruential):
        part = Recurrence((model.a % model.m,), model.m, model)
    else:
        part = Recurrence(model.a, model.m)
    return tuple(spectral([part], chosen, indices, Deadline(math.inf)))


def k_distribution(
    exponents: Iterable[int], *, bits: int, step: int | None = None
) -> tuple[Resolution, ...]:
    """k(v) for v = 1 to `bits`, for words taken every `step` bits of a recurrence mod 2.

    `exponents` are those of the characteristic polynomial: `(31, 13, 0)` is x^31 + x^13 + 1.
    `step` defaults to `bits`. For any other generator that is linear over GF(2), use `analyze`.
    """
    from rngtest.theory._equidistribution import find_recurrence, resolutions, shift_register

    terms = sorted(integers(exponents, "exponents", _limits.MAX_DEGREE + 1), reverse=True)
    if len(terms) < 2 or len(set(terms)) < len(terms) or terms[-1] != 0:
        raise InputError("exponents must differ and end with 0, as in (31, 13, 0).")
    within(terms[0], 1, _limits.MAX_DEGREE, "the degree")
    bits = within(integer(bits, "bits"), 1, 64, "bits")
    step = within(bits if step is None else integer(step, "step"), 1, 2**64, "step")
    endless = Deadline(math.inf)
    linear = find_recurrence(shift_register(terms, bits, step, endless), bits, terms[0], endless)
    assert linear is not None
    return resolutions(linear, endless)
