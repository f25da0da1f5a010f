"""Campaigns: each kind of finding, its file and its test, and what a pass reports."""

import ctypes
import itertools
import json
import os
import random
import sys
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from helpers import assert_fits_schema, failure_of, greedy, sampled

import nodecap
from invariants.judge import judge_answer
from nodecap import Case
from nodecap.cases.workloads import PRIMITIVES
from nodecap.fuzzing.outcome import Counterexample
from nodecap.fuzzing.regression import pytest_source
from nodecap.fuzzing.search.steering import mutated, with_challenger
from nodecap.trials.trial import Trial
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.inspecting import numbers_in
from nodecap.variants.variant import Variant

GREEDY = """
def solve(graph, seed):
    print("noise")
    members = set()
    for u in graph:
        if len(graph) > 10**6:
            return []
        if members.isdisjoint(graph[u]) or len(graph[u]) == 3:
            members.add(u)
    return members
"""
RIGHT_GREEDY = GREEDY.replace(" or len(graph[u]) == 3", "")


def on_a_triangle(misdeed):
    return lambda graph, seed: misdeed() if any(nx.triangles(graph).values()) else greedy(graph)


def swallowing_loop():
    while True:
        try:
            while True:
                pass
        except BaseException:
            pass


@pytest.mark.parametrize(
    ("check", "words", "misdeed"),
    sampled(
        [
            ("run.crash", "ZeroDivisionError", lambda: 1 / 0),
            ("run.crash", "SystemExit", sys.exit),
            ("run.crash", "status 7", lambda: os._exit(7)),
            ("run.crash", "signal 11", lambda: ctypes.string_at(0)),
            ("run.hang", "swallowing_loop", swallowing_loop),
            ("run.hang", "no progress", lambda: time.sleep(1000)),
            (
                "run.memory",
                "test_campaigns.py",
                lambda: [time.sleep(0.002) or b"x" * 10**6 for _ in range(999)],
            ),
            ("answer.form", "a list of nodes", lambda: None),
            ("answer.nodes", "no node 999", lambda: [999]),
        ],
        3,
    ),
)
def test_each_kind_of_finding_is_shrunk_to_its_cause(check, words, misdeed):
    found = failure_of(
        nodecap.fuzz,
        "mis",
        on_a_triangle(misdeed),
        cases=30,
        timeout=0.4 + 9 * (check == "run.memory"),
        memory=0.1,
    ).counterexample
    assert (found.finding.check, found.case.n, len(found.case.edges), found.minimal) == (check, 3, 3, True)
    assert words in found.finding.reason


def test_a_hang_on_a_neighbouring_graph_is_not_taken_for_hidden_state():
    def hangs_with_no_edge(graph, seed):
        while not graph.edges:
            pass
        return greedy(graph)

    assert nodecap.assert_holds("mis", Case(2, [(0, 1, 1)]), hangs_with_no_edge, timeout=1)


@pytest.mark.slow
def test_a_loop_in_compiled_code_is_a_hang():
    campaign = failure_of(
        nodecap.assert_holds, "mis", Case(1), lambda graph, seed: sum(range(10**15)), timeout=0.1
    )
    assert campaign.counterexample.finding.check == "run.hang"


async def spins_at_a_leaf(node):
    while len(node.neighbors) == 1:
        pass
    return await nodecap.maximal_independent_set(node, await nodecap.broadcast_trees(node))


@pytest.mark.slow
def test_an_endless_local_loop_names_its_node():
    found = failure_of(nodecap.fuzz, "mis", spins_at_a_leaf, cases=20, timeout=0.5).counterexample
    assert (found.finding.check, found.case.n, found.finding.nodes) == ("run.hang", 2, (0,))


BOARD, CALLS, CACHE = {}, itertools.count(), {}


async def reads_the_board(node):
    """Every order of computing gives the same, so only a replay alone shows it."""
    BOARD[node.id] = node.neighbors
    await node.next_round()
    return node.id in greedy(nx.Graph({u: BOARD[u] for u in range(node.n)}))


async def tosses_its_own_coin(node):
    node.send(node.id, (random.getrandbits(30),))
    return await nodecap.maximal_independent_set(node, await nodecap.broadcast_trees(node))


def counts_its_calls(graph, seed):
    return greedy(graph) if next(CALLS) % 2 else greedy({u: graph[u] for u in reversed(list(graph))})


def caches_by_size(graph, seed):
    return CACHE.setdefault(len(graph), greedy(graph))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "check", "n"),
    [
        (reads_the_board, "variant.shared-state", 2),
        (tosses_its_own_coin, "variant.not-repeatable", 1),
        (counts_its_calls, "variant.not-repeatable", 2),
        (caches_by_size, "variant.not-repeatable", 2),
    ],
)
def test_hidden_state_is_found_and_named(variant, check, n):
    found = failure_of(nodecap.fuzz, "mis", variant, cases=30).counterexample
    assert (found.finding.check, found.case.n) == (check, n)


@pytest.mark.slow
def test_a_variant_that_tires_keeps_the_cases_that_tire_it():
    calls = itertools.count()
    found = failure_of(
        nodecap.fuzz, "mis", lambda g, s: greedy(g) if next(calls) < 5 else [], cases=30
    ).counterexample
    assert (found.finding.check, found.case.n) == ("variant.not-repeatable", 1) and len(
        found.case.earlier
    ) >= 5


@pytest.mark.slow
def test_a_failure_in_a_large_family_ends_where_nothing_can_be_removed():
    def wrong_with_two_hubs(graph, seed):
        return [] if sum(len(graph[u]) >= 12 for u in graph) >= 2 else greedy(graph)

    def holds(case):
        return nodecap.check("mis", case.graph(), wrong_with_two_hubs(case.graph(), 0))

    found = failure_of(nodecap.fuzz, "mis", wrong_with_two_hubs, cases=100).counterexample
    case = found.case
    assert found.minimal and found.found_in[1] > case.n
    for u in range(case.n):
        assert holds(case.renumbered(v for v in range(case.n) if v != u))
    for edge in case.edges:
        assert holds(replace(case, edges=set(case.edges) - {edge}))


@pytest.mark.slow
def test_shrinking_says_when_it_is_cut_short():
    with pytest.raises(nodecap.FuzzFailure, match="cut short") as caught:
        nodecap.fuzz("mis", lambda graph, seed: [], cases=5, shrink_seconds=0)
    assert json.loads(caught.value.campaign.counterexample.file.read_text())["minimal"] is False


async def endless_on_small_graphs(node):
    while node.n < 2:
        await node.next_round()
    return True


@pytest.mark.slow
def test_shrinking_does_not_wait_for_an_endless_run():
    endless = {"skip": ["rounds.theorem"], "parameters": nodecap.Parameters(round_budget=10**15)}
    campaign = failure_of(
        nodecap.fuzz, "mis", endless_on_small_graphs, cases=3, shrink_seconds=0.5, **endless
    )
    assert campaign.counterexample.minimal is False


def test_a_saved_case_replays_with_and_without_its_files(cli):
    Path("helper.py").write_text(GREEDY)
    Path("mine.py").write_text("from helper import solve")
    status, out, _ = cli("fuzz mis mine.py:solve --cases 50 --json")
    found = json.loads(out)["counterexample"]
    assert (status, found["check"], found["n"], len(found["edges"])) == (1, "mis.independent", 4, 3)
    assert (
        list(Path("counterexamples").iterdir()) == [Path(found["file"])] and not Path(".hypothesis").exists()
    )
    assert_fits_schema("case", json.loads(Path(found["file"]).read_text()))

    namespace = {}
    exec(found["test"], namespace)
    failure_of(namespace["test_mis_independent"])
    assert cli(f"replay {found['file']}")[0] == 1

    Path("helper.py").write_text(RIGHT_GREEDY)
    assert namespace["test_mis_independent"]() is None and cli(f"replay {found['file']}")[0] == 0
    assert cli(f"replay {found['file']} --saved")[0] == 1
    assert cli(f"replay {found['file']} helper.py:solve")[0] == 0
    os.remove("mine.py")
    os.remove("helper.py")
    assert (
        json.loads(cli(f"replay {found['file']} --json --saved")[1])["counterexample"]["edges"]
        == found["edges"]
    )


@pytest.mark.slow
def test_a_step_that_could_not_be_saved_is_given_to_replay(cli):
    with pytest.raises(nodecap.FuzzFailure, match=r"--replace mis_joins=FILE\.py:NAME") as caught:
        nodecap.fuzz("mis", replace={"mis_joins": lambda own, lowest: True}, cases=5)
    file = caught.value.campaign.counterexample.file
    Path("mine.py").write_text(f"{RIGHT_GREEDY}\ndef always(own, lowest): return True")
    statuses = [
        cli(f"replay {file} {more}")[0]
        for more in ("", "--replace mis_joins=mine.py:always", "mine.py:solve")
    ]
    assert statuses == [2, 1, 0]


@pytest.mark.slow
def test_a_primitives_failure_shows_its_inputs():
    async def forgetful(node, function, value):
        return await nodecap.STEPS["aggregate_and_broadcast"](node, function, None)

    with pytest.raises(nodecap.FuzzFailure, match=r"node 1, call 1: function=\w+, value="):
        nodecap.fuzz("aggregate_and_broadcast", forgetful, cases=5)


@pytest.mark.slow
def test_a_finding_is_saved_elsewhere_if_need_be():
    Path("taken").write_text("")
    assert failure_of(
        nodecap.fuzz, "mis", lambda graph, seed: [], cases=1, out="taken"
    ).counterexample.file.exists()


def test_a_pass_says_what_it_covered(cli):
    Path("mine.py").write_text(RIGHT_GREEDY)
    status, out, _ = cli("fuzz mis mine.py:solve --cases 120 --json")
    coverage = json.loads(out)["coverage"]
    assert status == 0 and sum(coverage["sizes"].values()) == 120 and max(map(int, coverage["sizes"])) > 250
    assert set(nodecap.strategies.FAMILIES) <= set(coverage["families"])
    assert coverage["never_reached"] == ["mine.py:7"]


@pytest.mark.slow
def test_a_replaced_step_is_judged_beside_the_reference(cli):
    Path("mine.py").write_text("def last(waiting):\n    return max(waiting)")
    status, out, _ = cli("fuzz mis --replace contention_winner=mine.py:last --cases 12 --verbose")
    assert "families not tried: " in out and "branches never reached: " in out
    assert status == 0 and "beside the reference's" in out and "capacity.receive" in out


@pytest.mark.slow
def test_a_check_can_be_switched_off():
    steps = {"points_to": lambda own, other, active: not active or own > other}
    found = failure_of(nodecap.fuzz, "orientation", replace=steps, cases=8).counterexample
    assert found.finding.check == "orientation.levels"
    assert nodecap.fuzz("orientation", replace=steps, skip=["orientation.levels"], cases=8)
    assert nodecap.solve("orientation", nx.path_graph(2), replace=steps).verdict == "violated"


def test_an_unsaved_counterexample_keeps_its_earlier_cases(monkeypatch):
    case, tried = Case(2, [(0, 1, 1)], earlier=[Case(3, [(1, 2, 5)], seed=7)]), []
    found = Counterexample(case, nodecap.Violation("variant.not-repeatable", ""))
    monkeypatch.setattr(nodecap, "assert_holds", lambda problem, case: tried.append(case))
    exec(pytest_source(VariantSubject(Variant("mis")), found) + "test_variant_not_repeatable()", {})
    assert tried == [case]


def test_steering_climbs_towards_a_bound():
    def by_id(case):
        judgement = judge_answer(
            "orientation", case.instance(exact=True), lambda: [e[:2] for e in case.edges]
        )
        return Trial.of(judgement)

    random_source, start = random.Random(0), Case(3, [(0, 1, 1), (1, 2, 1)])
    champions = with_challenger({}, start, by_id(start), 20)
    for _ in range(100):
        mutant = mutated(champions["outdegree"].case, 20, random_source)
        champions = with_challenger(champions, mutant, by_id(mutant), 20)
    assert by_id(start).finding is None and champions["outdegree"].score > 1


@pytest.mark.parametrize("problem", [*nodecap.PROBLEMS, *PRIMITIVES])
def test_the_reference_passes(problem):
    assert nodecap.fuzz(problem, cases=5).cases == 5


def test_the_identification_passes_with_polynomial_hash_functions():
    assert nodecap.fuzz("identification", cases=5, parameters=nodecap.Parameters(hash_family="polynomial"))


def test_bad_luck_in_the_reference_exits_3(cli):
    status, out, _ = cli("fuzz mst --cases 5 --set sketch_trials=1 --shrink-seconds 0")
    assert status == 3 and "small probability" in out


@pytest.mark.parametrize(
    ("command", "content", "cause"),
    [
        ("fuzz nope", "", "unknown problem"),
        ("fuzz mis f.py", "", "FILE.py:NAME"),
        ("fuzz mis gone.py:f", "", "No such file"),
        ("fuzz mis f.py:f", "", "no function 'f'"),
        ("fuzz mis f.py:f", "\ndef f(:", "line 2"),
        ("fuzz mis f.py:f", "import missing_module", "missing_module"),
        ("fuzz mis f.py:f", "import nodecap; nodecap.fuzz('mis')", "__main__"),
        ("fuzz bfs f.py:f", "def f(graph, seed): ...", "source"),
        ("fuzz mis --replace nope=f.py:f", "def f(): ...", "no step"),
        ("fuzz mis --replace peel=f.py:f", "def f(): ...", "def peel(own, blue, trials_of)"),
        ("fuzz mis --replace merges=f.py:f --cases 2", "def f(a, b): ...", "nothing was tested"),
        ("fuzz mis --cases 0", "", "at least 1"),
        ("fuzz mis --seconds nan", "", "above 0"),
        ("fuzz mis --jobs 0", "", "jobs"),
        ("fuzz mis --skip x", "", "switched off"),
        ("replay f.py", "[]", "no JSON object"),
        ("replay f.py", '{"format": 2}', "format 2"),
        ("replay f.py", '{"format": 1}', "has no 'n'"),
        (
            "replay f.py",
            '{"format": 1, "n": 1, "edges": [[0, 5, 1]], "seed": 0, "source": 0}',
            "outside the ids",
        ),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, command, content, cause):
    Path("f.py").write_text(content)
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


@pytest.mark.slow
def test_a_constant_that_is_given_stays_even_at_its_default():
    async def family(node):
        return node.parameters.hash_family

    problem = nodecap.Problem(
        "p", family, lambda graph, answer: "varied" if "polynomial" in answer.values() else None
    )
    assert nodecap.fuzz(problem, cases=60, parameters=nodecap.Parameters(hash_family="pseudorandom"))
    assert not failure_of(nodecap.fuzz, problem, cases=60)


def test_small_numbers_in_the_code_are_seen():
    assert numbers_in([lambda graph, seed: len(graph) == 173 or seed == 1000]) == {173, 1000}
