import sys

import pytest

from rngtest.cli import invoke


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs a command in this process, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["rngtest", *arguments])
        with pytest.raises(SystemExit) as caught:
            invoke()
        return caught.value.code, *capsys.readouterr()

    return call
