"""Imports point down the table in docs/architecture.md."""

import re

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
