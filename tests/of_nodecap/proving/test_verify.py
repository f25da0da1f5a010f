"""`verify` as a user meets it."""

import json
from pathlib import Path

import pytest
import z3
from helpers import ROOT

import nodecap
from nodecap import InputError

RULES = """
import nodecap
from nodecap import MIN, OR

def first_candidate(node, phase, candidates):
    return min(candidates)

def wrong_far_away(own, lowest):
    return lowest is None or own < lowest or own[1] == 10**6

def huge(node, phase):
    return node.coin("mis", phase) << 500, node.id

def same_peel(own, blue, trials_of):
    return nodecap.peel(own, blue, trials_of)

async def other_names_and_a_bug(node):
    trees = await nodecap.broadcast_trees(node)
    member, alive = False, True
    while await nodecap.anyone(node, alive):
        lowest = await nodecap.multi_aggregate(node, trees, MIN, (node.id,) if alive else None)
        joins = alive and (lowest is None or (node.id,) < lowest or node.id == 10**6)
        covered = await nodecap.multi_aggregate(node, trees, OR, (1,) if joins else None)
        member, alive = member or joins, alive and not joins and not covered
    return member

async def zero(node):
    return 0

def check(graph, answer):
    return None if set(answer.values()) <= {1} else "it is not 1"

unspecified = nodecap.Problem("unspecified", zero, lambda graph, answer: None)
weak = nodecap.Problem("weak", zero, check, ensures={"anything": lambda output: True})
"""


@pytest.fixture(autouse=True)
def files(in_a_directory_of_its_own):
    Path("rules.py").write_text(RULES)


def verified(cli, words, seconds=0.5):
    status, out, _ = cli(f"verify {words} --seconds {seconds} --json")
    result = json.loads(out)
    assert status == (result["verdict"] != "proved")
    return result


@pytest.mark.slow
def test_a_right_stand_in_is_proved_and_its_obligations_stand_alone(cli):
    result = verified(cli, "matching --replace matching_proposal=rules.py:first_candidate --export smt")
    assert result["verdict"] == "proved" and {o["status"] for o in result["obligations"]} == {"proved"}
    assert (
        any("verify orientation" in words for words in result["assumes"])
        and "probability 1" not in result["termination"]
    )
    assert result["real_runs"]["steps"] >= 3 and "counterexample" not in result
    files = sorted(Path("smt").iterdir())
    solver = z3.Solver()
    solver.from_file(str(files[-1]))
    assert len(files) == len(result["obligations"]) and solver.check() == z3.unsat


@pytest.mark.slow
def test_a_refuted_variant_has_a_smallest_state_and_a_case_that_replays(cli):
    result = verified(cli, f"mis {ROOT}/examples/variants.py:short_priorities_without_ids", 300)
    [state] = [o["state"] for o in result["obligations"] if o["status"] == "broken"]
    assert (state["n"], len(state["edges"]), state["variables"]["next_in_set"]) == (2, 1, [True, True])
    assert result["verdict"] == "refuted" and cli(f"replay {result['counterexample']['file']}")[0] == 1


@pytest.mark.parametrize(
    ("words", "verdict", "reason"),
    [
        ("mis --replace mis_joins=rules.py:wrong_far_away", "unproved", "keeps independent"),
        ("mis rules.py:other_names_and_a_bug", "unproved", "has no invariant; no condition that was guessed"),
        ("orientation --replace peel=rules.py:same_peel", "unproved", "a stand-in for peel"),
        ("rules.py:unspecified", "unproved", "nothing to prove"),
        ("mis --replace mis_priority=rules.py:huge", "refuted", "do not cover"),
        ("rules.py:weak", "refuted", "do not cover"),
    ],
)
@pytest.mark.slow
def test_why_there_is_no_proof(cli, words, verdict, reason):
    result = verified(cli, words)
    assert result["verdict"] == verdict and reason in result["reason"]
    assert ("counterexample" in result) == (verdict == "refuted")


def test_bad_input(cli):
    for words in (
        "nonsense",
        "mis --seconds 0",
        "orientation --replace mis_joins=rules.py:wrong_far_away",
    ):
        assert cli(f"verify {words}")[0] == 2
    with pytest.raises(InputError, match="ensures must be"):
        nodecap.Problem("p", nodecap.barrier, lambda graph, answer: None, ensures={"a": True})
    with pytest.raises(ValueError, match="must be a function"):
        nodecap.invariant(a="x > 0")


@pytest.mark.slow
def test_a_closure_in_python_is_proved_and_shows_itself():
    step = 2

    @nodecap.invariant(even=lambda g, k: all(k[u] % 2 == 0 for u in g.nodes))
    async def climb(node):
        k = 0
        while await nodecap.anyone(node, k < node.id):
            k += step
        return k

    problem = nodecap.Problem(
        "climb",
        climb,
        lambda graph, answer: None,
        ensures={"high": lambda g, output: all(output[u] >= u for u in g.nodes)},
    )
    result = nodecap.verify(problem)
    assert result and repr(result) == "<Verification climb, its own program: proved>"
    assert "climb/keeps even" in result._repr_html_() and result.terminates


COUNTING_BFS = """
from itertools import count
from nodecap import MIN, anyone, broadcast_trees, multi_aggregate

async def bfs(node, source):
    trees = await broadcast_trees(node)
    active = node.id == source
    visit = (0, None) if active else None
    for phase in count(1):
        heard = await multi_aggregate(node, trees, MIN, (node.id,) if active else None)
        active = visit is None and heard is not None
        if active:
            visit = phase, heard[0]
        if not await anyone(node, active):
            return visit
"""


@pytest.mark.slow
def test_the_export_is_of_the_lines_that_gave_the_proof(cli):
    Path("counting.py").write_text(COUNTING_BFS)
    assert verified(cli, "bfs counting.py:bfs --export smt")["verdict"] == "proved"
    [file] = Path("smt").glob("*at-first-frontier*")
    solver = z3.Solver()
    solver.from_file(str(file))
    assert solver.check() == z3.unsat
