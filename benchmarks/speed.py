"""The time and memory of the batteries on sound generators, beside the peers.

    python benchmarks/speed.py SMOKERAND RNG_TEST SMALLCRUSH [PART ...]

The programs are as in race.py. The parts are start, classic, standard, deep and identify.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import RNGTEST, plugin, rngtest, show, timed, words_of

SOUND = {"sfc64": 64, "sfc32": 32}
LCG_128 = "lcg:a=0x2360ED051FC65DA44385DF649FCCF645,c=1,m=2^128"


def median_seconds(*arguments):
    times = [timed([*RNGTEST, *arguments]).seconds for _ in range(6)]
    return statistics.median(times[1:])


def start(_):
    yield "`rngtest --help`", f"{median_seconds('--help'):.2f} s", "", ""
    yield "`quick` on numpy:PCG64", f"{median_seconds('run', 'numpy:PCG64'):.2f} s", "", ""
    for battery in ("classic", "quick"):
        with tempfile.TemporaryDirectory() as empty:
            cold = rngtest(
                "run", "numpy:PCG64", "-b", battery, env=os.environ | {"NUMBA_CACHE_DIR": empty}
            )
        yield f"First run of `{battery}`, with nothing compiled", f"{cold.seconds:.1f} s", "", ""


def smallcrush_rate(program):
    draw, written = np.random.SFC64(1).random_raw, 0
    process = subprocess.Popen(
        [program], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
    )
    began = time.perf_counter()
    try:
        while True:
            written += process.stdin.write(draw(2**13))
    except BrokenPipeError:
        process.wait()
    return written / 4 / (time.perf_counter() - began)


def classic(options):
    peer = smallcrush_rate(options.smallcrush)
    rngtest("run", "pcg32", "numpy:PCG64", "-b", "classic", "--bytes", "64MiB")
    for source, size, width in (
        ("pcg32", 1, 4),
        ("pcg32", 10, 4),
        ("numpy:PCG64", 1, 8),
        ("numpy:PCG64", 10, 8),
    ):
        done = rngtest("run", source, "-b", "classic", "--bytes", f"{size}GiB")
        rate = done.run["bytes"] / width / done.seconds
        yield (
            f"`classic`, {size} GiB of {source}",
            f"{rate / 1e6:.0f} million words/s, {done.peak_mib:.0f} MiB",
            f"SmallCrush: {peer / 1e6:.0f} million words/s",
            f"{rate / peer:.1f}",
        )


def standard(options):
    cores = len(os.sched_getaffinity(0))
    for name, bits in SOUND.items():
        reading = ("--format", f"u{bits}", "--workers", cores)
        done = rngtest(
            "run", "-", "-b", "standard", *reading, producer=words_of(options.smokerand, name)
        )
        peer = timed(
            [options.smokerand, "brief", plugin(options.smokerand, name), f"--nthreads={cores}"]
        )
        if "Failed:" not in peer.output:
            raise SystemExit(f"SmokeRand did not finish on {name}. Run this part again.")
        yield (
            f"`standard`, {name} through a pipe, {cores} threads",
            f"{done.seconds:.1f} s, {done.peak_mib:.0f} MiB, {done.run['verdict']}",
            f"SmokeRand `brief`: {peer.seconds:.1f} s",
            f"{peer.seconds / done.seconds:.1f}",
        )


def deep(options):
    for name, bits in SOUND.items():
        producer = words_of(options.smokerand, name)
        done = rngtest(
            "run", "-", "-b", "deep", "--format", f"u{bits}", "--bytes", "16GiB", producer=producer
        )
        command = [
            options.practrand,
            f"stdin{bits}",
            "-tlmin",
            "16GB",
            "-tlmax",
            "16GB",
            "-multithreaded",
        ]
        rate, peer = 16384 / done.seconds, 16384 / timed(command, producer).seconds
        yield (
            f"`deep`, 16 GiB of {name} through a pipe",
            f"{rate:.0f} MiB/s, {done.peak_mib:.0f} MiB, {done.run['verdict']}",
            f"PractRand `-multithreaded`: {peer:.0f} MiB/s",
            f"{rate / peer:.1f}",
        )


def identify(_):
    for spec in ("randu", "minstd", LCG_128, "ran-array-whole", "mt19937"):
        for _ in range(2):
            done = rngtest("identify", "-", producer=[*RNGTEST, "dump", spec])
        kind = done.json["findings"][0]["kind"]
        name = "a 128-bit LCG's top 64 bits" if spec == LCG_128 else spec
        yield f"`identify`, {name} through a pipe", f"{done.seconds:.1f} s, {kind}", "", ""


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, classic, standard, deep, identify)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("smokerand", type=Path)
    parser.add_argument("practrand")
    parser.add_argument("smallcrush")
    parser.add_argument("parts", nargs="*", default=list(parts))
    arguments = parser.parse_args()
    rows = [row for part in arguments.parts for row in parts[part](arguments)]
    show(["Measure", "rngtest", "Peer", "Times as fast"], rows)
