"""`node.with_edges`: the six and the primitives on a graph that the program makes."""

import gc
import json
import tracemalloc
from random import Random

import networkx as nx
import pytest
from helpers import examples, graphs, plant, seeds
from hypothesis import given

import nodecap
from nodecap import Node, Parameters
from reference.algorithms.programs import PROGRAMS, program_for
from reference.model.randomness import purpose_key
from reference.primitives import shared_randomness

ENGINES = "network", "contracts"


def edges_in(other, node):
    return {v: other[node.id][v].get("weight", 1) for v in other[node.id]}


def on(other, program):
    async def run(node):
        return await program(node.with_edges(edges_in(other, node)))

    return run


def another_graph(n, seed):
    other, random = nx.gnp_random_graph(n, 0.3, seed), Random(seed)
    for u, v in other.edges:
        other[u][v]["weight"] = random.randint(1, 5)
    return other


def violation_of(graph, program, **options):
    with pytest.raises(nodecap.Violation) as caught:
        nodecap.simulate(graph, program, **options)
    return caught.value


@pytest.mark.parametrize("problem", PROGRAMS)
@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_on_other_edges_is_a_run_on_that_graph(problem, engine):
    other, program, values = another_graph(9, 1), program_for(problem), Parameters(weights="values")
    direct = nodecap.simulate(other, program, 3, engine=engine, parameters=values)
    virtual = nodecap.simulate(nx.path_graph(9), on(other, program), 3, engine=engine, parameters=values)
    assert virtual.outputs == direct.outputs and virtual.stats == direct.stats
    closest = [{check.name: check.closest for check in run.checks} for run in (direct, virtual)]
    assert closest[1] == closest[0] | {"graph.symmetric": None}


def test_its_trace_is_that_of_a_run_on_that_graph(tmp_path):
    other, traces = nx.wheel_graph(6), [tmp_path / "direct.jsonl", tmp_path / "virtual.jsonl"]
    nodecap.simulate(other, PROGRAMS["mis"], trace=traces[0])
    nodecap.simulate(nx.empty_graph(6), on(other, PROGRAMS["mis"]), trace=traces[1])
    assert len(traces[0].read_text()) > 9999
    assert [json.loads(line) for line in traces[0].open()] == [json.loads(line) for line in traces[1].open()]


@examples(4)
@given(graphs().filter(lambda graph: len(graph) < 10), seeds)
def test_all_six_in_one_run_give_the_same_on_both_engines(graph, seed):
    others = [another_graph(len(graph), seed % 99 + number) for number in range(len(PROGRAMS))]

    async def all_six(node):
        return [
            await on(other, program_for(name))(node) for name, other in zip(PROGRAMS, others, strict=True)
        ]

    network, contracts = (nodecap.simulate(graph, all_six, seed, engine=engine).outputs for engine in ENGINES)
    assert network == contracts
    for place, (name, other) in enumerate(zip(PROGRAMS, others, strict=True)):
        answer = {u: outputs[place] for u, outputs in network.items()}
        assert nodecap.PAPERS_PROBLEMS[name].check(other, answer) is None


@pytest.mark.parametrize(
    "parameters", [Parameters(knowledge="contacts"), Parameters(hash_family="polynomial")]
)
def test_a_subgraph_serves_in_the_other_models(parameters):
    graph = nx.wheel_graph(20)

    async def twice(node):
        first = await PROGRAMS["mis"](node)
        return first, await PROGRAMS["mis"](node.with_edges({v: 1 for v in node.neighbors if v and node.id}))

    outputs = nodecap.simulate(graph, twice, parameters=parameters).outputs
    graph.remove_edges_from(list(graph.edges(0)))
    assert nodecap.check("mis", graph, [u for u, (_, second) in outputs.items() if second])


def test_it_is_the_same_node_in_all_but_its_edges():
    async def program(node):
        other = node.with_edges({(node.id + 2) % 4: 7})
        again = other.with_edges({})
        other.send((node.id + 1) % 4, (node.id,))
        await again.sleep_until(3)
        own = {"neighbors", "weight", "emit"}
        for name in (name for name in dir(Node) if not name.startswith("_") and name not in own):
            assert getattr(other, name) == getattr(node, name) == getattr(again, name), name
        assert isinstance(other, Node) and other.round == 3 and again.neighbors == ()
        return other.neighbors, other.weight(*other.neighbors), node.neighbors, node.take()[0].payload

    assert nodecap.simulate(nx.path_graph(4), program).outputs[0] == ((2,), 7, (1,), (3,))


BUGS = {
    "an edge too heavy": (
        "mst",
        "find_min",
        "((weight - 1) * n + min(u, v)) * n",
        "min(u, v) * n",
        "mst.find-min",
    ),
    "a wrong count": ("orientation", "orientation", "[0]\n", "[0] + 1\n", "orientation.residual-degree"),
    "arcs the wrong way": (
        "mis",
        "orientation",
        "own_id < neighbor",
        "own_id > neighbor",
        "orientation.levels",
    ),
    "a stale palette": ("coloring", "coloring", "if color not in taken]", "]", "coloring.palette-suffices"),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("bug", BUGS)
def test_the_checks_of_a_call_still_fail(monkeypatch, bug, engine):
    problem, file, text, replacement, check = BUGS[bug]
    plant(monkeypatch, file, text, replacement)
    other = nx.compose(nx.star_graph(13), another_graph(8, 2))
    other[0][1]["weight"] = 9
    program = on(other, program_for(problem))
    assert violation_of(nx.empty_graph(14), program, engine=engine).check == check


@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_is_held_to_its_own_arboricity(engine):
    def run(graph, other, **options):
        return nodecap.simulate(graph, on(other, PROGRAMS["orientation"]), engine=engine, **options)

    assert run(nx.path_graph(12), nx.complete_graph(12))
    # All leave at once, so the hub points to all leaves. In the input graph, that outdegree would be allowed.
    hasty = {"replace": {"is_active": lambda degree, total, count: True}}
    with pytest.raises(nodecap.Violation, match=r"orientation\.outdegree.* 11; the limit is 3"):
        run(nx.complete_graph(12), nx.star_graph(11), **hasty)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("program", [nodecap.barrier, *map(program_for, PROGRAMS)])
@pytest.mark.parametrize(
    ("ends", "reason"),
    [({}, "node 1 has an edge to node 2, which has none"), ({1: 4}, "the weights 3 and 4")],
)
def test_ends_that_disagree_are_a_finding(engine, program, ends, reason):
    async def lopsided(node):
        return await program(node.with_edges([{}, {2: 3}, ends][node.id]))

    violation = violation_of(nx.path_graph(3), lopsided, engine=engine)
    assert (violation.check, violation.nodes) == ("graph.symmetric", (1, 2)) and reason in violation.reason


def test_a_node_whose_edges_stay_may_pass_itself():
    def only_if_needed(changed):
        async def program(node):
            kept = {v: 1 for v in node.neighbors if {node.id, v} != {0, 1}}
            return await nodecap.minimum_spanning_forest(
                node.with_edges(kept) if node.id in changed else node
            )

        return program

    marks = nodecap.simulate(nx.cycle_graph(4), only_if_needed({0, 1})).outputs
    assert nodecap.check("mst", nx.path_graph([1, 2, 3, 0]), [(u, v) for u in marks for v in marks[u]])
    assert violation_of(nx.cycle_graph(4), only_if_needed({0})).check == "graph.symmetric"


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1], "takes a dict"),
        ({0: 1}, "edge to 0, which is no other node"),
        ({2: 1}, "edge to 2, which is no other node"),
        ({True: 1}, "edge to True"),
        ({1: 0}, "the weight 0"),
        ({1: 1.5}, "the weight 1.5"),
    ],
)
def test_what_is_no_edge_is_refused(weights, cause):
    async def program(node):
        node.with_edges(weights)

    with pytest.raises((TypeError, ValueError), match=cause):
        nodecap.simulate(nx.path_graph(2), program)


def test_such_edges_give_no_local_link_and_no_knowledge():
    async def locally(node):
        node.with_edges({1 - node.id: 1}).send_local(1 - node.id)

    async def to_a_stranger(node):
        stranger = min(set(range(node.n)) - {node.id, *node.contacts})
        node.with_edges({stranger: 1}).send(stranger)

    hybrid, few = Parameters(local_links="congest"), Parameters(knowledge="contacts")
    assert violation_of(nx.empty_graph(2), locally, parameters=hybrid).check == "local.limit"
    assert violation_of(nx.empty_graph(40), to_a_stranger, parameters=few).check == "knowledge.receiver"


def test_a_wrapper_is_told_of_with_edges():
    class Wrapper:
        def __init__(self, node):
            self.__class__ = type("Wrapper", (), {"__getattr__": lambda _, name: getattr(node, name)})

    async def program(node):
        await (await nodecap.share_randomness(node)).hash_functions(Wrapper(node), 1)

    with pytest.raises(TypeError, match="with_edges"):
        nodecap.simulate(nx.path_graph(2), program)


def test_memory_does_not_grow_with_the_calls():
    used = []

    async def again_and_again(node):
        for call in range(61):
            await PROGRAMS["orientation"](node.with_edges(dict.fromkeys(node.neighbors, call + 1)))
            if node.id == 0 and call % 30 == 0:
                shared_randomness._pseudorandom.cache_clear()  # They take longer than this to fill up.
                purpose_key.cache_clear()
                gc.collect()
                used.append(tracemalloc.get_traced_memory()[0])

    tracemalloc.start()
    try:
        nodecap.simulate(nx.complete_graph(8), again_and_again, engine="contracts")
    finally:
        tracemalloc.stop()
    # One node's edges alone take more than 300 bytes a call.
    assert used[2] - used[1] < 30 * 300
