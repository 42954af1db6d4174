"""The first run after installing, and a warm one, beside an earlier release.

    python benchmarks/first_run.py OLD_CHECKOUT [--repeats N]

A first run has an empty cache of compiled loops. Both checkouts run in this Python environment,
in turn, and each figure is the least wall time of the repeats.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import show

HERE = Path(__file__).resolve().parent.parent
RUN = ["-m", "rngtest", "run"]
SAMPLER = """
import numpy as np

def test_gamma(rngcheck):
    rng = np.random.default_rng(1)
    rngcheck(lambda n: rng.gamma(3, size=n), dist="gamma:a=3")
"""
JOBS = {
    "First `quick`, on PCG64": [*RUN, "numpy:PCG64"],
    "First `rngcheck` of a sampler": ["-m", "pytest", "-q", "-p", "no:hypothesispytest"],
    "First run of the README's first command": [
        *RUN,
        *("randu", "mt19937", "numpy:PCG64", "/dev/random", "--report", "report.html"),
    ],
    "Warm `rngtest run randu`": [*RUN, "randu"],
}


def seconds(checkout, arguments, warm):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_sampler.py").write_text(SAMPLER)
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        times = []
        for _ in range(8 if warm else 1):
            began = time.perf_counter()
            done = subprocess.run(
                [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True
            )
            times.append(time.perf_counter() - began)
            if done.returncode > ("randu" in arguments):
                sys.exit((done.stdout + done.stderr).decode())
        return min(times)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    rows = []
    for name, arguments in JOBS.items():
        warm = name.startswith("Warm")
        pairs = [
            [seconds(checkout, arguments, warm) for checkout in (options.old.resolve(), HERE)]
            for _ in range(1 if warm else options.repeats)
        ]
        old, new = map(min, zip(*pairs, strict=True))
        rows.append([name, f"{old:.2f} s", f"{new:.2f} s", f"{new / old:.2f}"])
    show(["Job", "Earlier", "Now", "Ratio"], rows)
