"""The direction of imports that docs/architecture.md states."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ROWS = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
LEVEL = {name: level for level, row in enumerate(ROWS) for name in re.findall(r"`(\w+)`", row)}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "rngtest").rglob("*.py")
}


def imports(node, with_types=True):
    """The modules of rngtest that are imported anywhere below a node."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names if alias.name.startswith("rngtest."))
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        if node.module.startswith("rngtest"):
            whole = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (
                m if m in MODULES or node.module == "rngtest" else node.module for m in whole
            )
    elif with_types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, with_types)


def package(module):
    return module.split(".")[1]


def test_the_table_lists_every_package():
    assert set(LEVEL) == set(map(package, MODULES)) - {"__init__", "__main__"}


def test_imports_point_down_the_table():
    wrong = [
        (module, other)
        for module, tree in MODULES.items()
        for other in imports(tree)
        if package(module) != package(other)
        and LEVEL[package(other)] <= LEVEL.get(package(module), -1)
    ]
    assert wrong == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imports(tree, with_types=False)) for module, tree in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) >= set(MODULES)
