"""No user's code hangs `fuzz` or `verify`, and a limit of ours or a signal is not its fault."""

import json
from pathlib import Path

import networkx as nx
import pytest
from helpers import failure_of

import nodecap
from nodecap.processes.sandbox import limits
from nodecap.proving import attempting

PROBLEM = """
import os, signal, time
import nodecap

def once():
    return not os.path.exists("once") and not open("once", "w").close()

async def program(node):
    {program}
    return 0

def check(graph, answer):
    {check}

ZERO = {{"zero": lambda g, output: all(output[u] == 0 for u in g.nodes)}}
P = nodecap.Problem("p", program, check, ensures=ZERO, {more})
"""


def write(program="pass", check="pass", more=""):
    Path("p.py").write_text(PROBLEM.format(program=program, check=check, more=more))


@pytest.fixture
def short_limits(monkeypatch):
    """A run is given up after two seconds."""
    monkeypatch.setattr(limits, "LEAST_TIMEOUTS_FOR_A_RUN", 0.5)
    monkeypatch.setattr(limits, "MOST_TIMEOUTS_FOR_A_RUN", 0.5)
    monkeypatch.setattr(attempting, "LIMITS", limits.Limits(0.5, longest=2))


@pytest.mark.slow
@pytest.mark.parametrize(
    "parts",
    [
        {"check": "while True: pass"},
        {"check": "sum(range(10**15))"},
        {"more": "requires={'never': lambda g: time.sleep(600)}"},
    ],
    ids=["check", "check in compiled code", "requires"],
)
def test_a_function_of_the_problem_that_never_returns(cli, short_limits, parts):
    write(**parts)
    status, _, err = cli("fuzz p.py:P --seconds 1")
    assert status == 2 and "of p" in err and "does not return" in err


@pytest.mark.slow
def test_a_run_that_goes_on_for_ever_at_one_size(short_limits):
    write("while node.n == 4: time.sleep(0.01); await node.next_round()")
    found = failure_of(nodecap.fuzz, "p.py:P", cases=40).counterexample
    assert (found.finding.check, found.case.n) == ("run.hang", 4)


@pytest.mark.slow
def test_a_run_that_is_only_slow_is_left_out(short_limits):
    write("for _ in range(10 * (node.n > 1)): time.sleep(0.02); await node.next_round()")
    campaign = nodecap.fuzz("p.py:P", cases=12)
    assert campaign.cases and campaign.coverage.too_slow_at


@pytest.mark.slow
def test_no_verdict_if_no_run_ends(cli, short_limits):
    write("while True: time.sleep(0.01); await node.next_round()")
    status, _, err = cli("fuzz p.py:P --seconds 1")
    assert status == 2 and "no other has ended" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        "while True: await node.next_round()",
        # Only the runs that inference makes have this size.
        "x = 0\n    while await nodecap.anyone(node, x < 2):"
        " x += 1 + 0 * sum(1 for _ in range(10**15 * (node.n == 8)))\n    return x - 2",
    ],
    ids=["rounds without end", "a round without end"],
)
def test_a_run_that_does_not_end_is_neither_proved_nor_a_refutation(short_limits, program):
    write(program)
    result = nodecap.verify("p.py:P", seconds=1)
    assert result.verdict == "unproved" and "did not finish" in result.reason


@pytest.mark.slow
def test_only_a_budget_of_the_users_refutes():
    write("for _ in range(60_000): await node.next_round()", more="requires={'few': lambda g: g.n <= 2}")
    assert nodecap.verify("p.py:P").verdict == "proved"
    assert nodecap.verify("p.py:P", parameters=nodecap.Parameters(round_budget=99)).verdict == "refuted"


@pytest.mark.slow
def test_a_check_that_never_returns_on_a_wrong_answer_leaves_the_proof(short_limits):
    write(check="while any(answer.values()): sum(range(10**15))")
    Path("p.py").write_text(Path("p.py").read_text().replace("== 0 for", ">= 0 for"))
    result = nodecap.verify("p.py:P")
    assert result and "the check did not finish" in result.warnings[-1]


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT", "SIGUSR1"])
def test_a_signal_to_the_sandbox_is_no_finding(name):
    write(f"if node.n == 5 and once(): os.kill(os.getpid(), signal.{name})")
    assert nodecap.fuzz("p.py:P", cases=30) and Path("once").exists()


@pytest.mark.parametrize(
    "program", ["{}", "try: {}\n    except BaseException: return 1"], ids=["plain", "caught"]
)
def test_a_signal_to_a_sweeps_worker_interrupts_it(cli, program):
    write(
        program.format("os.kill(os.getpid(), signal.SIGTERM)"),
        "return 'no' if any(answer.values()) else None",
    )
    status, _, err = cli("sweep p.py:P --families path --sizes 2")
    assert (status, err) == (130, "") and len(Path("sweep.csv").read_text().splitlines()) == 1


@pytest.mark.parametrize(
    "command", ["fuzz p.py:P --cases 5", pytest.param("verify p.py:P", marks=pytest.mark.slow)]
)
def test_a_problem_that_lacks_its_inputs_is_bad_input(cli, command):
    write("abs(node.input)")
    status, _, err = cli(command)
    assert status == 2 and "no strategy `inputs`" in err


def test_another_none_is_still_a_finding(cli):
    write("abs(node.input or None)")
    assert json.loads(cli("fuzz p.py:P --cases 5 --json")[1])["counterexample"]["check"] == "run.crash"


@pytest.mark.slow
def test_a_users_problem_is_not_tried_on_no_nodes():
    async def largest(node):
        return node.id == node.n - 1

    def one_leader(graph, answer):
        return None if sum(answer.values()) == 1 else "no leader"

    assert 0 not in nodecap.fuzz(nodecap.Problem("p", largest, one_leader), cases=60).coverage.sizes
    wrong = nodecap.Problem("p", largest, lambda graph, answer: "no")
    assert failure_of(nodecap.fuzz, wrong, cases=5).counterexample.case.n == 1
    assert 0 in nodecap.fuzz("coloring", lambda graph, seed: nx.greedy_color(graph), cases=60).coverage.sizes
