"""Time the spectral test and the k-distribution: `python benchmarks/theory.py`.

Each case runs once to load its libraries and kernels, and then the best of three counts.
"""

import time

from rngtest.generators import create
from rngtest.theory import analyze, spectral_test
from rngtest.theory._deadline import Deadline
from rngtest.theory._equidistribution import find_recurrence, resolutions

MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645


def spectral(last):
    results = spectral_test(MULTIPLIER, 2**128, c=1, dims=range(2, last + 1))
    return f"least merit {min(result.merit for result in results):.4f}"


def twister_k():
    deadline = Deadline(60)
    found = resolutions(find_recurrence(create("mt19937").integers, 32, None, deadline), deadline)
    return f"{len(found)} values, total defect {sum(each.defect for each in found)}"


CASES = (
    ("128-bit LCG, dimensions 2 to 8", "50 ms", lambda: spectral(8)),
    ("128-bit LCG, dimensions 2 to 32", "5 s", lambda: spectral(32)),
    ("MT19937, every k(v) from output alone", "10 s", twister_k),
    ("MT19937, every k(v) and the period", "", lambda: f"period {analyze('mt19937').period}"),
    (
        "MRG32k3a, the period and dimensions 2 to 32",
        "",
        lambda: f"least merit {analyze('mrg32k3a', dims=range(2, 33)).minimum_score:.4f}",
    ),
)


def timed(case):
    cpu, wall = time.process_time(), time.perf_counter()
    case()
    return time.process_time() - cpu, time.perf_counter() - wall


def main():
    print("| Case | Target | CPU (ms) | Wall (ms) | Result |\n|---|---|---:|---:|---|")
    for name, target, case in CASES:
        result = case()
        cpu, wall = min(timed(case) for _ in range(3))
        print(f"| {name} | {target} | {cpu * 1000:.1f} | {wall * 1000:.1f} | {result} |")


if __name__ == "__main__":
    main()
