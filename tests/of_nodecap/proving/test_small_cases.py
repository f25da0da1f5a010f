"""`verify --up-to`: every small case is covered, and what is not is said."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, sampled, wait_for

import nodecap

PROGRAMS = ROOT / "tests/of_nodecap/proving/programs"

PROBLEM = """
import os
import networkx as nx
from hypothesis import strategies as st
import nodecap

async def program(node):
    {}

def check(graph, answer):
    return None if {} else "wrong"

P = nodecap.Problem("p", program, check, {})
"""
MILLION = "inputs=st.integers(0, 10**6)"


def verified(program, more="", check="all(answer.values())", up_to=2, **options):
    Path("p.py").write_text(PROBLEM.format(program, check, more))
    return nodecap.verify("p.py:P", up_to=up_to, **options)


# By name: a slip, and the least size at which it shows.
SLIPS = {
    "ring_leader": ("message.payload > own:", "message.payload[0] > own[0]:", 2),
    "clustering": ("range(cap + 1)", "range(cap)", 1),
    "coreness": ("k = max(k, lowest)", "k = lowest", 3),
    "prefix_sums": ("range(node.log_n)", "range(node.n.bit_length() - 1)", 3),
    "cole_vishkin": ("for c in (5, 4, 3)", "for c in (5, 4)", 4),
    "wide_tree": ("depth(node.n - 1, k) - depth(node.id, k)", "0", 2),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SLIPS)
def test_a_program_is_checked_and_a_slip_in_it_refuted(name):
    subject = ["aggregate_and_broadcast", "p.py:wide"] if name == "wide_tree" else ["p.py:P"]
    source, (right, wrong, size) = (PROGRAMS / f"{name}.py").read_text(), SLIPS[name]
    Path("p.py").write_text(source)
    result = nodecap.verify(*subject, up_to=4)
    assert (result.verdict, result.small.nodes) == ("checked", 4)
    Path("p.py").write_text(source.replace(right, wrong))
    result = nodecap.verify(*subject, up_to=4, seconds=600)
    assert (result.verdict, result.small.nodes) == ("refuted", size - 1)
    with pytest.raises(nodecap.FuzzFailure):
        nodecap.replay(result.counterexample.file)


@pytest.mark.parametrize(
    ("program", "more", "check"),
    sampled(
        [
            ("return node.input * 3 != 2_333_331", MILLION, "p.answer"),
            ("return node.input not in {777_777}", MILLION, "p.answer"),
            ("return int(node.input) != 777_777", MILLION, "p.answer"),
            (
                "return node.input != (1234, True)",
                "inputs=st.tuples(st.integers(0, 9999), st.booleans())",
                "p.answer",
            ),
            ("return all(node.weight(v) != 123_456_789 for v in node.neighbors)", "", "p.answer"),
            ("return node.coin('c') % 10**6 != 777_777", "", "p.answer"),
            ("return node.coin('c') / 2**64 > 1e-7", "", "p.answer"),
            (
                "node.send(0, (node.input * 2**93,)); return True",
                "inputs=st.integers(0, 1024)",
                "message.size",
            ),
            (
                "await nodecap.maximum(node, node.input << 91); return True",
                "inputs=st.integers(0, 1024)",
                "message.size",
            ),
            ("node.send(node.input // 10**6 * 2); return True", MILLION, "message.form"),
            (
                "[node.send(0) for _ in range(9 * (node.input == 4321))]; return True",
                MILLION,
                "capacity.send",
            ),
            (
                "await node.sleep_until(9 * (node.input == 4321)); return True",
                f"{MILLION}, rounds=lambda g: 3",
                "rounds.theorem",
            ),
            (
                "await nodecap.barrier(node); await node.sleep_until(99 * (node.input == 4321)); return True",
                f"{MILLION}, rounds=lambda g: 50",
                "rounds.theorem",
            ),
            ("return 1 + 1 // (node.input - 4321) ** 2", MILLION, "run.crash"),
        ],
        7,
    ),
)
def test_a_bug_that_needs_one_exact_value_is_found(program, more, check):
    result = verified(program, more)
    assert (result.verdict, result.counterexample.finding.check) == ("refuted", check)


@pytest.mark.slow
def test_a_second_coin_is_left_out_unless_it_is_asked_for():
    program = "return node.coin('c', 0) < 0 or node.coin('c', 1) % 1000 != 777"
    assert "later coins" in verified(program).small.leaves_out[0]
    assert verified(program, coins=2).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    ["return node.coin('c') != 5", "return node.coin('c') % 2**20 != 5 or node.coin('d') % 2**20 != 7"],
)
def test_coins_that_are_too_rare_are_left_out(program):
    result = verified(program, up_to=1)
    assert result.verdict == "checked" and "2^-30 or less" in result.small.leaves_out[-1]


@pytest.mark.parametrize(
    ("program", "check", "more", "runs"),
    sampled(
        [
            ("return True", "all(answer[u] for u in graph)", "rounds=lambda g: g.n + g.log_n", 3),
            ("return len(node.neighbors) < 9", "True", "", 11),
            ("return True", "graph.number_of_edges() < 9", "", 11),
            ("return True", "all(len(graph[u]) < 9 for u in graph)", "", 11),
            ("return True", "True", "rounds=lambda g: g.m", 11),
            ("return True", "True", "requires={'any': lambda g: g.max_degree < 9}", 11),
            ("try: node.weight(0)\n    except ValueError: pass", "True", "", 11),
        ],
        7,
    ),
)
def test_one_graph_stands_for_all_only_if_no_edge_is_read(program, check, more, runs):
    assert verified(program, more, check, up_to=3).small.runs == runs


@pytest.mark.slow
def test_an_unknown_has_the_type_of_an_int():
    assert verified("return type(node.input) is int and isinstance(int, type)", MILLION).verdict == "checked"
    assert verified("return type(node.input) is not int or node.input != 5", MILLION).verdict == "refuted"


@pytest.mark.slow
def test_code_that_tells_an_unknown_from_an_int_is_never_checked():
    result = verified("return not hasattr(node.input, 'path')", MILLION)
    assert result.verdict == "unproved" and "otherwise with unknown numbers" in result.reason


@pytest.mark.slow
def test_a_hash_of_a_coin_is_said_to_be_left_out():
    assert any("splitmix" in words for words in nodecap.verify("matching", up_to=3).small.leaves_out)


@pytest.mark.slow
def test_a_failure_outside_the_strategy_is_shown_and_refutes_nothing():
    even = "inputs=st.integers(0, 50).map(lambda half: 2 * half)"
    result = verified("return node.input % 2 == 0", even, seconds=2)
    assert (
        result.verdict == "unproved"
        and "`requires`" in result.reason
        and result.counterexample.case.inputs[0] % 2
    )
    condition = "requires={'even': lambda g: all(g.input(u) % 2 == 0 for u in g.nodes)}"
    assert verified("return node.input % 2 == 0", f"{even}, {condition}").verdict == "checked"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "source", "steps", "size"),
    [
        ("mis", "def f(own, lowest): return lowest is None or own[0] <= lowest[0]", ["mis_joins"], 2),
        ("mst", "def f(u, v, weight, n): return (weight - 1) * n * n + u * n + v", ["edge_key"], 3),
        ("mst", "def f(graph, seed): return nx.minimum_spanning_tree(graph, weight=None)", [], 3),
        ("bfs", "def f(graph, seed, source): return {0: (0, None)}", [], 2),
    ],
)
def test_steps_and_plain_functions(problem, source, steps, size):
    Path("v.py").write_text(f"import networkx as nx\n{source}")
    options = {"replace": dict.fromkeys(steps, "v.py:f")} if steps else {"variant": "v.py:f"}
    result = nodecap.verify(problem, up_to=3, **options)
    assert (result.verdict, result.small.nodes) == ("refuted", size - 1)


@pytest.mark.slow
def test_a_right_function_is_checked_for_all_weights():
    Path("v.py").write_text(
        "import networkx as nx\ndef f(graph, seed): return nx.minimum_spanning_tree(graph)"
    )
    assert nodecap.verify("mst", "v.py:f", up_to=3).verdict == "checked"


@pytest.mark.slow
def test_a_primitive_that_is_wrong_for_one_value_is_refuted_by_a_case_that_replays():
    Path("v.py").write_text(
        "import nodecap\nasync def f(node, function, value):\n"
        "    value = None if value == (654_321,) else value\n"
        "    return await nodecap.STEPS['aggregate_and_broadcast'](node, function, value)"
    )
    found = nodecap.verify("aggregate_and_broadcast", "v.py:f", up_to=2).counterexample
    assert "654321" in found.file.read_text()
    with pytest.raises(nodecap.FuzzFailure):
        nodecap.replay(found.file)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("mis --up-to 0", "at least 1"),
        ("mis --up-to 2 --export d", "attempts none"),
        (f"{PROGRAMS}/cole_vishkin.py:P --up-to 2", "no case of up to 2 nodes keeps"),
        ("mis --up-to 2 --replace merges=v.py:f", "no case called the step"),
    ],
    ids=["no size", "export", "no case", "unused step"],
)
def test_a_check_of_nothing_is_no_pass(cli, arguments, cause):
    Path("v.py").write_text("def f(own, other): return True")
    status, _, err = cli(f"verify {arguments}")
    assert status == 2 and cause in err


@pytest.mark.slow
def test_jobs_cover_the_same(cli):
    first, second = (
        json.loads(cli(f"verify {PROGRAMS}/coreness.py:P --up-to 4 --json --jobs {jobs}")[1])
        for jobs in (1, 2)
    )
    assert first == second and (first["verdict"], first["small"]["runs"]) == ("checked", 75)


@pytest.mark.slow
def test_it_says_how_far_it_has_come():
    program = "while node.n == 3: open('there', 'w').close(); await node.next_round()\n    return True"
    result = verified(program, "parameters={'round_budget': 10**9}", up_to=3, seconds=5)
    assert result.verdict == "unproved" and result.small.nodes <= 2 and "the time is up" in result.reason
    Path("there").unlink(missing_ok=True)
    command = [sys.executable, "-m", "nodecap", "verify", "p.py:P", "--up-to", "3"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    wait_for(Path("there").exists)
    process.send_signal(signal.SIGINT)
    assert "all cases of up to 2 nodes pass" in process.communicate()[0] and process.returncode == 130


@pytest.mark.slow
def test_a_plain_verify_does_this_first(cli):
    Path("p.py").write_text(PROBLEM.format("return node.input != 777_777", "all(answer.values())", MILLION))
    status, out, err = cli("verify p.py:P")
    assert status == 1 and out.splitlines()[:3] == ["p, its own program: refuted", "", "p.answer: wrong"]
    Path("p.py").write_text(PROBLEM.format("return True", "True", ""))
    status, out, err = cli("verify p.py:P --seconds 1")
    assert status == 1 and "all cases of up to 6 nodes pass" in out and "has no `ensures`" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    "check", ["all(x % 2 == 0 for x in answer.values())", "all(1 // (1 - x % 2) for x in answer.values())"]
)
def test_a_check_that_fails_or_crashes_outside_the_strategy_costs_no_proof(check):
    more = "inputs=st.integers(0, 50).map(lambda half: 2 * half), "
    more += "ensures={'own': lambda g, output: all(output[u] == g.input(u) for u in g.nodes)}"
    assert verified("return node.input", more, check, up_to=None).verdict == "proved"


@pytest.mark.slow
def test_a_likely_failure_is_not_taken_for_rare_though_the_solver_chose_its_edge():
    assert verified("return not 0.33 <= node.coin('c') / 2**64 < 0.34").verdict == "refuted"
    both = "a, b = node.coin('a'), node.coin('b'); return (a + b) % 100_003 != 0"
    assert verified(both, seconds=3).verdict != "checked"


@pytest.mark.slow
def test_two_coincidences_are_rare_together():
    result = verified("return node.coin('a') >> 40 != 5 or node.coin('b') >> 40 != 7")
    assert result.verdict == "checked" and "2^-30 or less" in result.small.leaves_out[-1]


@pytest.mark.slow
def test_the_weights_vary_if_only_the_check_reads_them():
    Path("v.py").write_text(
        "import networkx as nx\ndef f(graph, seed): return nx.maximum_spanning_tree(graph)"
    )
    result = nodecap.verify("mst", "v.py:f", up_to=3, parameters=nodecap.Parameters(weights="ranks"))
    assert result.verdict == "refuted" and any("all seeds" in words for words in result.small.leaves_out)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("import numpy; return bool(numpy.array([node.input])[0] ** 4 >= 0)", "NumPy"),
        ("gap = 5; return node.input is not gap", "`is`"),
    ],
)
def test_what_asks_an_unknown_no_question_is_never_covered_in_silence(program, words):
    result = verified(program, MILLION, up_to=1)
    assert result.verdict != "checked" or any(words in line for line in result.small.leaves_out)
    assert (
        verified("return type(node.input) is int and node.input is not None", MILLION).small.leaves_out == []
    )


@pytest.mark.slow
def test_a_program_that_goes_by_the_round_is_tried_on_the_network():
    assert verified("await nodecap.maximum(node, 1); return node.round < 4", up_to=4).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        "aggregate(node, shared, nodecap.SUM, {(node.input % node.n, 0): (1,)})",
        "set_up_trees(node, shared, [node.input % node.n])",
    ],
)
def test_an_input_may_name_a_group(call):
    program = f"shared = await nodecap.share_randomness(node); await nodecap.{call}; return True"
    assert verified(program, MILLION).verdict == "checked"
