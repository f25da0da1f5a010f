"""The contracts engine beside the network."""

import json
from dataclasses import replace

import networkx as nx
import pytest
from helpers import graphs, model_graph, seeds
from hypothesis import given, settings
from hypothesis import strategies as st

import nodecap
from invariants import contracts
from invariants.instance import Instance
from invariants.judge import judge_run
from invariants.primitives import fold
from nodecap import MAX, MIN, SUM, Case, Parameters, Violation
from nodecap.cases.workloads import PRIMITIVES, primitive_instance
from proofs_checks.engine import judge_on_contracts
from reference.algorithms.programs import program_for
from reference.model.events import AggregatedAndBroadcast, PhaseEnded

# The second has so few trials that the orientation needs its second step.
PARAMETERS = [
    Parameters(),
    Parameters(first_step_hashes=1, first_step_trials=2),
    Parameters(hash_family="polynomial"),
]


def answer_and_states(judge, problem, instance, seed):
    states = []
    judgement, _ = judge(
        problem,
        instance,
        program_for(problem),
        seed,
        observers=[lambda r: states.extend(r.reports.get(PhaseEnded, ()))],
    )
    assert judgement.violation is None
    return judgement.answer, sorted(states, key=lambda report: report[0]), judgement.reached


@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
@settings(max_examples=20)
@given(graphs(st.integers(1, 12)), seeds, st.sampled_from(PARAMETERS))
def test_answers_and_states_are_the_networks(problem, graph, seed, parameters):
    instance = Instance(model_graph(graph), parameters)
    on_contracts = answer_and_states(judge_on_contracts, problem, instance, seed)
    assert on_contracts == answer_and_states(judge_run, problem, instance, seed)


@pytest.mark.parametrize(
    "primitive",
    [name for name in PRIMITIVES if name not in ("barrier", "tree_setup", "identification", "peeling")],
)
@settings(max_examples=15)
@given(graphs(st.integers(1, 17)), seeds)
def test_each_real_primitive_gives_what_its_contract_does(primitive, graph, seed):
    case = Case(len(graph), model_graph(graph).edges, seed)
    real, computed = (
        judge(None, case.instance(), primitive_instance(primitive, case).program, seed)[0]
        for judge in (judge_run, judge_on_contracts)
    )
    assert (real.violation, computed.violation) == (None, None) and real.outputs == computed.outputs


async def draws_after_each_primitive(node):
    shared = await nodecap.share_randomness(node)
    trees = await nodecap.set_up_trees(node, shared, node.neighbors)
    await nodecap.multicast(node, trees, (1,), max_groups=node.n)
    await nodecap.multi_aggregate(node, trees, MIN, (node.id,))
    await nodecap.aggregate(node, shared, SUM, {(0, 0): (1,)})
    [function] = await shared.hash_functions(node, 1)
    return function(7)


@pytest.mark.parametrize("parameters", PARAMETERS[::2], ids=["pseudorandom", "polynomial"])
def test_later_hash_functions_are_the_networks(parameters):
    network, engine = (
        nodecap.simulate(
            nx.path_graph(5), draws_after_each_primitive, parameters=parameters, engine=name
        ).outputs
        for name in ("network", "contracts")
    )
    assert network == engine


@given(
    st.lists(st.none() | st.tuples(st.integers(), st.integers()), min_size=1),
    st.sampled_from([MIN, SUM, nodecap.COUNT]),
)
def test_an_inbox_holds_the_plain_fold(values, function):
    calls = [AggregatedAndBroadcast(1, function, value, None) for value in values]
    assert contracts.AGGREGATE_AND_BROADCAST.results(calls) == [
        fold(function, list(filter(None, values)))
    ] * len(values)


def test_the_networks_checks_rest_on_the_contracts(monkeypatch):
    monkeypatch.setattr(
        contracts, "MULTI_AGGREGATION", replace(contracts.MULTI_AGGREGATION, deliveries=lambda calls: [])
    )
    assert nodecap.solve("mis", nx.path_graph(2)).violation.check == "multi-aggregation.fold"


async def different_primitives(node, shared, trees):
    await (nodecap.barrier(node) if node.id else nodecap.anyone(node, True))


async def different_functions(node, shared, trees):
    await nodecap.multi_aggregate(node, trees, MIN if node.id else MAX, (1,))


async def different_trees(node, shared, trees):
    others = await nodecap.set_up_trees(node, shared, [])
    await nodecap.multicast(node, trees if node.id else others, None)


async def one_never_calls(node, shared, trees):
    if node.id:
        await nodecap.barrier(node)


async def one_is_late(node, shared, trees):
    await node.sleep_until(node.round + (node.id == 3))
    await nodecap.multicast(node, trees, None)


async def too_many_groups(node, shared, trees):
    await nodecap.multicast(node, trees, (1,), max_groups=5)


async def different_bounds(node, shared, trees):
    await nodecap.aggregate(node, shared, SUM, {}, max_targets=node.id)


async def a_large_value(node, shared, trees):
    await nodecap.aggregate(node, shared, SUM, {(0, 0): (1 << 400,)})


async def a_string(node, shared, trees):
    await nodecap.broadcast(node, [("word",)])


async def floods_a_hub(node, shared, trees):
    node.send(0)


@pytest.mark.parametrize(
    ("body", "check"),
    [
        (different_primitives, "primitive.same-call"),
        (different_functions, "primitive.same-call"),
        (different_trees, "primitive.same-call"),
        (one_never_calls, "run.deadlock"),
        (one_is_late, "primitive.common-start"),
        (too_many_groups, "primitive.load-bound"),
        (different_bounds, "primitive.load-bound"),
        (a_large_value, "message.size"),
        (a_string, "message.form"),
        (floods_a_hub, "capacity.receive"),
    ],
)
def test_a_broken_requirement_is_a_finding(body, check):
    async def program(node):
        shared = await nodecap.share_randomness(node)
        await body(node, shared, await nodecap.set_up_trees(node, shared, node.neighbors))

    with pytest.raises(Violation) as caught:
        nodecap.simulate(nx.star_graph(99), program, engine="contracts")
    assert (caught.value.check, caught.value.round) == (check, None)


def test_the_algorithms_checks_stay_on():
    for problem, step, wrong, check in (
        ("mis", "mis_joins", lambda own, lowest: True, "mis.independent"),
        ("mst", "edge_key", lambda u, v, weight, n: n * n - 1 - min(u, v) * n - max(u, v), "mst.find-min"),
    ):
        solution = nodecap.solve(problem, nx.cycle_graph(5), engine="contracts", replace={step: wrong})
        assert solution.violation.check == check


def test_it_reports_calls_and_phases_and_no_round(cli):
    status, out, _ = cli("run mis karate --engine contracts --json")
    result, on_the_network = json.loads(out), json.loads(cli("run mis karate --json")[1])
    assert status == 0 and result["answer"] == on_the_network["answer"] and "stats" not in result
    phases = sum(name.startswith("mis ") for name in on_the_network["stats"]["by_phase"])
    assert (
        result["work"]["phases"]["mis"] == phases
        and result["work"]["calls"]["multi-aggregation"] == 2 * phases
    )
    assert {"rounds.theorem", "rounds.primitive", "multi-aggregation.fold"} <= set(result["never_fired"])
    table = cli("run all florentine --engine contracts --costs")[1]
    assert "calls" in table and "rounds " not in table
    assert cli("report mis karate --engine contracts -o page.html")[0] == 0


def test_what_needs_the_network_is_refused(cli):
    for flag in ("--trace t", "--machines 2"):
        status, _, err = cli(f"run mis karate --engine contracts {flag}")
        assert status == 2 and "rounds" in err
    with pytest.raises(ValueError, match="runs no primitive"):
        nodecap.solve("mis", nx.path_graph(2), engine="contracts", replace={"contention_winner": max})

    async def looks_into_the_trees(node):
        await nodecap.steps.spread_to_leaves(node, await nodecap.broadcast_trees(node), (1,))

    with pytest.raises(LookupError, match="builds no trees"):
        nodecap.simulate(nx.path_graph(2), looks_into_the_trees, engine="contracts")
