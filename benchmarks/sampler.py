"""Time the sampler battery beside `scipy.stats.kstest`, or run it on the named samplers.

python benchmarks/sampler.py                 # 10^7 normal draws, timed
python benchmarks/sampler.py all [COUNT]     # every named sampler; 10^7 draws each by default
python benchmarks/sampler.py numpy [COUNT]   # NumPy's six main samplers; 10^8 draws each
python benchmarks/sampler.py r [COUNT]       # R's normal kinds, through Rscript

The last three exit with 1 if a verdict is not the expected one.
"""

import shlex
import subprocess
import sys
import time

import numpy as np
from scipy import stats

import rngtest
from rngtest.samplers._registry import catalogue

NUMPY = ("normal", "gamma", "beta", "poisson", "binomial", "integers")
R_KINDS = ("Buggy Kinderman-Ramage", "Kinderman-Ramage", "Ahrens-Dieter", "Box-Muller", "Inversion")
CHAINS = ("metropolis-hastings", "gibbs")


def best_of_three(work):
    """The wall-clock and CPU seconds of the quickest of three calls."""
    times = []
    for _ in range(3):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(times)


def speed():
    draws = np.random.default_rng(1).standard_normal(10**7)
    command = [sys.executable, "-m", "rngtest", "run", "numpy:normal"]
    print("| 10^7 normal draws | Seconds | CPU seconds |\n|---|---:|---:|")
    for name, work in {
        "`rngtest.run(draws, dist='norm')`": lambda: rngtest.run(draws, dist="norm"),
        "`scipy.stats.kstest(draws, 'norm')`": lambda: stats.kstest(draws, "norm"),
    }.items():
        print("| {} | {:.2f} | {:.2f} |".format(name, *best_of_three(work)))
    wall, _ = best_of_three(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"| `rngtest run numpy:normal`, with start-up and drawing | {wall:.2f} | |")


def r_normals(kind, count):
    script = (
        f'suppressWarnings(RNGkind(normal.kind = "{kind}")); set.seed(1); '
        f'writeBin(rnorm({count}), file("/dev/stdout", "wb", raw = TRUE))'
    )
    return "cmd:" + shlex.join(["Rscript", "-e", script])


def verdicts(cases, count, **options):
    """Run each (name, source, expected verdict), and count the surprises."""
    print("| Sampler | Draws | Verdict | Expected | Seconds | Why |\n|---|---:|---|---|---:|---|")
    surprises = 0
    for name, source, expected in cases:
        result = rngtest.run(source, count=count, explain=False, **options)
        surprises += result.verdict != expected
        why = result.reason if result.verdict != "pass" else ""
        cells = name, f"{result.bytes // 8:,}", result.verdict, expected, f"{result.seconds:.1f}"
        print("|", " | ".join([*cells, why]), "|", flush=True)
    print(f"\n{surprises} of {len(cases)} verdicts were not the expected ones.")
    return bool(surprises)


def main(mode="speed", count=None):
    if mode == "all":
        wrong = [name for name in catalogue() if name.startswith("wrong:") or name in CHAINS]
        cases = [(name, name, "fail" if name in wrong else "pass") for name in catalogue()]
        cases += [(f"{name}:thin=100", f"{name}:thin=100", "pass") for name in CHAINS]
        return verdicts(cases, count or 10**7)
    if mode == "numpy":
        return verdicts([(name, f"numpy:{name}", "pass") for name in NUMPY], count or 10**8)
    if mode == "r":
        count = count or 10**7
        cases = [(k, r_normals(k, count), "fail" if "Buggy" in k else "pass") for k in R_KINDS]
        return verdicts(cases, count, dist="norm", format="f64")
    return speed() if mode == "speed" else __doc__


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3]))
