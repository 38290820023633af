"""Imports point down the table in docs/architecture.md."""

import ast
import re
from graphlib import TopologicalSorter

from running import ROOT

PACKAGE = ROOT / "workflow/lib/treemend"


def test_no_subpackage_imports_from_a_higher_layer():
    rows = re.findall(r"^\| (\d) \| (.*?) \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    layer = {name: int(number) for number, names in rows for name in re.findall(r"`(\w+)`", names)}
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(layer)
    assert [path.name for path in PACKAGE.glob("*.py")] == ["__init__.py"]
    for path in PACKAGE.glob("*/**/*.py"):
        for imported in re.findall(r"^ *from treemend\.(\w+)", path.read_text(encoding="utf-8"), re.M):
            assert layer[imported] <= layer[path.relative_to(PACKAGE).parts[0]], f"{path} imports {imported}"


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and those for types count too."""
    names = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    imports = {}
    for name, path in names.items():
        found = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        parts = {f"{node.module}.{part.name}" for node in found for part in node.names}
        imports[name] = ({node.module for node in found} | parts) & names.keys()
    assert len(list(TopologicalSorter(imports).static_order())) == len(names)
