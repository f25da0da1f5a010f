"""Calls that would give a wrong result: repeated members, other edges, no one source, uneven values."""

from math import gcd

import networkx as nx
import pytest

import nodecap
from nodecap import COUNT, MAX, MIN, OR, SUM, XOR, Violation

pytestmark = pytest.mark.parametrize("engine", ["network", "contracts"])

PATH = nx.path_graph(4)
GCD = nodecap.AggregateFunction("gcd", lambda left, right: (gcd(left[0], right[0]),))


def failure(program, engine, graph=PATH):
    with pytest.raises(Violation) as caught:
        nodecap.simulate(graph, program, engine=engine)
    return caught.value


def enrolled_by(enrollers, function, payloads, many=False):
    """Node 2 is in the groups of 0 and 1. These nodes each put it into that of 1."""

    async def program(node):
        shared, pairs = await nodecap.share_randomness(node), [(1, 2)] * 2 * (node.id in enrollers)
        trees = await nodecap.set_up_trees(node, shared, [0] * (node.id == 2), pairs)
        payload = payloads.get(node.id)
        if many:
            results = await nodecap.multi_aggregate_many(
                node, trees, function, {0: payload} if payload else {}
            )
            return results.get(0)
        return await nodecap.multi_aggregate(node, trees, function, payload)

    return program


@pytest.mark.parametrize("many", [False, True])
@pytest.mark.parametrize("function", [SUM, COUNT, XOR], ids=lambda function: function.name)
def test_a_member_that_counts_twice_is_named(function, many, engine):
    found = failure(enrolled_by([1, 3], function, {0: (4,), 1: (6,)}, many), engine)
    assert found.check == "primitive.repeated-member"
    assert "nodes 1 and 3 both enrol node 2 in the group of 1" in found.reason


@pytest.mark.parametrize(
    ("enrollers", "function", "payload", "result"),
    [
        ([1], SUM, (6,), (10,)),
        ([1, 2], SUM, None, (4,)),
        ([1, 2], SUM, (0,), (4,)),
        ([1, 2, 3], XOR, (6,), (2,)),
        ([1, 2], MIN, (6,), (4,)),
        ([1, 2], OR, (1,), (5,)),
        ([1, 2], GCD, (6,), (2,)),
    ],
)
def test_a_repeat_that_changes_nothing_passes(enrollers, function, payload, result, engine):
    program = enrolled_by(enrollers, function, {0: (4,), 1: payload})
    assert nodecap.simulate(PATH, program, engine=engine).outputs[2] == result


def test_a_member_that_all_nodes_enrol_gets_one_copy_of_many_multicasts(engine):
    async def program(node):
        trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [], [(0, 1)])
        return await nodecap.multicast_many(node, trees, {0: (7,)})

    assert nodecap.simulate(nx.empty_graph(70), program, engine=engine).outputs[1] == {(0, 0): (7,)}


def whole(node):
    return node


def copied(node):
    return node.with_edges(dict.fromkeys(node.neighbors, 5))


def fewer(node):
    return node.with_edges({v: 1 for v in node.neighbors if v and node.id})


def none(node):
    return node.with_edges({})


async def by_hand(node):
    return await nodecap.set_up_trees(node, await nodecap.share_randomness(node), node.neighbors)


async def orientation(node):
    return await nodecap.orient(node, await nodecap.share_randomness(node))


async def bfs(node, trees):
    return await nodecap.breadth_first_search(node, trees, 1)


async def coloring(node, orientation):
    return await nodecap.color_by_levels(node, await nodecap.share_randomness(node), orientation)


def made_and_used(make, made_on, use, used_on):
    async def program(node):
        return await use(used_on(node), await make(made_on(node)))

    return program


ALGORITHMS = [
    *((make, use) for make in (nodecap.broadcast_trees, by_hand) for use in (bfs, nodecap.maximal_matching)),
    (nodecap.broadcast_trees, nodecap.maximal_independent_set),
    (orientation, coloring),
]


@pytest.mark.parametrize(
    ("made_on", "used_on"), [(whole, none), (fewer, whole), (fewer, copied), (none, whole)]
)
@pytest.mark.parametrize(("make", "use"), ALGORITHMS)
def test_the_six_take_only_what_was_made_for_their_edges(make, use, made_on, used_on, engine):
    found = failure(made_and_used(make, made_on, use, used_on), engine)
    assert (found.check, set(found.nodes)) == ("graph.same-edges", {0, 1})
    assert f"make the {'orientation' if use is coloring else 'trees'} anew" in found.reason


@pytest.mark.parametrize(("made_on", "used_on"), [(whole, copied), (copied, whole), (fewer, fewer)])
@pytest.mark.parametrize(("make", "use"), ALGORITHMS)
def test_the_same_edges_will_do_whichever_node_has_them(make, use, made_on, used_on, engine):
    mixed, plain = (made_and_used(make, on, use, used_on) for on in (made_on, used_on))
    assert nodecap.simulate(PATH, mixed, engine=engine).outputs == nodecap.simulate(PATH, plain).outputs


@pytest.mark.parametrize("use", [nodecap.maximal_independent_set, nodecap.maximal_matching])
def test_neighbours_must_hear_each_other(use, engine):
    async def program(node):
        larger = [v for v in node.neighbors if v > node.id]
        return await use(node, await nodecap.set_up_trees(node, await nodecap.share_randomness(node), larger))

    assert "one way only" in failure(program, engine).reason


PRIMITIVES = {
    "multicast": lambda node, trees: nodecap.multicast(node, trees, (1,), 2),
    "multi_aggregate": lambda node, trees: nodecap.multi_aggregate(node, trees, MAX, (1,)),
    "multicast_many": lambda node, trees: nodecap.multicast_many(node, trees, {0: (1,)}, 2),
    "multi_aggregate_many": lambda node, trees: nodecap.multi_aggregate_many(node, trees, MAX, {0: (1,)}),
}


@pytest.mark.parametrize("use", PRIMITIVES.values(), ids=PRIMITIVES)
def test_a_primitive_takes_any_groups_but_the_broadcast_trees_of_other_edges(use, engine):
    found = failure(made_and_used(nodecap.broadcast_trees, whole, use, fewer), engine)
    assert found.check == "graph.same-edges" and "make the trees anew" in found.reason
    assert nodecap.simulate(PATH, made_and_used(by_hand, whole, use, fewer), engine=engine).outputs[0]
    assert failure(made_and_used(nodecap.broadcast_trees, fewer, use, whole), engine).check == found.check
    assert nodecap.simulate(PATH, made_and_used(nodecap.broadcast_trees, copied, use, whole), engine=engine)


@pytest.mark.parametrize("use", [bfs, nodecap.maximal_independent_set, nodecap.maximal_matching])
@pytest.mark.parametrize("sources", [[], range(4)], ids=["too few", "too many"])
def test_the_six_refuse_groups_that_are_not_the_neighbours(use, sources, engine):
    async def program(node):
        return await use(
            node, await nodecap.set_up_trees(node, await nodecap.share_randomness(node), sources)
        )

    assert failure(program, engine).check == "graph.same-edges"


def test_the_colouring_refuses_an_orientation_that_lacks_edges(engine):
    async def program(node):
        return await coloring(node, nodecap.Orientation(1, 1, (), frozenset()))

    assert failure(program, engine).check == "graph.same-edges"


@pytest.mark.parametrize("sources", [[99] * 4, [-1] * 4, [None] * 4, [1, 0, 0, 0], [0, 3, 0, 3]])
def test_a_search_has_one_source(sources, engine):
    async def program(node):
        return await nodecap.breadth_first_search(node, await nodecap.broadcast_trees(node), sources[node.id])

    assert failure(program, engine).check == "bfs.source"


def ragged(node):
    return (1,) if node.id else (1, 2)


AGGREGATES = {
    "of all": lambda node, trees, f: nodecap.aggregate_and_broadcast(node, f, ragged(node)),
    "of a target": lambda node, trees, f: nodecap.aggregate(node, trees.shared, f, {(1, 0): ragged(node)}),
    "of neighbours": lambda node, trees, f: nodecap.multi_aggregate(node, trees, f, ragged(node)),
    "of many": lambda node, trees, f: nodecap.multi_aggregate_many(node, trees, f, {0: ragged(node)}),
    "mapped": lambda node, trees, f: nodecap.multi_aggregate(node, trees, f, (1,), lambda u, v, x: x * u),
}


@pytest.mark.parametrize("use", AGGREGATES.values(), ids=AGGREGATES)
def test_values_that_meet_place_by_place_have_one_length(use, engine):
    def program(function):
        return made_and_used(by_hand, whole, lambda node, trees: use(node, trees, function), whole)

    for function in (SUM, XOR, OR):
        found = failure(program(function), engine)
        assert found.check == "message.form" and "values of one length" in found.reason
    for function in (MIN, COUNT):
        assert nodecap.simulate(PATH, program(function), engine=engine).outputs[1] is not None


def test_values_that_never_meet_may_differ_in_length(engine):
    async def program(node):
        return await nodecap.multi_aggregate(node, await by_hand(node), SUM, (1,) * (1 + node.id % 2))

    outputs = nodecap.simulate(PATH, program, engine=engine).outputs
    assert outputs == {0: (1, 1), 1: (2,), 2: (2, 2), 3: (1,)}
