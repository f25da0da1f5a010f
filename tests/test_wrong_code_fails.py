"""Ways in which wrong code could pass, each seen to fail; and their mirror images in right code."""

import gc
from collections import UserDict
from contextlib import suppress
from dataclasses import replace
from types import FunctionType, MappingProxyType, ModuleType

import networkx as nx
import numpy as np
import pytest
from helpers import failure_of

import nodecap
from invariants.answer_form import assemble
from nodecap import STEPS, SUM, AggregateFunction, Node, Violation, barrier, simulate
from reference.model.port import PORTS
from reference.primitives.trees import set_up_trees


def failure(graph, program, **options):
    with pytest.raises(Violation) as caught:
        simulate(graph, program, **options)
    return caught.value.check


async def clears_its_inputs(node, shared, function, values, max_targets):
    await barrier(node)
    values.clear()
    return {}


def test_an_aggregation_that_clears_its_inputs_is_found():
    found = failure_of(nodecap.fuzz, "aggregation", clears_its_inputs, cases=20).counterexample
    assert (found.finding.check, found.case.n) == ("aggregation.fold", 2)


async def with_trees(node):
    return await set_up_trees(node, await nodecap.share_randomness(node), node.neighbors)


async def aggregating(node, value):
    return await nodecap.aggregate(node, await nodecap.share_randomness(node), SUM, {(0, 0): value})


async def multicasting(node, value):
    return await nodecap.multicast(node, await with_trees(node), value)


async def multi_aggregating(node, value):
    return await nodecap.multi_aggregate(node, await with_trees(node), SUM, value)


CALLS = {
    "aggregate_and_broadcast": lambda node, value: nodecap.aggregate_and_broadcast(node, SUM, value),
    "broadcast": lambda node, value: nodecap.broadcast(node, [tuple(value)]),
    "gather_and_broadcast": nodecap.gather_and_broadcast,
    "aggregation": aggregating,
    "multicast": multicasting,
    "multi_aggregation": multi_aggregating,
}


@pytest.mark.parametrize("step", CALLS)
def test_a_primitive_is_judged_by_the_value_that_it_was_given(step):
    values = {0: [5], 1: [5]}
    simulate(nx.path_graph(2), lambda node: CALLS[step](node, values[node.id]))

    async def rewrites(node, *arguments):
        if step == "broadcast":
            arguments[0][0] = (0,)
        values[node.id][0] = 0
        return await STEPS[step](node, *arguments)

    check = failure(
        nx.path_graph(2), lambda node: CALLS[step](node, values[node.id]), replace={step: rewrites}
    )
    assert check.endswith((".fold", ".delivery"))


def test_a_tree_setup_cannot_disown_its_members():
    async def disowns(node, shared, joined):
        return replace(await STEPS["tree_setup"](node, shared, joined), joined=[])

    async def delivers_nothing(node, *arguments):
        return {}

    steps = {"tree_setup": disowns, "multicast": delivers_nothing}
    assert (
        failure(nx.path_graph(2), lambda node: multicasting(node, (1,)), replace=steps)
        == "multicast.delivery"
    )


def test_a_caller_may_go_on_with_what_it_passed_and_got():
    async def program(node):
        trees, shift = await with_trees(node), 1
        shifted = AggregateFunction("shifted", min, lambda value: (value[0] + shift,))
        value = [node.id]
        heard = await nodecap.multi_aggregate(node, trees, shifted, value, lambda s, m, p: (p[0] + shift,))
        shift, value[0] = 7, 7
        (await with_trees(node)).leaves.clear()
        return heard

    assert simulate(nx.path_graph(2), program).outputs == {0: (3,), 1: (2,)}


def test_the_network_counts_for_itself():
    async def program(node):
        for v in range(100):
            node._sent = 0
            node.round, node.capacity = v, 1000
            node.send(v)

    assert failure(nx.empty_graph(100), program) == "capacity.send"


def test_a_node_cannot_forge_its_name_or_turn_back_the_clock():
    async def program(node):
        node.id = 1 - node.id
        for _ in range(5):
            node.round = 0
            node.send(0)
            await node.next_round("nothing")
        return {message.sender for message in node.take()}

    run = simulate(nx.empty_graph(2), program)
    assert (run.outputs[0], run.stats.rounds, run.stats.messages) == ({0, 1}, 5, 10)
    with pytest.raises(Violation, match="node 0 sends"):
        simulate(nx.empty_graph(1), lambda node: setattr(node, "id", 9) or node.send(5))


def test_a_kind_carries_nothing_but_its_name():
    class Laden(str):
        secret = 1 << 999

    async def program(node):
        node.send(0, (), "plain")
        with suppress(Violation):
            node.send(0, (), Laden("plain"))

    assert failure(nx.empty_graph(1), program) == "message.form"


def test_a_node_leads_to_neither_the_seed_nor_another_node():
    seed, secret = 987_654_321, 123_456_789

    def reachable(*roots):
        found, pending = {}, list(roots)
        for value in pending:
            if id(value) not in found and not isinstance(value, type | ModuleType | FunctionType):
                found[id(value)] = value
                pending += gc.get_referents(value)
        return list(found.values())

    async def program(node):
        node.coin("any")
        with node.phase(f"phase of {node.id}") as entered, (block := node.primitive("p")):
            node.send(0, (secret,) * (node.id == 0))
            node.emit(nodecap.Event())
            return reachable(node, block, entered)

    found = simulate(nx.path_graph(2), program, seed).outputs[1]
    assert [value.id for value in found if isinstance(value, Node)] == [1] and not PORTS
    assert not {seed, secret, "phase of 0"} & {value for value in found if isinstance(value, int | str)}


def test_a_node_cannot_change_the_graph_that_it_is_judged_on():
    async def cuts_its_edges(node):
        for value in vars(node).values():
            if isinstance(value, dict):
                value.clear()
        return (0, None) if node.id == 0 else None

    case = nodecap.Case(2, [(0, 1, 1)])
    campaign = failure_of(nodecap.assert_holds, "bfs", case, as_bfs(cuts_its_edges))
    assert campaign.counterexample.finding.check == "bfs.distances"


def as_bfs(program):
    async def with_a_source(node, source):
        return await program(node)

    return with_a_source


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        ("mis", np.array([True, False])),
        ("mis", [np.True_, np.False_]),
        ("mis", bytearray([1, 0])),
        ("mis", MappingProxyType({0: True, 1: False})),
        ("mis", UserDict({0: False, 1: False})),
        ("mis", np.array(0)),
        ("mst", np.array([[False, True]])),
        ("orientation", [{0, 1}]),
        ("coloring", {0: np.True_, 1: np.False_}),
        ("coloring", {np.False_: 0, np.True_: 1}),
        ("coloring", {0: 0.5, 1: 1}),
        ("coloring", {0: float("nan"), 1: float("inf")}),
        ("bfs", {0: (0, None), 1: (1, np.False_)}),
        ("bfs", {0: (0, None), 1: {0, 1}}),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_flags_and_other_look_alikes_are_no_answer(problem, answer):
    graph = nx.empty_graph(2) if problem == "mis" else nx.path_graph(2)
    assert nodecap.check(problem, graph, answer).violation.check == "answer.form"


def test_numbers_and_flags_count_in_any_type_where_they_belong():
    edge = nx.path_graph(2)
    assert nodecap.check("mis", edge, np.array([1])) and nodecap.check("mis", edge, np.array([0.0], "f4"))
    assert nodecap.check("coloring", edge, {0: 0.0, 1: np.float32(1)})
    assert nodecap.check("matching", edge, [{0, 1}]) and nodecap.check("mst", edge, edge.edges)
    assert nodecap.check("mis", nx.Graph([(False, True)]), [np.True_])
    assert assemble("mis", list(np.array([False, True]))) == [1]
    assert assemble("matching", [np.int64(1), np.int8(0)]) == [(0, 1)]
