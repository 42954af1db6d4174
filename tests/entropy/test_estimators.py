"""The estimators against the worked examples of SP 800-90B, and against its steps done naively."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from rngtest._entropy import contexts, counting, predictors, scoring
from rngtest._entropy.estimators import bitstring, numbered
from rngtest._entropy.tuples import Repeats


def digits(text):
    return numbered(np.array([int(digit) for digit in text]))


BITS = "1000111001010101110011000111001010101110"
TUPLES = digits("220102012120121001000")


@pytest.mark.parametrize(
    ("estimate", "expected"),
    [
        (lambda: counting.most_common_value(digits("01120122010110221021")), 0.5363),
        (lambda: counting.collision(digits(BITS)), 0.4483),
        (lambda: counting.markov(digits(BITS)), 0.761),
        (lambda: counting.compression(digits(BITS + "11100011"), dictionary=4), 0.1345),
        (lambda: Repeats(TUPLES).t_tuple(often=3), 0.273),
        (lambda: Repeats(TUPLES).longest_repeated_substring(often=3), 0.6146),
        (lambda: predictors.multi_mcw(digits("121021122000"), (3, 5, 7, 9)), 0.3908),
        (lambda: predictors.lag(digits("2132131312"), lags=3), 0.735),
        (lambda: contexts.multi_mmc(digits("213213131"), depth=3), 0.0755),
        (lambda: contexts.lz78y(digits("2132131312132"), depth=4), 0.0191),
    ],
)
def test_against_the_standards_examples(estimate, expected):
    assert estimate() == pytest.approx(expected, abs=5e-4)


def by_scoreboard(symbols, first, guesses_at):
    scores, winner, right = Counter(), 0, []
    for i in range(first, len(symbols)):
        guesses = guesses_at(i)
        right.append(guesses[winner] == symbols[i])
        for j, guess in enumerate(guesses):
            if guess == symbols[i]:
                scores[j] += 1
                winner = j if scores[j] >= scores[winner] else winner
    return right


def likeliest(followers):
    return max(followers, key=lambda y: (followers[y], y), default=None)


def naive_mcw(s, windows):
    def mode(window):
        return max(reversed(window), key=window.count)

    return by_scoreboard(
        s, windows[0], lambda i: [mode(s[i - w : i]) if i >= w else None for w in windows]
    )


def naive_lag(s, lags):
    return by_scoreboard(s, 1, lambda i: [s[i - d] if d <= i else None for d in range(1, lags + 1)])


def naive_mmc(s, depth, entries):
    models, used = defaultdict(Counter), Counter()

    def guesses_at(i):
        for d in range(1, min(depth, i - 1) + 1):
            followers = models[s[i - d - 1 : i - 1]]
            if s[i - 1] in followers or used[d] < entries:
                used[d] += s[i - 1] not in followers
                followers[s[i - 1]] += 1
        return [likeliest(models[s[i - d : i]]) if d <= i else None for d in range(1, depth + 1)]

    return by_scoreboard(s, 2, guesses_at)


def naive_lz78y(s, depth, size):
    dictionary, right = {}, []
    for i in range(depth + 1, len(s)):
        for j in range(depth, 0, -1):
            if (before := s[i - j - 1 : i - 1]) in dictionary or len(dictionary) < size:
                dictionary.setdefault(before, Counter())[s[i - 1]] += 1
        guess, most = None, 0
        for j in range(depth, 0, -1):
            followers = dictionary.get(s[i - j : i])
            if followers and followers[likeliest(followers)] > most:
                guess, most = likeliest(followers), max(followers.values())
        right.append(guess == s[i])
    return right


@st.composite
def sequences(draw):
    """Independent or sticky or nearly periodic, over few symbols or many."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    values = rng.integers(
        draw(st.sampled_from([1, 2, 2, 3, 6, 700])), size=draw(st.integers(2, 300))
    )
    period, echo = draw(st.integers(1, 9)), draw(st.sampled_from([0, 0.5, 0.97]))
    for i in range(period, len(values)):
        if rng.random() < echo:
            values[i] = values[i - period]
    return numbered(values)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(sequences(), st.sampled_from([1, 3, 16]), st.sampled_from([1, 7, 40, 10_000]))
def test_each_guess_against_the_standards_steps(symbols, depth, room):
    s = tuple(symbols.tolist())
    with pytest.MonkeyPatch.context() as patch:
        for module in (predictors, contexts):
            patch.setattr(module, "score", lambda right, _: right.tolist())
        assert predictors.multi_mcw(symbols, (3, 7, 15, 63)) == naive_mcw(s, (3, 7, 15, 63))
        assert predictors.lag(symbols, 8 * depth) == naive_lag(s, 8 * depth)
        assert contexts.multi_mmc(symbols, depth, room) == naive_mmc(s, depth, room)
        assert contexts.lz78y(symbols, depth, room) == naive_lz78y(s, depth, room)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(sequences())
def test_repeats_against_counting(symbols):
    s, repeats = tuple(symbols.tolist()), Repeats(symbols)
    counts = [
        Counter(s[i : i + w] for i in range(len(s) - w + 1)).values()
        for w in range(1, repeats.longest + 2)
    ]
    assert [*repeats.commonest, 1] == [max(each) for each in counts]
    assert [*repeats.pairs, 0] == [sum(math.comb(c, 2) for c in each) for each in counts]


def test_compression_against_the_double_sum():
    bits = (np.random.default_rng(1).random(6 * 260) < 0.8).astype(np.int32)
    blocks, last, logs = bits.reshape(-1, 6).tolist(), {}, []
    for i, block in enumerate(map(tuple, blocks), 1):
        if i > 60:
            logs.append(math.log2(i - last.get(block, 0)))
        last[block] = i
    spread = 0.5907 * math.sqrt(np.square(logs).sum() / 199 - np.mean(logs) ** 2)
    bound = np.mean(logs) - 2.5758293035489 * spread / math.sqrt(200)

    def g(z):
        terms = (
            math.log2(u) * (z * z if u < t else z) * (1 - z) ** (u - 1)
            for t in range(61, 261)
            for u in range(1, t + 1)
        )
        return sum(terms) / 200

    p = optimize.brentq(lambda p: g(p) + 63 * g((1 - p) / 63) - bound, 1 / 64, 1)
    assert counting.compression(bits, 60) == pytest.approx(-math.log2(p) / 6, abs=1e-9)


@pytest.mark.parametrize(("run", "p"), [(10, 0.1614), (20, 0.4088), (40, 0.6477), (500, 0.9707)])
def test_a_long_run_against_the_standards_table(run, p):
    right = np.zeros(1_000_000, bool)
    right[: run - 1] = True
    assert 2 ** -scoring.score(right, 256) == pytest.approx(p, abs=1e-4)


def test_the_bitstring_has_the_highest_bit_first():
    assert bitstring(np.array([4, 3], np.uint16), 3).tolist() == [1, 0, 0, 0, 1, 1]
