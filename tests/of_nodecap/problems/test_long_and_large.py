"""A problem may take many rounds and give huge numbers. A strategy of its own may never return."""

import json
import sys
from pathlib import Path

import networkx as nx
import pytest
from helpers import failure_of
from hypothesis import strategies as st

import nodecap
from nodecap import Case, CheckerError, Parameters, Problem
from nodecap.base.big_integers import all_digits
from nodecap.cases.instances import drawn_instances
from nodecap.problems.inputs import pool_of
from nodecap.processes.alarm import each_call_within


def anything(graph, answer):
    return None


def forever(*arguments):
    while True:
        pass


ENDLESS = {
    "map": st.integers().map(forever),
    "filter": st.integers().filter(forever),
    "flatmap": st.integers().flatmap(forever),
    "composite": st.composite(lambda draw: forever(draw(st.integers())))(),
    "a later value": st.integers(0, 9).map(lambda u: forever() if u == 7 else nx.path_graph(2)),
}


@pytest.mark.parametrize("strategy", ENDLESS.values(), ids=ENDLESS)
def test_an_endless_strategy_is_a_fault_of_the_problem(strategy):
    for draw in (lambda: pool_of(strategy, 0), lambda: next(drawn_instances(strategy, Parameters(), 0))):
        with pytest.raises(CheckerError, match=r"^a strategy .* does not return"), each_call_within(0.05):
            draw()


async def sleeps_long(node):
    await node.sleep_until(60_000)
    return 0


async def endless_on_three(node):
    while node.n >= 3:
        await node.sleep_until(node.round + 10_000)
    return await sleeps_long(node)


@pytest.mark.slow
def test_a_run_that_ends_after_our_budget_is_judged_as_usual():
    slow = Problem("slow", sleeps_long, anything)
    assert nodecap.fuzz(slow, cases=3) and nodecap.assert_holds(slow, Case(2))
    wrong = Problem("slow", sleeps_long, lambda graph, answer: "it is wrong")
    assert failure_of(nodecap.assert_holds, wrong, Case(2)).counterexample.finding.check == "slow.answer"
    tight = Case(2, parameters=Parameters(round_budget=59_000))
    assert failure_of(nodecap.assert_holds, slow, tight).counterexample.finding.check == "run.round-budget"


@pytest.mark.slow
def test_an_endless_run_is_found_and_never_shrunk_to_a_long_one():
    found = failure_of(nodecap.fuzz, Problem("slow", endless_on_three, anything), cases=30).counterexample
    assert found.case.n == 3 and "within 1,003,000 rounds" in found.finding.reason


HUGE = """
import nodecap
async def program(node):
    node.emit(nodecap.PhaseEnded("huge", 1, {1 << 20_000: 1 << 20_000}))
    return [(1 << 20_000) + node.id // 2]
RIGHT = nodecap.Problem("huge", program, lambda graph, answer: None)
WRONG = nodecap.Problem("huge", program, lambda graph, answer: "it is wrong")
"""


def test_an_output_of_thousands_of_digits_is_shown(cli):
    Path("huge.py").write_text(HUGE)
    limit = sys.get_int_max_str_digits()
    assert "3 outputs, 2 different" in cli("run huge.py:RIGHT path:3")[1]
    status, out, _ = cli("run huge.py:RIGHT path:3 --json --trace t.jsonl")
    with all_digits():
        assert status == 0 and json.loads(out)["answer"]["0"] == [1 << 20_000]
    assert cli("report huge.py:RIGHT path:3")[0] == 0 and sys.get_int_max_str_digits() == limit


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["", "--json"])
def test_and_so_is_a_finding_that_has_one(cli, flag):
    Path("huge.py").write_text(HUGE)
    assert cli(f"fuzz huge.py:WRONG --cases 3 {flag}")[0] == 1
    [case] = Path("counterexamples").iterdir()
    assert cli(f"replay {case}")[0] == cli(f"report {case}")[0] == 1
