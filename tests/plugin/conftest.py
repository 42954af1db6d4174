import pytest

import rngtest

TINY = """
words = 8192
first_look = 4096
tests = [
  { name = "chi-square", bits = 4, view = ["", "low:4"] },
  { name = "kolmogorov-smirnov" },
  { name = "symbols" },
  { name = "serial", dims = 12, bits = 1 },
]
"""
GENERATORS = """
import os

import numpy as np


def sound(seed):
    return np.random.default_rng(seed)


def even(seed):
    '''Its low bit is 0. Each call leaves a line in calls.txt.'''
    with open(os.path.join(os.path.dirname(__file__), "calls.txt"), "a") as calls:
        print(seed, file=calls)
    rng = np.random.default_rng(seed)
    return lambda n: rng.integers(0, 2**31, n, dtype=np.uint32) * 2
"""


@pytest.fixture(scope="session")
def loaded(tmp_path_factory):
    """pytester unloads what a run imports, and compiled modules cannot be loaded twice."""
    import sqlite3  # noqa: F401

    folder = tmp_path_factory.mktemp("loaded")
    (folder / "tiny.toml").write_text(TINY)
    for extension in ("json", "md"):
        rngtest.save(rngtest.run("randu", folder / "tiny.toml"), folder / f"report.{extension}")
    rngtest.streams("numpy:PCG64", battery=folder / "tiny.toml", bytes=2**16)
    rngtest.assert_random("numpy:PCG64", count=4096)
    rngtest.assert_distribution("numpy:normal", "norm", count=4096)


@pytest.fixture
def project(pytester, loaded, monkeypatch):
    """A folder with a tiny battery, as the default, and some generators."""
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p no:hypothesispytest")  # It slows each failure.
    pytester.makefile(".toml", tiny=TINY)
    pytester.makepyfile(gens=GENERATORS)
    pytester.makeini("[pytest]\nrngtest_battery = tiny.toml\npythonpath = .")
    return pytester
