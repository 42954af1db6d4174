"""`rngtest run`."""

import os
from typing import Annotated

from typer import Argument, Exit, Option

from rngtest._errors import InputError
from rngtest._text import counted
from rngtest.cli import _options as o
from rngtest.cli._complain import complain


def run(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="randu, lcg:a=69069,c=1,m=2^32, numpy:PCG64, data.bin, -, cmd:./gen, gen.py:make",
        ),
    ],
    battery: o.Battery = None,
    seed: o.Seed = None,
    size: o.Bytes = None,
    count: o.Count = None,
    time: o.Time = None,
    alpha: o.Alpha = None,
    format: o.Format = None,
    bits: o.Bits = None,
    range: o.Range = None,
    column: o.Column = None,
    dist: o.Dist = None,
    uniform: o.Uniform = None,
    keep_going: o.KeepGoing = False,
    workers: o.Workers = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Repeat from N seeds, with one verdict across them.")
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Skip the runs that the --json file has finished.")
    ] = False,
    full: Annotated[bool, Option("--full", help="List every statistic.")] = False,
    json: o.Json = None,
    report: o.Reports = None,
) -> None:
    """Run a battery of tests on each source."""
    from rngtest.cli._output import Output
    from rngtest.cli._progress import watching
    from rngtest.engine._compare import Session
    from rngtest.engine._options import make_options
    from rngtest.report._write import load

    options = make_options(
        battery=battery, seed=seed, bytes=size, count=count, time=time, alpha=alpha, format=format,
        bits=bits, range=range, column=column, dist=dist, uniform=uniform, keep_going=keep_going,
        workers=workers,
    )  # fmt: skip
    output = Output(json, report, sources)
    if resume and output.stored is None:
        raise InputError("--resume needs the file that holds the results. Give --json PATH.")
    with output.working(), watching() as observer:
        named = [(None, source) for source in sources]
        session = Session(named, options, seeds, observer, output.checkpoint, complain)
        if resume and output.stored and os.path.exists(output.stored):
            kept = session.resume(load(output.stored))
            complain(f"resuming: {counted(kept, 'finished run')} kept.")
        try:
            session.run(cluster)
            status = 2 if session.errors else None
        except KeyboardInterrupt:
            status = 130
    comparison = session.comparison()
    if session.errors and not any(run.results for run in comparison.runs):
        raise Exit(2)
    output.finish(comparison, status, full)
