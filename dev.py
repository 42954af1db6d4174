"""Run rngtest, its tests, its linters or the build of its manual, with only Python installed.

    python dev.py run randu numpy:PCG64     any rngtest command
    python dev.py test [PYTEST OPTIONS]
    python dev.py lint
    python dev.py docs [--refresh]          the manual, as a site in site/

The first use makes the virtual environment .venv, or the folder that RNGTEST_VENV names.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("RNGTEST_VENV", ROOT / ".venv"))
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def call(*arguments: str, **options: object) -> None:
    """Run a module in the environment, and stop with its status if it fails."""
    status = subprocess.call([str(PYTHON), "-m", *arguments], **options)
    if status:
        sys.exit(status)


def install(extra: str) -> None:
    """Install the checkout, unless it is installed from this pyproject.toml already."""
    stamp, wanted = VENV / f"installed-{extra}", f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text()}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing rngtest into {VENV}", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    call("pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else ".", cwd=ROOT)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("rngtest needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("test")
        call("pytest", *(arguments[1:] or ["-q", "-n", "auto", "--dist", "loadfile"]), cwd=ROOT)
    elif arguments[:1] == ["lint"]:
        install("lint")
        call("ruff", "check", ".", cwd=ROOT)
        call("ruff", "format", "--check", ".", cwd=ROOT)
        call("mypy", cwd=ROOT)
    elif arguments[:1] == ["docs"]:
        install("docs")
        if "--refresh" in arguments:
            call("tools.reference", cwd=ROOT)
            call("tools.sessions", cwd=ROOT)
        call("mkdocs", "build", *(word for word in arguments[1:] if word != "--refresh"), cwd=ROOT)
    else:
        install("")
        call("rngtest", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
