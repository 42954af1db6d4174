"""The processor time that each kernel takes to compile, for a first run of each source in turn.

python benchmarks/kernels.py [SOURCE...]
"""

import os
import sys
import tempfile
import time


def main(sources):
    from numba.core import event

    import rngtest

    class Timer(event.Listener):
        """A kernel's time includes that of the helpers which it calls."""

        def __init__(self):
            self.began, self.rows = [], []

        def on_start(self, _):
            self.began.append(time.process_time())

        def on_end(self, ended):
            seconds, function = time.process_time() - self.began.pop(), ended.data["dispatcher"]
            if not self.began:
                self.rows.append((seconds, f"{function.__module__}.{function.__name__}"))

    for source in sources:
        with event.install_listener("numba:compile", timer := Timer()):
            rngtest.run(source, workers=1)
        print(f"{source}: {len(timer.rows)} kernels in {sum(row[0] for row in timer.rows):.1f} s")
        for seconds, name in sorted(timer.rows, reverse=True):
            print(f"  {seconds:5.2f} s  {name}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        main(sys.argv[1:] or ["pcg32", "randu", "mt19937", "numpy:PCG64"])
