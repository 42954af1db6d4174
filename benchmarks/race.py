"""Which flawed generators each suite finds, and how soon.

    python benchmarks/race.py SMOKERAND [--practrand RNG_TEST] [--smallcrush PROGRAM]
    python benchmarks/race.py SMOKERAND --others RESULTS.md
    python benchmarks/race.py SMOKERAND --unseen RESULTS.md

SMOKERAND is the built program, with its `generators` folder beside it. PROGRAM runs TestU01's
SmallCrush on 32-bit words from standard input. A cell is the wall time until FAIL, start-up
included, or `-` for a miss. Every suite but SmokeRand reads the same pipe.

With --others, `quick` runs on the remaining plugins that SmokeRand's own table of results marks as
failing `brief`, and `standard`, which includes it, on those that it misses. With --unseen, both run
on those that pass `brief` but fail `default`, `full`, TestU01 or PractRand. No battery was
developed on those.
"""

import argparse
import re
import sys
from pathlib import Path

from timing import plugin, rngtest, show, timed, words_of

LISTED = Path(__file__).with_name("flawed.txt").read_text().splitlines()[1:]
FLAWED = {name: int(bits) for name, bits in map(str.split, LISTED)}


def ours(battery, producer, bits):
    """The time and the test that failed, or None."""
    done = rngtest(
        "run", "-", "-b", battery, "--format", f"u{bits}", "--bits", bits, producer=producer
    )
    failed = [row for row in done.run["results"] if row["status"] == "fail"]
    return (done.seconds, min(failed, key=lambda row: row["log10_p"])["test"]) if failed else None


def peers(options, name, bits):
    producer = words_of(options.smokerand, name)
    done = timed([options.smokerand, "express", plugin(options.smokerand, name)])
    yield "SmokeRand `express`", done, r"Failed:\s+[1-9]"
    if options.practrand:
        command = [options.practrand, f"stdin{bits}", "-tlmax", "1GB", "-multithreaded"]
        yield "PractRand to 1 GiB", timed(command, producer), "FAIL"
    if options.smallcrush:  # Its authors call a p-value beyond 1e-10 a clear failure.
        yield (
            "SmallCrush",
            timed([options.smallcrush], producer),
            r"(?m)^ +\d+ .*(eps1?|e-[1-9]\d+) *$",
        )


def race(options):
    times, tests = {}, {}
    for name, bits in FLAWED.items():
        for battery in ("quick", "standard"):
            found = ours(battery, words_of(options.smokerand, name), bits)
            times.setdefault(f"`{battery}`", {})[name] = found and found[0]
        tests[name] = found[1] if found else ""
        for peer, done, failure in peers(options, name, bits):
            times.setdefault(peer, {})[name] = (
                done.seconds if re.search(failure, done.output) else None
            )
        print(name, [column[name] for column in times.values()], file=sys.stderr)
    rows = [
        [
            name,
            *(f"{column[name]:.1f}" if column[name] else "-" for column in times.values()),
            tests[name],
        ]
        for name in FLAWED
    ]
    totals = [f"**{sum(map(bool, column.values()))}**" for column in times.values()]
    show(["Generator", *times, "Test that failed"], [["**Found**", *totals, ""], *rows])


def others(options):
    rows = re.findall(r"(?m)^ (\S+) +\| u(32|64) +\|[^|]*\| *(\S*) *\|", options.others.read_text())
    marked = {name: int(bits) for name, bits, brief in rows if re.search("[1-9]", brief)}
    found, missed, absent = [], [], []
    for name, bits in marked.items():
        if name in FLAWED:
            continue
        if not Path(plugin(options.smokerand, name)).exists():
            absent.append(name)
            continue
        words = words_of(options.smokerand, name)
        result = ours("quick", words, bits) or ours("standard", words, bits)
        (found if result else missed).append(name)
        print(name, result, file=sys.stderr)
    print(f"`standard` finds {len(found)} of {len(found) + len(missed)}.")
    print(f"Missed: {', '.join(missed) or 'none'}.")
    print(f"In the table, but with no plugin of that name: {', '.join(absent) or 'none'}.")


def failed_by(row):
    """The peers that fail a row of SmokeRand's table. Its TestU01 column is the best one passed."""
    marks = {
        "`default`": re.search("[1-9]", row[4]),
        "`full`": re.search("[1-9]", row[5]),
        "TestU01": re.match("Small|Crush|-", row[9]),
        "PractRand": re.match(r"\d", row[10]),
    }
    return [peer for peer, failed in marks.items() if failed]


def unseen(options):
    lines = options.unseen.read_text().splitlines()
    table = [[cell.strip() for cell in line.split("|")] for line in lines]
    passing = [row for row in table if len(row) == 11 and row[3] == "+"]
    rows, absent = [], []
    for row in filter(failed_by, passing):
        name, bits = row[0], re.fullmatch("u(32|64)", row[1])
        if not (bits and Path(plugin(options.smokerand, name)).exists()):
            absent.append(name)
            continue
        words = words_of(options.smokerand, name)
        quick = ours("quick", words, bits[1])
        found = ours("standard", words, bits[1])
        cells = [f"{each[0]:.1f}" if each else "-" for each in (quick, found)]
        rows.append([name, *cells, found[1] if found else "", ", ".join(failed_by(row)), row[10]])
        print(*rows[-1], file=sys.stderr)
    totals = [f"**{sum(row[k] != '-' for row in rows)}**" for k in (1, 2)]
    header = ["Generator", "`quick`", "`standard`", "Test that failed", "Failed by", "PractRand"]
    show(header, [[f"**Found, of {len(rows)}**", *totals, "", "", ""], *rows])
    for peer in ("`default`", "`full`", "TestU01", "PractRand"):
        print(f"By the table, {peer} fails {sum(peer in row[4] for row in rows)}.")
    print(f"Left out, with no plugin that fills 32 or 64 bits: {', '.join(absent) or 'none'}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("smokerand", type=Path)
    parser.add_argument("--practrand")
    parser.add_argument("--smallcrush")
    parser.add_argument("--others", type=Path)
    parser.add_argument("--unseen", type=Path)
    arguments = parser.parse_args()
    rngtest(
        "run", "pcg32", "numpy:PCG64", "randu", "-b", "standard", "--bytes", "256MiB"
    )  # Compile.
    (unseen if arguments.unseen else others if arguments.others else race)(arguments)
