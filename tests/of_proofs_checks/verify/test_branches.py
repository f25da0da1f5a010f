"""Before a proof stands, each branch has really run. So a misreading of Python there is no false proof."""

import runpy

import pytest
from helpers import sampled

from invariants.specification import Specification
from proofs_checks.verify import proof
from proofs_checks.verify.conditions import ensures
from proofs_checks.verify.interpreter import expressions
from proofs_checks.verify.interpreter.expressions import Expressions
from proofs_checks.verify.six.theorems import Theorem
from proofs_checks.verify.symbolic import keys
from proofs_checks.verify.task import ProofTask
from reference.model.parameters import Parameters

PROGRAM = """
from typing import NamedTuple
from nodecap import *
class Offer(NamedTuple): price: int
async def program(node):
    {}
    return True
"""


def attempted(tmp_path, body):
    (tmp_path / "p.py").write_text(PROGRAM.format(body))
    task = ProofTask(
        Specification("p", "outputs", {}),
        Theorem(ensures(true=lambda g, output: all(output[u] for u in g.nodes))),
        runpy.run_path(str(tmp_path / "p.py"))["program"],
        inputs=[0, 1, 2],
        parameters=Parameters(weights="values"),
    )
    return proof.attempt(task)


@pytest.fixture
def misreading(monkeypatch):
    """The interpreter takes the name `wrong`, which Python does not know, for True."""
    variable = Expressions.variable
    monkeypatch.setattr(
        Expressions, "variable", lambda self, name, **more: name == "wrong" or variable(self, name, **more)
    )


@pytest.mark.parametrize(
    "body",
    sampled(
        [
            "if node.n == 20: return wrong",
            "if node.n == 1000 and node.id == 999: return wrong",
            "if node.input == 123_456: return wrong",
            "return node.input != -7 or wrong",
            "return wrong if node.n > 30 and node.input == node.n else True",
            "return all(wrong for v in node.neighbors if node.weight(v) == 777)",
            "for v in node.neighbors:\n        if v == node.id + 17 and node.weight(v) > 50: return wrong",
            "if len(node.neighbors) > 60: return wrong",
            "if node.n != 33: return True\n    return wrong",
            "if await maximum(node, node.input) == 99: return wrong",
            "return (lambda: True)() if node.n != 15 else (lambda: wrong)()",
        ],
        4,
    ),
)
def test_a_misreading_on_a_rare_branch_is_no_proof(tmp_path, misreading, body):
    result = attempted(tmp_path, body)
    assert not result.failed and "run.crash" in result.obstacle and "wrong" in result.obstacle


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "name", "misread", "body", "finding"),
    [
        (expressions, "require_annotations", lambda *_: None, "def f(x: Missing): pass", "NameError"),
        (
            keys,
            "_named_like",
            lambda _, items: tuple(items),
            "node.send(0, min({Offer(3), Offer(5)}))",
            "message.form",
        ),
    ],
    ids=["annotations are not evaluated", "a set's named tuples are plain ones"],
)
def test_nor_is_a_misreading_that_was_once_made(tmp_path, monkeypatch, module, name, misread, body, finding):
    monkeypatch.setattr(module, name, misread)
    result = attempted(
        tmp_path, f"if node.n == 20 and node.id == 0:\n        {body}\n    await node.next_round()"
    )
    assert not result.failed and "a real run fails" in result.obstacle and finding in result.obstacle


def test_a_branch_that_no_run_reaches_is_listed(tmp_path):
    result = attempted(tmp_path, "if node.coin('c') % 10**9 == 7:\n        return 1 > 0")
    assert (result.obstacle, result.missed_branches) == (None, ["p.py, line 7"])


@pytest.mark.parametrize("test", ["node.id >= node.n", "node.id in node.neighbors", "node.n == 20"])
def test_a_branch_that_is_dead_or_reached_is_not_listed(tmp_path, test):
    result = attempted(tmp_path, f"if {test}: return 1 > 0")
    assert (result.obstacle, result.missed_branches) == (None, [])
