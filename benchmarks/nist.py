"""The speed and memory of the `nist` battery, beside NIST's own program.

    python benchmarks/nist.py [PATH/TO/assess] [--peer-sequences N]

Both read one packed file, and each time is the CPU time of a whole process. rngtest runs 100
sequences with its kernels already compiled. NIST's program runs fewer, and is scaled to 100. Its
`templates` folder must lie beside it. The pass counts of the two are checked to agree.
"""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
from tabulate import tabulate
from timing import rngtest, timed

SEQUENCES, SEQUENCE_BYTES = 100, 125_000
PEER_FOLDERS = (
    "Frequency BlockFrequency CumulativeSums Runs LongestRun Rank FFT NonOverlappingTemplate "
    "OverlappingTemplate Universal ApproximateEntropy RandomExcursions RandomExcursionsVariant "
    "Serial LinearComplexity"
)


def ours(folder, sequences):
    """The cost, and each row's passing and tested sequences."""
    size = sequences * SEQUENCE_BYTES
    cost = rngtest("run", "bits.bin", "-b", "nist", "--bytes", size, cwd=folder)
    rows = cost.run["results"]
    return cost, re.findall(r"(\d+) of (\d+) sequences", " ".join(row["detail"] for row in rows))


def theirs(program, folder, sequences):
    shutil.copytree(program.parent / "templates", folder / "templates")
    output = folder / "experiments" / "AlgorithmTesting"
    for name in PEER_FOLDERS.split():
        (output / name).mkdir(parents=True)
    (folder / "answers").write_text(f"0\nbits.bin\n1\n0\n{sequences}\n1\n")
    with open(folder / "answers") as answers:
        cost = timed([program, "1000000"], cwd=folder, stdin=answers)
    return cost, re.findall(r"(\d+)/(\d+)", (output / "finalAnalysisReport.txt").read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("assess", nargs="?", type=Path, help="NIST's program, already built")
    parser.add_argument("--peer-sequences", type=int, default=5, choices=range(2, 101), metavar="N")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, few = Path(name), arguments.peer_sequences
        (folder / "bits.bin").write_bytes(
            np.random.default_rng(1).bytes(SEQUENCES * SEQUENCE_BYTES)
        )
        _, our_counts = ours(folder, few)
        cost, _ = ours(folder, SEQUENCES)
        seconds, memory = cost.cpu_seconds, cost.peak_mib
        rows = [["rngtest", SEQUENCES, seconds, memory, 1.0]]
        if arguments.assess:
            cost, counts = theirs(arguments.assess.resolve(), folder, few)
            if counts != our_counts:
                raise SystemExit("NIST's program gives other pass counts.")
            peer = cost.cpu_seconds * SEQUENCES / few
            rows.append(["NIST's program", few, peer, None, peer / seconds])
    headers = ["Program", "Sequences run", "CPU seconds for 100", "Peak MiB", "Relative time"]
    print(tabulate(rows, headers, "github", floatfmt=".1f"))


if __name__ == "__main__":
    main()
