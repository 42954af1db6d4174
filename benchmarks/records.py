"""The time and the memory that a million decks or tokens take, and ten times as many.

    python benchmarks/records.py [ROWS ...]

Each source is a text file, read to its end by the default battery of its kind. The files of the
default sizes take 1.9 GB in the temporary folder.
"""

import string
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import rngtest, show

BLOCK = 100_000


def decks(rng, count):
    cards = np.array([f"{card:02}," for card in range(1, 53)], "S3")
    text = rng.permuted(np.tile(cards, (count, 1)), axis=1).view(np.uint8)
    text[:, -1] = ord("\n")
    return text


def tokens(rng, count):
    alphabet = np.frombuffer((string.ascii_letters + string.digits).encode(), np.uint8)
    text = rng.choice(alphabet, (count, 33))
    text[:, -1] = ord("\n")
    return text


def measured(make, rows, folder):
    path, rng = Path(folder, "records.txt"), np.random.default_rng(1)
    with path.open("wb") as file:
        for start in range(0, rows, BLOCK):
            file.write(make(rng, min(BLOCK, rows - start)))
    found = rngtest("run", path, "--count", rows)
    assert (found.run["verdict"], found.run["scale"]["count"]) == ("pass", rows), found.run[
        "reason"
    ]
    figures = (found.seconds, found.cpu_seconds, found.cpu_seconds / rows * 1e6)
    return [make.__name__, f"{rows:,}", *(f"{x:.1f}" for x in figures), f"{found.peak_mib:.0f}"]


def main():
    sizes = [int(float(size)) for size in sys.argv[1:]] or [10**6, 10**7]
    with tempfile.TemporaryDirectory() as folder:
        for make in (decks, tokens):
            measured(make, 2 * BLOCK, folder)  # Compiles the kernels.
        rows = [measured(make, size, folder) for make in (decks, tokens) for size in sizes]
    show(["records", "rows", "seconds", "CPU seconds", "CPU seconds a million", "peak MiB"], rows)


if __name__ == "__main__":
    main()
