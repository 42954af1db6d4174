"""The Python examples of the README and the docs, each page top to bottom in one namespace.

A page that defines tests is run by pytest, as a module. An example whose fence reads
`python needs=torch` is left out if that package is not installed.
"""

import importlib.util
import re
import sys
import textwrap
import types
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

ROOT = Path(__file__).resolve().parent.parent
FENCE = re.compile(r"^( *)```python[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def code_of(text):
    """The page with all but its examples blanked, so that errors give the page's line numbers."""
    code = ""
    for fence in FENCE.finditer(text):
        needs = re.match(r".*```python needs=(\w+)", fence[0])
        if needs and importlib.util.find_spec(needs[1]) is None:
            continue
        code += "\n" * (text.count("\n", 0, fence.start(2)) - code.count("\n"))
        code += textwrap.dedent(fence[2])
    return code


PAGES = {
    page.relative_to(ROOT).as_posix(): code
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if (code := code_of(page.read_text("utf-8")))
}


def test_examples_keep_their_line_numbers():
    text = "Text\n```python\na = 1\n```\n```sh\nls\n```\n- Item\n  ```python\n  b = 2\n  ```\n"
    assert code_of(text).splitlines() == ["", "", "a = 1", *[""] * 6, "b = 2"]
    assert code_of("```python needs=absent_package\na = 1\n```\n") == ""
    assert {"docs/pytest.md", "docs/streams.md"} <= PAGES.keys()


@pytest.mark.parametrize("page", PAGES)
def test_page(page, request, tmp_path, monkeypatch):
    code = PAGES[page]
    if re.search(r"^(def test_|class Test)", code, re.MULTILINE):
        pytester = request.getfixturevalue("pytester")  # It would unload what `exec` imports.
        (pytester.path / "test_page.py").write_text(code, "utf-8")
        result = pytester.runpytest_subprocess("-o", "xfail_strict=true")
        assert result.ret == pytest.ExitCode.OK
        assert result.parseoutcomes()["passed"]
    else:
        monkeypatch.chdir(tmp_path)
        module = types.ModuleType("page")
        monkeypatch.setitem(sys.modules, "page", module)
        exec(compile(code, ROOT / page, "exec"), vars(module))


def test_the_readme_gives_the_first_commands_and_links_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "python3 dev.py run " in readme
    assert "python3 dev.py test" in readme
    assert [p.name for p in (ROOT / "docs").glob("*.md") if f"(docs/{p.name})" not in readme] == []
