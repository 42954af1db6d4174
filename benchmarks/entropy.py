"""`rngtest entropy` against NIST's programs for SP 800-90B: the figures, the verdicts, the time.

    python benchmarks/entropy.py PROGRAMS SAMPLES [--timing] [--outputs FOLDER]

PROGRAMS is the folder that holds the built `ea_non_iid` and `ea_iid`, and SAMPLES the one with
NIST's sample files. `ea_iid` is stopped at its first failure, which settles its verdict.

    python benchmarks/entropy.py --false-alarms 1000

measures how often `iid` is false for independent samples, and needs neither.
"""

import argparse
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from timing import rngtest, show, timed

NAMES = {
    "Most Common Value": "most_common_value",
    "Collision": "collision",
    "Markov": "markov",
    "Compression": "compression",
    "t-Tuple": "t_tuple",
    "LRS": "lrs",
    "MultiMCW Prediction": "multi_mcw",
    "Lag Prediction": "lag",
    "MultiMMC Prediction": "multi_mmc",
    "LZ78Y Prediction": "lz78y",
}
FORMS = {"Literal": "samples", "Bitstring": "bitstring"}
TIMED = ("truerand_8bit.bin", "biased-random-bytes.bin")


def until_failure(command):
    """What a program prints, up to its first failed test."""
    lines = []
    with subprocess.Popen(["stdbuf", "-oL", *command], stdout=subprocess.PIPE, text=True) as child:
        for line in child.stdout:
            lines.append(line)
            if line.startswith("** Failed"):
                child.kill()
                break
    return "".join(lines)


def kept(folder, name, make):
    """A program's output, from the folder if it is there."""
    if folder is None:
        return make()
    if not (folder / name).exists():
        folder.mkdir(exist_ok=True)
        (folder / name).write_text(make())
    return (folder / name).read_text()


def their_estimates(text):
    found = re.findall(r"^(\w+) (.+) Estimate: min entropy = (\S+)$", text, re.MULTILINE)
    estimates = {(FORMS[on], NAMES[name]): float(h) for on, name, h in found}
    return estimates, float(re.search(r"Assessed min entropy: (\S+)", text)[1])


def agreement(programs, path, outputs):
    estimate, test = [programs / "ea_non_iid", "-vv", path], [programs / "ea_iid", "-v", path]
    theirs, assessed = their_estimates(
        kept(outputs, f"{path.stem}.non", lambda: timed(estimate).output)
    )
    verdicts = kept(outputs, f"{path.stem}.iid", lambda: until_failure(test))
    iid = verdicts.count("** Passed") == 3
    assert iid or "** Failed" in verdicts, f"ea_iid gave no verdict on {path}"
    run = rngtest("entropy", path)
    (found,) = run.json["entropy"]
    ours = {(one["on"], one["name"]): one["h"] for one in found["estimators"]}
    gaps = [abs(ours.get(key, np.inf) - h) for key, h in theirs.items()]
    gap = max(*gaps, abs(found["min_entropy"] - assessed))
    holds = gap < 1e-6 and ours.keys() == theirs.keys() and found["iid"] == iid
    row = [path.name, f"{found['min_entropy']:.6f}", len(ours), f"{gap:.0e}", found["iid"], iid]
    return holds, [*row, f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}"]


def speed(programs, path):
    theirs = timed([programs / "ea_non_iid", path])
    rngtest("entropy", path, "--no-iid")  # So that the loops are compiled.
    ours = rngtest("entropy", path, "--no-iid")
    ratios = ours.seconds / theirs.seconds, ours.cpu_seconds / theirs.cpu_seconds
    figures = theirs.seconds, ours.seconds, ours.cpu_seconds, *ratios
    holds = max(ratios) <= 0.2 and ours.peak_mib < 1024
    return holds, [path.name, *(f"{x:.2f}" for x in figures), f"{ours.peak_mib:.0f}"]


def false_alarms(runs):
    from rngtest import entropy

    sources = {
        "bits, 1 in 4 set": lambda rng: rng.random(10_000) < 0.25,
        "4-bit uniform": lambda rng: rng.integers(16, size=5000),
        "rounded normal": lambda rng: np.rint(rng.normal(100, 4, 5000)),
    }
    rows = []
    for name, draw in sources.items():
        found = (entropy(draw(np.random.default_rng(n)), seed=n, workers=1) for n in range(runs))
        rows.append([name, runs, f"{sum(not one.iid for one in found) / runs:.1%}"])
    show(["Source", "Runs", "Not IID"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("programs", type=Path, nargs="?")
    parser.add_argument("samples", type=Path, nargs="?")
    parser.add_argument("--timing", action="store_true", help="only the time and the memory")
    parser.add_argument("--agreement", action="store_true", help="only the figures and verdicts")
    parser.add_argument("--outputs", type=Path, help="keep NIST's outputs here, and reuse them")
    parser.add_argument("--false-alarms", type=int, metavar="RUNS")
    args = parser.parse_args()
    if args.false_alarms:
        return false_alarms(args.false_alarms)
    if args.samples is None:
        parser.error("give the folders of the programs and of the sample files")
    programs, checks = args.programs.resolve(), []
    if not args.timing:
        paths = sorted(args.samples.glob("*.bin"))
        checks += (found := [agreement(programs, path, args.outputs) for path in paths])
        header = ["File", "Min-entropy", "Estimates", "Largest gap", "IID", "ea_iid", "s", "CPU s"]
        show(header, [row for _, row in found])
    if not args.agreement:
        checks += (found := [speed(programs, args.samples / name) for name in TIMED])
        header = ["File", "ea_non_iid s", "Ours s", "CPU s", "Ratio", "CPU ratio", "Peak MiB"]
        show(header, [row for _, row in found])
    missed = [row[0] for holds, row in checks if not holds]
    return f"Missed on {', '.join(missed)}." if missed else None


if __name__ == "__main__":
    sys.exit(main())
