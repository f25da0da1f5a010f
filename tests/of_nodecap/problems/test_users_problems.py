"""A user's problem through every command, and what is told apart from a finding."""

import ast
import json
import sys
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT, assert_fits_schema, failure_of
from hypothesis import strategies as st

import nodecap
from nodecap import Case, CheckerError, InputError, Parameters, Problem
from nodecap.processes.sandbox import isolation

SUMS = """
from hypothesis import strategies as st
import nodecap

async def total(node):
    print("noise")
    [everything] = await nodecap.aggregate_and_broadcast(node, nodecap.SUM, (sum(node.input),))
    node.emit(nodecap.PhaseEnded("sums", 1, everything))
    return [everything, sum(map(node.weight, node.neighbors))]

async def forgets_large_inputs(node):
    everything, own = await total(node)
    return everything - (node.input[0] >= 70), own

async def slowly(node):
    await node.sleep_until(9)
    return await total(node)

def centrally(graph, seed):
    everything = sum(sum(pair) for _, pair in graph.nodes(data="input"))
    return {u: [everything, graph.degree(u, "weight")] for u in graph}

def check(graph, answer):
    return None if answer == centrally(graph, 0) else "a sum is wrong"

sums = nodecap.Problem(
    "sums", total, check, st.tuples(st.integers(0, 99), st.just(1)), lambda g: 2 * g.log_n + 8, centrally,
    {"agreed": lambda graph, states: None if len(set(states.values())) == 1 else "they differ"},
)
"""
CLIENT = """
import json, sys
for line in sys.stdin:
    case = json.loads(line)
    total = sum(a % int(sys.argv[1]) + b for a, b in case["inputs"])
    answer = {u: [total, sum(w for *ends, w in case["edges"] if u in ends)] for u in range(case["n"])}
    print(json.dumps({"answer": answer}), flush=True)
"""


@pytest.fixture(autouse=True)
def files(in_a_directory_of_its_own):
    Path("sums.py").write_text(SUMS)
    Path("client.py").write_text(CLIENT)
    Path("g.txt").write_text("a b 10\nb c 25\n")
    Path("in.json").write_text('{"c": [3, 0], "a": [1, 0], "b": [2, 0]}')


async def degree(node):
    return len(node.neighbors)


def degrees_are_right(graph, answer):
    return None if answer == dict(graph.degree) else "a degree is wrong"


DEGREES = Problem("degrees", degree, degrees_are_right)


def test_run_and_check(cli):
    status, out, _ = cli("run sums.py:sums g.txt --inputs in.json --trace t --json")
    run = json.loads(out)
    assert (status, run["problem"], run["answer"]) == (0, "sums", {"a": [6, 10], "b": [6, 35], "c": [6, 25]})
    assert {"sums.answer", "sums.agreed", "rounds.theorem"} <= {check["name"] for check in run["checks"]}
    assert_fits_schema("answer", run["answer"], "outputs")
    header = json.loads(Path("t").read_text().splitlines()[0])
    assert_fits_schema("trace", header)
    assert header["inputs"] == [[1, 0], [2, 0], [3, 0]]

    Path("run.json").write_text(out)
    Path("bare.json").write_text(json.dumps(run["answer"]))
    Path("short.json").write_text('{"a": [6, 10]}')
    answers = (
        "run.json",
        "bare.json --inputs in.json",
        "bare.json",
        "short.json",
        "bare.json --skip sums.answer",
    )
    assert [cli(f"check sums.py:sums g.txt {answer}")[0] for answer in answers] == [0, 0, 1, 1, 0]


def test_drawn_inputs_follow_the_seed_on_both_engines(cli):
    network, twin, other = (
        json.loads(cli(f"run sums.py:sums karate --json {flags}")[1])
        for flags in ("", "--engine sequential", "--seed 1")
    )
    assert network["answer"] == twin["answer"] and network["inputs"] == twin["inputs"] != other["inputs"]
    assert len({pair[0] for pair in network["inputs"].values()}) > 10


def test_inputs_come_from_a_graphs_nodes():
    graph = nx.path_graph("ab")
    nx.set_node_attributes(graph, {"a": [1, 2], "b": (3, 4)}, "input")
    assert nodecap.solve("sums.py:sums", graph).answer == {"a": (10, 1), "b": [10, 1]}
    del graph.nodes["b"]["input"]
    with pytest.raises(InputError, match="'b' has no input"):
        nodecap.solve("sums.py:sums", graph)


def test_a_program_is_judged_by_the_inputs_that_it_was_given():
    async def empties(node):
        node.input.clear()
        return 0

    problem = Problem("sizes", empties, lambda graph, answer: "wrong" * bool(graph.nodes[0]["input"]) or None)
    assert not nodecap.solve(problem, nx.empty_graph(1), inputs={0: {"a": 1}})


@pytest.mark.slow
def test_fuzz_shrinks_the_inputs_and_the_case_replays_without_its_file(cli):
    assert cli("fuzz sums.py:sums --cases 20 --jobs 2")[0] == 0
    status, out, _ = cli("fuzz sums.py:sums sums.py:forgets_large_inputs --cases 20 --json")
    found = json.loads(out)["counterexample"]
    assert (status, found["check"], found["n"], found["inputs"]) == (1, "sums.answer", 1, [[70, 1]])
    assert_fits_schema("case", json.loads(Path(found["file"]).read_text()))
    exec(found["test"], namespace := {})
    failure_of(namespace["test_sums_answer"])
    Path("mended.py").write_text(SUMS)
    Path("sums.py").unlink()
    commands = "replay {} --saved", "report {} --saved", "replay {} mended.py:total --saved"
    assert [cli(command.format(found["file"]))[0] for command in commands] == [1, 1, 0]


@pytest.mark.slow
def test_compare_sends_inputs_and_real_weights(cli):
    client = f"-- {sys.executable} client.py"
    assert cli(f"compare sums.py:sums --exact --cases 30 --graph g.txt {client} 100")[0] == 0
    status, out, _ = cli(f"compare sums.py:sums --cases 30 --json {client} 64")
    found = json.loads(out)["counterexample"]
    assert (status, found["inputs"], cli(f"replay {found['file']} --saved")[0]) == (1, [[64, 1]], 1)

    Path("sums.py").write_text(
        SUMS.replace('None if answer == centrally(graph, 0) else "a sum is wrong"', "None")
    )
    outcomes = [cli(f"compare sums.py:sums {flag} --cases 30 {client} 64") for flag in ("", "--exact")]
    assert outcomes[0][0] == 0 and "oracle.mismatch" in outcomes[1][1]


@pytest.mark.slow
def test_a_value_with_a_file_is_saved_and_one_without_is_given_to_replay(cli):
    async def off_by_one(node):
        return len(node.neighbors) + 1

    with_a_file = failure_of(nodecap.fuzz, DEGREES, off_by_one, cases=2).counterexample
    assert json.loads(with_a_file.file.read_text())["definition"]["name"] == "DEGREES"
    without = replace(DEGREES, program=off_by_one)
    with pytest.raises(nodecap.FuzzFailure, match=r"--problem FILE\.py:NAME") as caught:
        nodecap.fuzz(without, cases=2)
    file = caught.value.campaign.counterexample.file
    assert cli(f"replay {file}")[0] == 2 and cli(f"report {file}")[0] == 1
    assert failure_of(nodecap.replay, file, problem=without) is not None and nodecap.replay(
        file, problem=DEGREES
    )


def test_the_bound_and_the_invariants_can_fail():
    def violation(right, wrong):
        Path("sums.py").write_text(SUMS.replace(right, wrong))
        return nodecap.solve("sums.py:sums", nx.path_graph(4)).violation

    assert violation("2 * g.log_n + 8", "g.m").check == "rounds.theorem"
    assert (
        str(violation("1, everything)", "1, node.id)"))
        == "sums.agreed in round 5: after phase 1, they differ"
    )
    assert violation("return [everything", "return [{0.5}").check == "answer.form"
    Path("sums.py").write_text(SUMS.replace('PhaseEnded("sums"', 'PhaseEnded("other"'))
    assert "sums.agreed" in nodecap.solve("sums.py:sums", nx.path_graph(4)).never_fired


def test_a_bound_gets_the_graphs_figures():
    seen = set()

    def bound(g):
        seen.add((g.n, g.log_n, g.m, g.arboricity, g.max_degree, g.depth))
        return 1

    assert nodecap.solve(replace(DEGREES, rounds=bound), nx.lollipop_graph(5, 2))
    assert seen == {(7, 3, 12, 3, 5, 3)}


COMMANDS = [
    "run sums.py:sums g.txt",
    "report sums.py:sums g.txt",
    "fuzz sums.py:sums --cases 3",
    "sweep sums.py:sums --sizes 4 --arboricities 1",
]


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_crash_of_the_program_is_a_finding_and_one_of_the_check_is_not(cli, command):
    Path("sums.py").write_text(SUMS.replace('print("noise")', "1 / 0"))
    assert cli(command)[0] == 1
    Path("sums.py").write_text(SUMS.replace("answer == centrally(graph, 0)", "1 / 0"))
    status, out, err = cli(command)
    assert (status, out) == (2, "") and "the check of sums crashed with ZeroDivisionError" in err
    assert "(sums.py, line 24)" in err


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"check": lambda graph, answer: True}, "returned True"),
        ({"check": lambda graph, answer: False}, "returned False"),
        ({"rounds": lambda g: g.diameter}, "the bound of degrees crashed"),
        ({"rounds": lambda g: float("nan")}, "no number of rounds"),
        ({"inputs": st.integers().map(lambda number: 1 // 0)}, "the strategy"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_the_problem_is_named(part, words):
    with pytest.raises(CheckerError, match=words):
        nodecap.solve(replace(DEGREES, **part), nx.path_graph(2))


@pytest.mark.slow
def test_a_slow_check_is_no_hang_of_the_program_and_an_endless_one_is_no_finding(monkeypatch):
    def slow(graph, answer):
        __import__("time").sleep(0.5)

    assert nodecap.assert_holds(replace(DEGREES, check=slow), Case(0), lambda graph, seed: {}, timeout=0.1)

    monkeypatch.setattr(isolation, "SECONDS_FOR_A_CHECK", 0.3)
    with pytest.raises(CheckerError, match="does not return"):
        endless = Problem("endless", DEGREES.program, lambda graph, answer: __import__("time").sleep(600))
        nodecap.assert_holds(endless, Case(1), timeout=0.1)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"name": "mis"}, "taken"),
        ({"name": "../x"}, "a name is a word"),
        ({"program": lambda: 0}, r"program\(node\)"),
        ({"program": len}, r"async def"),
        ({"check": lambda answer: None}, r"check\(graph, answer\)"),
        ({"rounds": 40}, r"rounds\(g\)"),
        ({"inputs": [1, 2]}, "Hypothesis strategy"),
        ({"invariants": [print]}, "a dict from names"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_part_is_refused_at_once(part, words):
    with pytest.raises(InputError, match=words):
        replace(DEGREES, **part)


@pytest.mark.parametrize(
    ("command", "inputs", "cause"),
    [
        ("run sums.py:total g.txt", "", "no nodecap.Problem 'total'"),
        ("run sums.py:sums g.txt --inputs in.json", "[1, 2, 3]", "must map each node's label"),
        ("run sums.py:sums g.txt --inputs in.json", '{"a": 1, "b": 2}', "'c' has no input"),
        ("run sums.py:sums g.txt --inputs in.json", '{"z": 1}', "'z', which is no node"),
        ("run sums.py:sums g.txt --inputs in.json", '{"a": NaN}', "a finite number"),
        ("run sums.py:sums g.txt --inputs in.json --trace in.json", '{"a": 1, "b": 2, "c": 3}', "overwrite"),
        ("run mis g.txt --inputs in.json", "{}", "have no inputs"),
        ("run barrier g.txt", "", "only fuzz, compare and verify take"),
        ("run sums.py:sums in.json --format edgelist", "a b 2.5", "no whole number"),
    ],
)
def test_bad_input(cli, command, inputs, cause):
    Path("in.json").write_text(inputs)
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_what_needs_a_twin_says_so():
    with pytest.raises(InputError, match="no twin"):
        nodecap.solve(DEGREES, nx.path_graph(2), engine="sequential")
    with pytest.raises(InputError, match="no twin"):
        nodecap.compare(DEGREES, ["cat"], exact=True)


async def bellman_ford(node):
    distance = 0 if node.id == 0 else 10**6
    for _ in range(node.n):
        for v in node.neighbors:
            node.send(v, (distance + node.weight(v),))
        distance = min(distance, *(message.payload[0] for message in await node.next_round()))
    return distance


def test_weights_are_ranks_or_values_and_ranks_by_default_are_told_once(caplog):
    graph = nx.Graph([(0, 1, {"weight": 10}), (1, 2, {"weight": 11.0}), (0, 2, {"weight": 100})])

    def distances(weights):
        return list(
            nodecap.simulate(graph, bellman_ford, parameters=Parameters(weights=weights)).outputs.values()
        )

    assert (distances("values"), distances("ranks")) == ([0, 10, 21], [0, 1, 3])
    nodecap.simulate(graph, degree)
    nodecap.simulate(nx.path_graph(3), bellman_ford)
    nodecap.solve("mst", graph)
    problem = Problem("distances", bellman_ford, lambda graph, answer: None)
    assert nodecap.solve(problem, graph).answer[2] == 21
    assert nodecap.solve(problem, graph, parameters=Parameters(weights="ranks")).answer[2] == 3
    assert caplog.messages == []
    assert distances(None) == [0, 1, 3] and len(caplog.messages) == 1 and "ranks" in caplog.text


def test_the_mst_takes_real_weights_of_at_least_1():
    values, graph = Parameters(weights="values"), nx.Graph([(0, 1, {"weight": 2**31}), (1, 2, {"weight": 5})])
    assert nodecap.solve("mst", graph, parameters=values).weight == 2**31 + 5
    graph[1][2]["weight"] = 0
    with pytest.raises(InputError, match="at least 1"):
        nodecap.solve("mst", graph, parameters=values)


@pytest.mark.parametrize("name", nodecap.PROBLEMS)
def test_the_six_are_values_too(name):
    problem, graph = nodecap.PAPERS_PROBLEMS[name], nx.path_graph(4)
    solution = nodecap.solve(problem, graph, 3)
    assert isinstance(problem, Problem) and solution.answer == problem.twin(graph, 3)
    assert_fits_schema("answer", json.loads(json.dumps(solution.answer)), problem.specification.shape)
    keywords = {"source": 0} if problem.takes_a_source else {}
    outputs = nodecap.simulate(graph, lambda node: problem.program(node, **keywords)).outputs
    assert problem.check(graph, outputs) is None and problem.check(graph, dict.fromkeys(graph, outputs[0]))


def test_no_shared_code_spells_a_problems_name():
    homes = {"invariants/problems.py", "nodecap/problems/paper.py", "nodecap/sweeping/methods.py"}
    homes.add("nodecap/oracle/vectors.py")  # There they are the purposes of coins.
    spelling = {
        path.relative_to(ROOT).as_posix()
        for package in ("invariants", "nodecap")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and node.value in nodecap.PROBLEMS
    }
    assert spelling == homes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "wrong", "size"),
    [("components", "stops_after_log_n_phases", (4, 3)), ("nearest_depot", "trusts_the_first_offer", (3, 3))],
)
def test_the_worked_problems(name, wrong, size):
    file = ROOT / f"examples/{name}.py"
    assert nodecap.fuzz(f"{file}:{name}", cases=15)
    found = failure_of(nodecap.fuzz, f"{file}:{name}", f"{file}:{wrong}", cases=60).counterexample
    assert (found.case.n, len(found.case.edges)) == size


def test_a_forgotten_await_is_named(cli):
    Path("mini.py").write_text(SUMS.replace("= await nodecap", "= nodecap"))
    with pytest.warns(RuntimeWarning, match="never awaited"):
        status, out, _ = cli("run mini.py:sums karate")
    assert status == 1 and "is an `await` missing?" in out


def test_a_wrong_twin_accuses_no_command(cli):
    Path("twin.py").write_text(SUMS.replace("8, centrally,", "8, lambda g, seed: dict.fromkeys(g, -1),"))
    status, _, err = cli(f"compare twin.py:sums --exact --cases 5 -- {sys.executable} client.py 1000")
    assert status == 2 and "the twin of sums fails sums.answer" in err


def test_a_script_that_is_not_there_is_bad_input(cli):
    status, _, err = cli(f"compare sums.py:sums --cases 5 -- {sys.executable} clinet.py")
    assert status == 2 and "there is no clinet.py in" in err
