"""The options that several commands share."""

from typing import Annotated

from typer import Option

Battery = Annotated[
    str | None,
    Option(
        "--battery",
        "-b",
        metavar="NAME|FILE",
        help="A name from `list`, or a TOML file. Default: quick, or sampler with a target.",
    ),
]
Seed = Annotated[
    str | None, Option(metavar="N", help="For sources that rngtest creates. The default is fixed.")
]
Bytes = Annotated[
    str | None,
    Option("--bytes", metavar="SIZE", help="Read this much (1GiB), and not the battery's budget."),
]
Count = Annotated[
    str | None, Option(metavar="N", help="Read this many values (1e8), and not the budget.")
]
Time = Annotated[str | None, Option(metavar="SPAN", help="Stop reading after this long (30s, 5m).")]
Alpha = Annotated[
    float | None,
    Option(
        metavar="A", help="The most that a sound source's chance of FAIL may be. Default: 1e-6."
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="u8 to u64, i8 to i64, f32, f64 (add `be` for big-endian), npy, text, csv, csv2, "
        "tsv, bits, digits, hex, base64, or raw for a file's own bytes.",
    ),
]
Bits = Annotated[int | None, Option(metavar="N", help="The width of the values.")]
Range = Annotated[
    str | None, Option("--range", metavar="LO:HI", help="The values' range, both ends included.")
]
Column = Annotated[
    list[str] | None,
    Option(metavar="NAME|N", help="A column, by header or from 1; or all. May be repeated."),
]
Member = Annotated[
    str | None,
    Option(metavar="NAME", help="A file in an archive, a workbook's sheet, or a JSON key."),
]
Kind = Annotated[
    str | None,
    Option(
        metavar="K",
        help="What the data is: values, rows, tokens, shuffles, draws, counts or chain.",
    ),
]
Alphabet = Annotated[
    str | None,
    Option(metavar="A", help="The characters of tokens: hex, base62, a-z0-9, or all of them."),
]
Dist = Annotated[
    str | None,
    Option(metavar="NAME[:k=v,...]", help="The target: norm, gamma:a=3, or FILE.py:NAME."),
]
Like = Annotated[
    str | None, Option(metavar="SOURCE", help="A second source, whose law the first should share.")
]
Uniform = Annotated[
    str | None, Option(metavar="SOURCE", help="The uniform source that drives a named sampler.")
]
Ignore = Annotated[
    list[str] | None,
    Option(
        metavar="TEST|GROUP", help="Leave out a test, or a group such as linear. May be repeated."
    ),
]
KeepGoing = Annotated[bool, Option("--keep-going", help="Read on after a test has failed.")]
Resume = Annotated[
    bool, Option("--resume", help="Go on from where the runs of the --json file had come.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Threads. Default: one for each core.")]
Json = Annotated[
    str | None, Option("--json", metavar="PATH|-", help="Write the result as JSON; - is stdout.")
]
Reports = Annotated[
    list[str] | None,
    Option("--report", metavar="FILE", help="Write a .html, .md or .csv report. May be repeated."),
]
