"""Each of SciPy's laws against its own sampler: as listed, and with a location and a scale.

    python benchmarks/scipy_laws.py [--count N] [NAME...]

It prints what does not pass. The parameters are those of SciPy's own tests.
"""

import argparse
import time
import warnings

from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import rngtest

SLOW = {"studentized_range", "levy_stable", "kstwo", "gausshyper"}
"""Their CDFs or their samplers take minutes. They run only when named."""


def laws(names):
    for name, shapes in (*distcont, *distdiscrete):
        if isinstance(name, str) and (name in names if names else name not in SLOW):
            family = getattr(stats, name)
            moved = {"loc": 1, "scale": 2.5} if hasattr(family, "pdf") else {"loc": -7}
            yield "as listed", family(*shapes)
            yield "moved", family(*shapes, **moved)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--count", type=int, default=20_000)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    passed = {"as listed": [], "moved": []}
    for group, law in laws(options.names):
        began = time.process_time()
        # A law without a sampler of its own is inverted numerically, at milliseconds a draw.
        law.rvs(8, random_state=0)
        count = min(options.count, max(1000, int(16 / (time.process_time() - began + 1e-9))))
        try:
            values = law.rvs(count, random_state=1)
            result = rngtest.run(values, dist=law, workers=1, explain=False)
            verdict, text = result.verdict, result.summary
        except rngtest.InputError as error:
            verdict, text = "refused", str(error)
        passed[group].append(verdict == "pass")
        if verdict != "pass":
            print(f"{law.dist.name}{law.args} {law.kwds}: {verdict}. {text}", flush=True)
    for group, verdicts in passed.items():
        print(f"{group}: {sum(verdicts)} of {len(verdicts)} pass")


if __name__ == "__main__":
    main()
