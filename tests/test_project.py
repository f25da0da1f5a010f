import ast
import re
import runpy
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from invariants import catalog
from nodecap import Parameters

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda page: page.name
)
def test_the_docs_examples_hold(page):
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)), {})


def test_the_tour_of_primitives(capsys):
    runpy.run_path(str(ROOT / "examples/primitives.py"), run_name="__main__")
    out = capsys.readouterr().out
    assert "gcd of all: (6,)" in out and "multicast: {0: (99,)}" in out and "doubled: (12,)" in out


def test_every_check_and_parameter_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    names = [*catalog.OPTIONAL_CHECKS, *catalog.MODEL_CHECKS, *catalog.FATAL_CHECKS]
    assert [name for name in names + [f.name for f in fields(Parameters)] if f"`{name}`" not in text] == []


def test_the_reference_needs_only_the_standard_library():
    nodes = [
        node for path in (ROOT / "reference").rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))
    ]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {"reference"}
