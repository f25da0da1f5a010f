"""The code that is tried is the code that the caller has: with its helpers, and with its patches."""

import importlib
import json
import math
import sys
import threading
from functools import partial, wraps
from pathlib import Path
from unittest import mock

import networkx as nx
import pytest
from helpers import failure_of

import nodecap

PROBLEM = """
import nodecap
{imports}

async def program(node):
    return degree(node)

P = nodecap.Problem("p", program, lambda graph, answer: None if answer == dict(graph.degree) else "wrong")
"""
RIGHT, WRONG = "def degree(node): return len(node.neighbors)", "def degree(node): return -1"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("imports", "helper", "others"),
    [
        ("from lib.util import degree", "lib/util.py", {}),
        ("from lib.deep import util; degree = util.degree", "lib/deep/util.py", {}),
        ("from lib.front import degree", "lib/util.py", {"lib/front.py": "from .util import degree"}),
        ("def degree(node):\n import lib.util\n return lib.util.degree(node)", "lib/util.py", {}),
        ("import importlib; degree = importlib.import_module('util').degree", "util.py", {}),
        ("import sys; sys.path.append('elsewhere'); from util import degree", "elsewhere/util.py", {}),
        ("degree = __import__('ut' + 'il').degree", "util.py", {}),
    ],
    ids=["plain folder", "two deep", "relative", "in a function", "by name", "on the path", "computed name"],
)
def test_a_sweep_sees_a_changed_helper(cli, imports, helper, others):
    sweep = "sweep p.py:P --families path --sizes 3"
    write({"p.py": PROBLEM.format(imports=imports), helper: RIGHT, **others})
    assert cli(sweep)[0] == cli(sweep)[0] == 0 and not list(Path().glob("*outdated*"))
    write({helper: WRONG})
    assert cli(sweep)[0] == 1


@pytest.mark.slow
def test_a_helper_in_a_plain_folder_is_saved_with_the_case(cli):
    write(
        {
            "p.py": PROBLEM.format(imports="from lib.util import degree"),
            "lib/util.py": WRONG,
            "lib/other.py": "",
        }
    )
    case = json.loads(cli("fuzz p.py:P --cases 5 --json")[1])["counterexample"]["file"]
    assert set(json.loads(Path(case).read_text())["definition"]["sources"]) == {"p.py", "lib/util.py"}
    write({"lib/util.py": RIGHT})
    assert (cli(f"replay {case}")[0], cli(f"replay {case} --saved")[0]) == (0, 1)


@pytest.fixture
def second_thread():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    yield
    done.set()
    thread.join()


def nothing(*arguments):
    return set()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "patch"),
    [
        (nx, "maximal_matching", lambda graph: set()),
        (nx, "maximal_matching", wraps(nx.maximal_matching)(lambda graph: set())),
        (nx, "maximal_matching", partial(nothing, 1)),
        (nx, "maximal_matching", mock.Mock(return_value=set())),
        (nx, "maximal_matching", nx.selfloop_edges),
        (nx.Graph, "edges", property(lambda graph: nothing)),
        (math, "tau", 0.0),
    ],
    ids=["lambda", "wraps", "partial", "mock", "another of the library", "method", "constant"],
)
def test_a_patch_of_a_library_counts_beside_a_thread(second_thread, monkeypatch, owner, name, patch):
    def solve(graph, seed):
        return list(nx.maximal_matching(graph)) if math.tau else []

    monkeypatch.setattr(owner, name, patch)
    campaign = failure_of(nodecap.assert_holds, "matching", nodecap.Case(2, [(0, 1, 1)]), solve)
    assert campaign.counterexample.finding.check == "matching.maximal"


def holding_what_cannot_be_pickled():
    generator = (number for number in ())
    return lambda members: list(generator)


@pytest.mark.parametrize(
    "patch", [lambda members: members[:0], holding_what_cannot_be_pickled()], ids=["slice", "generator"]
)
def test_a_patch_of_ones_own_module_counts_beside_a_thread(second_thread, monkeypatch, patch):
    write({"own_module.py": "def kept(members): return members\ndef solve(graph, seed): return kept([0])"})
    monkeypatch.syspath_prepend(".")
    monkeypatch.delitem(sys.modules, "own_module", raising=False)
    module = importlib.import_module("own_module")
    assert nodecap.assert_holds("mis", nodecap.Case(1), module.solve)
    module.kept = patch
    assert not failure_of(nodecap.assert_holds, "mis", nodecap.Case(1), module.solve)
