"""`rngtest run`."""

from typing import Annotated

from typer import Argument

from rngtest.cli import _options as o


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
    json: o.Json = None,
    report: o.Reports = None,
) -> None:
    """Run a battery of tests on each source."""
    from rngtest.cli._output import Output
    from rngtest.cli._progress import watching
    from rngtest.engine._options import make_options
    from rngtest.engine._result import Comparison
    from rngtest.engine._run import run_source

    options = make_options(
        battery=battery, seed=seed, bytes=size, count=count, time=time, alpha=alpha, format=format,
        bits=bits, range=range, column=column, dist=dist, uniform=uniform, keep_going=keep_going,
        workers=workers,
    )  # fmt: skip
    output = Output(json, report)
    with output.working(), watching() as observer:
        runs = tuple(run_source(source, options, None, observer) for source in sources)
    output.finish(Comparison(runs))
