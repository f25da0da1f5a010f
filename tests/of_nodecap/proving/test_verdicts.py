"""`verify` proves no wrong program, accuses no right one, and says what a proof is worth."""

import gc
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest
from helpers import ROOT

import nodecap
from nodecap import Parameters, Problem
from proofs_checks.paper.verified import task_for
from proofs_checks.verify import proof
from proofs_checks.verify.conditions import ensures
from proofs_checks.verify.six.theorems import Theorem
from proofs_checks.verify.strength import weaknesses
from proofs_checks.verify.task import ProofTask, sample_instances


def anything(graph, answer):
    return None


LAST = {"last": lambda g, output: all(output[u] == g.n - 1 for u in g.nodes)}


async def last_id(node):
    return await nodecap.maximum(node, node.id)


async def sends_a_mask(node):
    mask = sum(1 << v for v in node.neighbors)
    return (await nodecap.aggregate_and_broadcast(node, nodecap.MAX, (node.id, mask)))[0]


async def maps_to_a_mask(node):
    trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [0])
    await nodecap.multi_aggregate(node, trees, nodecap.MAX, (), lambda source, member, _: (1 << member,))
    return await last_id(node)


async def sends_its_degree_in_unary(node):
    await nodecap.maximum(node, 1 << len(node.neighbors))
    return await last_id(node)


@pytest.mark.parametrize("program", [sends_a_mask, maps_to_a_mask, sends_its_degree_in_unary])
@pytest.mark.slow
def test_a_message_of_n_bits_is_refuted(program):
    result = nodecap.verify(Problem("last", program, anything, ensures=LAST))
    assert (result.verdict, result.counterexample.finding.check) == ("refuted", "message.size")
    assert "do not cover" in result.reason and not result.leaves_out


@pytest.mark.slow
def test_a_check_that_fails_only_on_a_long_path_refutes():
    def is_shallow(graph, answer):
        return "deep" if graph and max(nx.shortest_path_length(graph, 0).values()) > 250 else None

    assert nodecap.verify(Problem("last", last_id, is_shallow, ensures=LAST)).verdict == "refuted"


def test_a_proof_says_first_what_it_leaves_out(cli):
    Path("last.py").write_text(
        "import nodecap\n"
        "async def last(node): return await nodecap.maximum(node, node.id)\n"
        "P = nodecap.Problem('last', last, lambda graph, answer: None,\n"
        "    ensures={'last': lambda g, output: output[0] == g.n - 1})\n"
    )
    status, out, _ = cli("verify last.py:P")
    assert status == 0 and "11 cases of up to 300 nodes passed" in out
    assert " ".join(" ".join(out.splitlines()[3:5]).split()) == (
        "the proof leaves out: the problem's own check, the checks during a run, the number of rounds "
        "termination: It always ends, after a fixed number of steps."
    )


@pytest.mark.slow
def test_lines_that_say_too_little_get_a_warning():
    def all_have_it(graph, answer):
        return None if set(answer.values()) <= {len(graph) - 1} else "not the last id"

    ensures = {
        "some": lambda g, output: any(output[u] == g.n - 1 for u in g.nodes),
        "empty": lambda g, output: all(output[u] == 7 for u, v in g.edges if u == v),
    }
    result = nodecap.verify(Problem("last", last_id, all_have_it, ensures=ensures))
    never_false, too_weak = result.warnings
    assert result and "the condition empty" in never_false and "not the last id" in too_weak
    assert not nodecap.verify(Problem("last", last_id, all_have_it, ensures=LAST)).warnings


@pytest.mark.slow
def test_a_right_program_that_is_too_slow_for_the_large_runs_is_not_accused(monkeypatch):
    async def patient(node):
        for _ in range(node.n):
            await nodecap.barrier(node)
        return await last_id(node)

    monkeypatch.setattr("nodecap.proving.large_runs.MOST_STEPS", 50)
    result = nodecap.verify(Problem("last", patient, anything, ensures=LAST))
    assert result and result.warnings == ["a real run on 300 nodes took too long to finish"]


def weaknesses_of(program, check, **lines):
    answers = attempt(program, any=lambda g, output: True).answers
    return weaknesses(Problem("p", program, check).specification, ensures(**lines), answers)


def test_a_line_that_forgets_the_components_gets_a_warning():
    async def own_id(node):
        return node.id

    def within_the_component(graph, answer):
        return None if all(answer[u] in nx.node_connected_component(graph, u) for u in graph) else "outside"

    [warning] = weaknesses_of(
        own_id, within_the_component, an_id=lambda g, output: all(0 <= output[u] < g.n for u in g.nodes)
    )
    assert "outside" in warning


@pytest.mark.parametrize("error", [AssertionError, ValueError, SystemExit])
def test_a_check_or_a_line_may_refuse_an_answer_by_raising(error):
    def check(graph, answer):
        if set(answer.values()) != {len(graph) - 1}:
            raise error("not the last id")

    def exact(g, output):
        return check(g.nodes, {u: output[u] for u in g.nodes}) is None

    [warning] = weaknesses_of(last_id, check, at_most=lambda g, output: all(output[u] < g.n for u in g.nodes))
    assert "not the last id" in warning and weaknesses_of(last_id, check, exact=exact) == []


def attempt(program, inputs=(), **lines):
    problem = Problem("p", program, anything)
    return proof.attempt(ProofTask(problem.specification, Theorem(ensures(**lines)), program, inputs=inputs))


def test_spoilt_answers_hang_neither_a_check_nor_a_line():
    async def own_id(node):
        return node.id

    def leads_to_a_root(graph, answer):
        for u in graph:
            while answer[u] != u:
                u = answer[u]

    lines = {"power": lambda g, output: all(output[u] >= 0 and 2 ** output[u] > 0 for u in g.nodes)}
    specification = Problem("roots", own_id, leads_to_a_root).specification
    assert weaknesses(specification, ensures(**lines), attempt(own_id, **lines).answers) == []


@pytest.mark.parametrize("values", range(2, 13))
def test_the_real_runs_have_nodes_with_different_inputs(values):
    task = ProofTask(None, None, None, inputs=range(values))
    assert sum(len(set(instance.inputs)) > 1 for instance in sample_instances(task)) >= 5


def test_lines_that_apply_nowhere_are_named_and_progress_has_its_loop():
    @nodecap.lemma("lst", misspelt=lambda last: False)
    @nodecap.invariant(no_loop=lambda last: False)
    async def first():
        return 0

    @nodecap.progress(rises=lambda g, k, old_k: all(k[u] > old_k[u] for u in g.nodes))
    async def program(node):
        k = await first()
        while await nodecap.anyone(node, k < node.id):
            k += 1
        return 0

    result = attempt(program, zero=lambda output: output[0] == 0)
    assert {line.name for line in result.unused_conditions} == {"misspelt", "no-loop"}
    assert (
        f"loop at test_verdicts.py, line {program.__code__.co_firstlineno + 3} has a ranking"
        in result.termination
    )


@pytest.mark.slow
def test_a_check_that_is_too_slow_for_the_large_runs_blocks_no_proof(monkeypatch):
    def exponential(graph, answer):
        while len(graph) > 100:
            pass

    monkeypatch.setattr("nodecap.proving.large_runs.MOST_SECONDS", 0)
    result = nodecap.verify(Problem("last", last_id, exponential, ensures=LAST))
    assert result and result.warnings == ["a real run on 300 nodes took too long to finish"]


@pytest.mark.slow
def test_nothing_is_said_of_a_variants_chance_to_end():
    def same_in_each_phase(node, phase, candidates):
        return candidates[node.coin("propose") % len(candidates)]

    reference = task_for("matching")
    stand_ins = {nodecap.STEPS["matching_proposal"]: same_in_each_phase}
    result = proof.attempt(ProofTask(reference.problem, reference.theorem, reference.program, stand_ins))
    assert result.obstacle is None and not result.always_ends
    assert "probability" not in result.termination and result.termination.endswith(proof.MAY_NOT_END)


HYBRID = """
import nodecap
async def degree(node):
    for v in node.neighbors:
        node.send_local(v)
    return len(await node.next_round())
P = nodecap.Problem("d", degree, lambda graph, answer: None, ensures={"a": lambda output: output[0] >= 0})
"""


@pytest.mark.slow
def test_a_hybrid_program_is_not_accused(cli):
    Path("hybrid.py").write_text(HYBRID)
    assert json.loads(cli("verify hybrid.py:P --set local_links=congest --json")[1])["verdict"] == "proved"
    for problem, reason in (
        ("hybrid.py:P", "--set local_links=congest"),
        (f"{ROOT}/examples/hybrid.py:heaviest", "no `ensures`"),
    ):
        result = json.loads(cli(f"verify {problem} --seconds 0.1 --json")[1])
        assert result["verdict"] == "unproved" and reason in result["reason"]
    assert not Path("counterexamples").exists()


@pytest.mark.slow
def test_a_proof_is_for_the_parameters_that_are_given():
    async def capacity(node):
        return node.capacity

    ensures = {"nine": lambda g, output: all(output[u] == 9 * g.log_n for u in g.nodes)}
    problem = Problem("capacity", capacity, anything, ensures=ensures)
    result = nodecap.verify(problem, parameters=Parameters(capacity_factor=9))
    assert result and "the parameters are the defaults, but for capacity_factor=9" in result.assumes
    assert not nodecap.verify(problem, seconds=0.1)
    contacts = Parameters(capacity_factor=9, knowledge="contacts")
    assert "knowledge=contacts" in nodecap.verify(problem, parameters=contacts, seconds=0.1).reason


@pytest.mark.slow
def test_a_program_with_an_assert_in_a_test_file_is_followed():
    async def careful(node):
        last = await last_id(node)
        assert all(v <= last for v in node.neighbors), "a larger id"
        return last

    async def hopeful(node):
        assert node.n != 5000
        return await last_id(node)

    assert "@pytest_ar" in careful.__code__.co_names
    problem = Problem("last", careful, anything, ensures=LAST)
    assert nodecap.verify(problem)
    assert "keeps its assertion" in nodecap.verify(problem, hopeful, seconds=0.1).reason


@pytest.mark.slow
def test_every_function_works_from_threads():
    components, graph = f"{ROOT}/examples/components.py:components", nx.petersen_graph()
    matching = nodecap.solve("matching", graph).answer
    calls = [
        lambda: nodecap.verify(components),
        lambda: nodecap.verify("mis"),
        lambda: nodecap.prove("all-coins-matching", "half-leave", "lem:collision"),
        lambda: all(nodecap.solve("matching", graph).answer == matching for _ in range(100)),
        lambda: all(nodecap.solve(components, graph) for _ in range(10)),
        lambda: nodecap.fuzz(f"{ROOT}/examples/nearest_depot.py:nearest_depot", cases=10),
        lambda: nodecap.report(components, graph),
        lambda: nodecap.verify(Problem("last", last_id, anything, ensures=LAST)),
        lambda: nodecap.sweep(["mis"], sizes=[8]),
    ]
    before = gc.get_threshold(), sys.path[:], sys.stdout
    with ThreadPoolExecutor(len(calls)) as threads:
        results = [threads.submit(call) for call in calls]
    assert [result.result() for result in results if not result.result()] == []
    assert (gc.get_threshold(), sys.path, sys.stdout) == before
