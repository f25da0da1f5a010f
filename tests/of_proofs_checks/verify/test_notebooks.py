"""Functions that were compiled as IPython and marimo do it."""

import __future__

import ast
import asyncio
import linecache
import textwrap
from pathlib import Path

import pytest

import nodecap
from invariants.specification import Specification
from proofs_checks.verify import proof
from proofs_checks.verify.conditions import ensures
from proofs_checks.verify.six.theorems import Theorem
from proofs_checks.verify.task import ProofTask

# The loop has a condition, so the real runs must compile the function anew to watch it.
CELL = """import math
def _step(x):
    return math.floor(x) + 1
@nodecap.invariant(counts=lambda g, x, k: all(x[u] == k[u] for u in g.nodes))
async def program(node):
    x = 0
    for k in range(node.n):
        await nodecap.barrier(node)
        x = _step(x)
    return x
"""
THEOREM = Theorem(ensures(all=lambda g, output: output[0] == g.n))


def obstacle_after(statements, file, flags=0):
    """Each list of statements is compiled by itself."""
    names = {"nodecap": nodecap, "asyncio": asyncio}
    for together in statements:
        code = compile(ast.Module(together, []), file, "exec", flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
        if waiting := eval(code, names):
            asyncio.run(waiting)
    return proof.attempt(ProofTask(Specification("p", "outputs", {}), THEOREM, names["program"])).obstacle


@pytest.fixture
def remember(monkeypatch):
    def remember(file, text):
        monkeypatch.setitem(linecache.cache, file, (len(text), None, text.splitlines(keepends=True), file))

    return remember


@pytest.mark.parametrize(
    ("text", "flags"), [(CELL, __future__.annotations.compiler_flag), (f"await asyncio.sleep(0)\n{CELL}", 0)]
)
def test_an_earlier_future_import_and_a_top_level_await(remember, text, flags):
    remember("<ipython-input-1>", text)
    assert obstacle_after([[one] for one in ast.parse(text).body], "<ipython-input-1>", flags) is None


@pytest.mark.parametrize("is_there", [True, False])
def test_a_timed_cell(remember, is_there):
    text = CELL if is_there else CELL.replace("+ 1", "+ 2")
    remember("<ipython-input-2>", f"get_ipython().run_cell_magic('time', '', {text!r})\n")
    obstacle = obstacle_after([ast.parse(CELL).body], "<timed exec>")
    assert obstacle is None if is_there else "has changed since it was loaded" in obstacle


@pytest.mark.parametrize("is_a_script", [False, True])
def test_a_name_that_marimo_keeps_to_its_cell(is_a_script):
    file = Path("notebook.py").resolve()
    script = f"@app.cell\ndef _(nodecap):\n{textwrap.indent(CELL, '    ')}    return (program,)\n"
    file.write_text(script if is_a_script else CELL)
    assert obstacle_after([ast.parse(CELL.replace("_step", "_cell_Hbol_step")).body], str(file)) is None
