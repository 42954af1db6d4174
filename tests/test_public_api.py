"""What a release offered stays, and what is public is documented."""

import inspect
import json
from pathlib import Path

import public_api
import pytest

import rngtest
from rngtest.generators._registry import GENERATORS
from rngtest.samplers import _registry as samplers

RELEASES = sorted(Path(__file__).with_name("data").glob("api-*.json"))
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (rngtest, rngtest.generators, rngtest.samplers, rngtest.theory)
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text("utf-8"))


def test_names_and_parameters_stay(release):
    today = public_api.python_names()
    for name, parameters in release["python"].items():
        required = {p[0] for p in parameters if p[2] == "required"}  # These may gain a default.
        today[name] = [[*p[:2], "required"] if p[0] in required else p for p in today[name]]
        positional = [p for p in parameters if p[1] != "KEYWORD_ONLY"]
        assert today[name][: len(positional)] == positional, name
        assert [p for p in parameters if p not in today[name]] == [], name
        assert all(p[2] != "required" for p in today[name] if p not in parameters), name


def test_flags_stay(release):
    assert set(release["flags"]) <= set(public_api.flags())


def test_the_names_of_sources_stay(release):
    assert [
        spec for spec in release["specs"] if not (GENERATORS.find(spec) or samplers.find(spec))
    ] == []


@pytest.mark.parametrize(
    "function",
    [rngtest.compare, rngtest.calibrate, rngtest.assert_random, rngtest.assert_distribution],
)
def test_the_options_of_run_are_real_keywords(function):
    wanted = inspect.signature(rngtest.run).parameters.keys() - {"source", "name"}
    assert wanted <= inspect.signature(function).parameters.keys()


def test_the_options_of_streams_are_real_keywords():
    wanted, found = map(inspect.signature, (rngtest.streams, rngtest.assert_streams))
    assert list(wanted.parameters) == list(found.parameters)
