"""What the six are built from, each against networkx or a few plain lines."""

import importlib
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from helpers import examples, graphs, seeds, shuffled
from hypothesis import given
from hypothesis import strategies as st
from summaries import primitives_and_algorithms

import nodecap
from nodecap import simulate
from reference.algorithms.find_min import Component, find_lightest_edge

small_graphs = graphs(st.sampled_from([1, 2, 3, 5, 8, 9, 13]))
graphs_with_hubs = st.builds(nx.barabasi_albert_graph, st.integers(4, 40), st.integers(1, 3), seeds).map(
    shuffled
)


@pytest.mark.judges("broadcast_trees")
@examples(15)
@given(small_graphs, seeds)
def test_broadcast_trees_lead_to_the_neighbours(graph, seed):
    async def program(node):
        trees = await nodecap.broadcast_trees(node)
        return await nodecap.multicast(node, trees, (node.id + 7,), max_groups=node.n)

    assert simulate(graph, program, seed).outputs == {u: {v: (v + 7,) for v in graph[u]} for u in graph}


@pytest.mark.judges("orient")
@examples(15)
@given(graphs_with_hubs | small_graphs, seeds)
def test_nodes_of_at_most_twice_the_average_degree_leave_first(graph, seed):
    async def program(node):
        return await nodecap.orient(node, await nodecap.share_randomness(node))

    rest, levels = graph.copy(), {}
    while rest:
        level = max(levels.values(), default=0) + 1
        degrees = [degree for _, degree in rest.degree if degree]
        leaving = [u for u, degree in rest.degree if degree * len(degrees) <= 2 * sum(degrees)]
        levels |= dict.fromkeys(leaving, level)
        rest.remove_nodes_from(leaving)
    for u, found in simulate(graph, program, seed).outputs.items():
        assert found.level == levels[u]
        assert set(found.out_neighbors) == {v for v in graph[u] if (levels[v], v) > (levels[u], u)}


@pytest.mark.judges("identify")
@given(small_graphs, seeds, st.sampled_from([1, 8, 100]))
def test_a_learner_finds_neighbours_that_do_not_play(graph, seed, trials):
    random = Random(seed)
    players = {u for u in graph if random.random() < 0.6}

    async def program(node):
        shared, plays = await nodecap.share_randomness(node), node.id in players
        learners = [v for v in node.neighbors if v not in players]
        return await nodecap.identify(node, shared, not plays, learners if plays else None, 3, trials)

    for u, (found, is_complete) in simulate(graph, program, seed).outputs.items():
        red = set() if u in players else set(graph[u]) - players
        assert found <= red and is_complete == (found == red)
        assert is_complete or len(red) > 1  # One red edge is alone in all its trials.


@examples(15)
@given(small_graphs, seeds)
def test_each_component_finds_its_lightest_outgoing_edge(graph, seed):
    random = Random(seed)
    nx.set_edge_attributes(graph, {edge: random.randint(1, 3) for edge in graph.edges}, "weight")
    part = {u: random.randrange(3) for u in graph}
    leaders = {u: min(v for v in graph if part[v] == part[u]) for u in graph}

    async def program(node):
        leader = leaders[node.id]
        trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), {leader} - {node.id})
        return (await find_lightest_edge(node, Component(leader, trees), max_weight=3))[1]

    expected = dict.fromkeys(graph)
    for leader in set(leaders.values()):
        if leaving := list(nx.edge_boundary(graph, [u for u in graph if leaders[u] == leader])):
            inner, outer = min(leaving, key=lambda edge: (graph.edges[edge]["weight"], sorted(edge)))
            expected[inner] = outer
    assert simulate(graph, program, seed).outputs == expected


def test_every_primitive_and_algorithm_has_a_property_test_with_a_judge():
    modules = [importlib.import_module(path.stem) for path in Path(__file__).parent.glob("test_*.py")]
    tests = [test for module in modules for test in vars(module).values() if hasattr(test, "hypothesis")]
    marks = [mark for test in tests for mark in getattr(test, "pytestmark", ()) if mark.name == "judges"]
    assert {name for mark in marks for name in mark.args} == primitives_and_algorithms()
