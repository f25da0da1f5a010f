"""Every checker rejects a wrong state: a spoilt step in a real run, a crafted report, or a wrong answer."""

from dataclasses import replace

import networkx as nx
import pytest
from helpers import model_graph

import nodecap
from invariants import catalog
from invariants.answer_form import assemble
from invariants.instance import Instance
from invariants.judge import judge_answer, judge_run, verdict_on_reference
from nodecap import Parameters
from nodecap.graphs import generators
from reference.algorithms import coloring, find_min, mis, orientation, peeling
from reference.algorithms.programs import program_for
from reference.model import events
from reference.model.message import PACKET
from reference.primitives import aggregation, broadcast, gather, multi_aggregation, multicast, trees
from reference.primitives.aggregate_and_broadcast import run_aggregate_and_broadcast, run_barrier

WEAK = Parameters(first_step_hashes=1, first_step_trials=1)


def spoil(step, change):
    async def spoilt(node, *arguments):
        return change(node, await step(node, *arguments))

    return {step: spoilt}


def late(rounds):
    async def barrier(node):
        await run_barrier(node)
        await node.sleep_until(node.round + rounds(node))

    return {run_barrier: barrier}


SPOILT_STEPS = [
    (
        "aggregate-and-broadcast.fold",
        "mis",
        spoil(run_aggregate_and_broadcast, lambda node, r: None if node.id == 3 else r),
    ),
    ("broadcast.delivery", "mis", spoil(broadcast.run_broadcast, lambda node, r: [(node.id,)])),
    ("gather.delivery", "mis", spoil(gather.run_gather, lambda node, r: {})),
    (
        "aggregation.fold",
        "mis",
        spoil(aggregation.run_aggregation, lambda node, r: dict(list(r.items())[1:])),
    ),
    ("multicast.delivery", "coloring", spoil(multicast.run_multicast, lambda node, r: {**r, 0: (0,)})),
    ("multi-aggregation.fold", "mis", spoil(multi_aggregation.run_multi_aggregation, lambda node, r: None)),
    ("trees.shape", "mis", spoil(trees.run_tree_setup, lambda node, r: replace(r, leaves={}))),
    (
        "trees.shape",
        "mis",
        spoil(trees.run_tree_setup, lambda node, r: replace(r, placement=lambda group: 0)),
    ),
    (
        "trees.shape",
        "mis",
        spoil(trees.run_tree_setup, lambda node, r: replace(r, children={(1, 0): {node.id}} | r.children)),
    ),
    ("barrier.release", "mis", late(lambda node: node.id == 2)),
    ("rounds.primitive", "mis", late(lambda node: 500)),
    ("identification.red-edges", "mis", {peeling.peel: lambda *_: peeling.Peeled([], True)}),
    ("identification.stopping-set", "mis", {peeling.peel: lambda *_: peeling.Peeled([], False)}),
    (
        "orientation.few-wait",
        "mis",
        {orientation.is_active: lambda degree, total, count: degree * count < total / 9},
    ),
    ("orientation.outdegree", "mis", {orientation.is_active: lambda *_: True}),
    (
        "orientation.residual-degree",
        "mis",
        {orientation.points_to: lambda own, other, active: active and own < other},
    ),
    (
        "mst.find-min",
        "mst",
        {find_min.edge_key: lambda u, v, weight, n: n * n - 1 - min(u, v) * n - max(u, v)},
    ),
    ("coloring.palette-suffices", "coloring", {coloring.narrow_palette: lambda palette, taken: palette}),
    ("mis.independent", "mis", {mis.mis_joins: lambda *_: True}),
    ("rounds.phases", "mis", {mis.mis_joins: lambda *_: False}),
]


@pytest.mark.parametrize(
    ("name", "problem", "replacements"), SPOILT_STEPS, ids=[row[0] for row in SPOILT_STEPS]
)
def test_a_spoilt_step_is_caught(name, problem, replacements):
    graph = nx.star_graph(20)
    graph.add_edges_from([(1, 2), (2, 3), *((21, leaf) for leaf in (0, *range(22, 34))), (34, 0), (34, 21)])
    graph.add_edges_from((34, leaf) for leaf in range(35, 47))
    judgement, _ = judge_run(
        problem, Instance(model_graph(graph), WEAK), program_for(problem), replacements=replacements
    )
    assert (judgement.verdict, judgement.violation.check) == ("violated", name)
    assert judgement.violation.round or name == "mis.independent"


def reporting(report):
    async def program(node):
        for event in report(node.id):
            node.emit(event)

    return program


def packets(*receivers):
    async def program(node):
        for to in receivers if node.id == 0 else ():
            node.send(to, (), PACKET)

    return program


async def understates_its_load(node):
    await nodecap.aggregate(node, await nodecap.share_randomness(node), nodecap.SUM, {(0, node.id): (1,)})


async def multicasts_with_too_low_a_bound(node):
    await nodecap.multicast(
        node, await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [0, 1]), ()
    )


async def enrols_at_both_ends(node):
    shared, pairs = await nodecap.share_randomness(node), [(node.id, v) for v in node.neighbors]
    trees = await nodecap.set_up_trees(node, shared, node.neighbors, pairs)
    await nodecap.multi_aggregate(node, trees, nodecap.COUNT, ())


# All on the path 0-1-2-3.
WRONG_PROGRAMS = [
    ("bfs.source", reporting(lambda u: [events.Called("bfs", [(u, u - 1)] if u else [])])),
    ("butterfly.one-packet-per-edge", packets(1, 1)),
    ("butterfly.one-packet-per-edge", packets(3)),
    (
        "butterfly.one-packet-per-edge",
        reporting(lambda u: [events.StraightHop(0, 1), events.StraightHop(0, 2)]),
    ),
    ("primitive.load-bound", understates_its_load),
    ("primitive.load-bound", multicasts_with_too_low_a_bound),
    ("primitive.repeated-member", enrols_at_both_ends),
    ("primitive.common-start", reporting(lambda u: [events.Broadcast(u, (), ())])),
    ("run.lockstep", reporting(lambda u: [events.PhaseEnded("mis", 1, None)] * (u % 2 * 2))),
    (
        "mst.sketch-collision",
        reporting(lambda u: [events.LightestEdgeFound(u, None, dict.fromkeys(range(4), 0))]),
    ),
    ("mst.lightest-edge", reporting(lambda u: [events.ComponentsMerged(u, u, 2 if u == 1 else None)])),
    ("mst.leaders", reporting(lambda u: [events.ComponentsMerged(u, u, 0 if u == 1 else None)])),
    ("mst.leaders", reporting(lambda u: [events.ComponentsMerged(u, 0, None)])),
    ("orientation.levels", reporting(lambda u: [events.Oriented(1, [u - 1] if u else [])])),
    ("orientation.levels", reporting(lambda u: [events.Oriented(3, [u + 1] if u < 3 else [])])),
    ("coloring.palette-suffices", reporting(lambda u: [events.PaletteRemains(2, (0, 1), None)])),
]


@pytest.mark.parametrize(("name", "program"), WRONG_PROGRAMS, ids=[row[0] for row in WRONG_PROGRAMS])
def test_a_wrong_program_is_caught(name, program):
    with pytest.raises(nodecap.Violation) as caught:
        nodecap.simulate(nx.path_graph(4), program)
    assert caught.value.check == name and caught.value.round and caught.value.nodes


def test_congested_trees_are_caught():
    async def program(node):
        shared = await nodecap.share_randomness(node)

        async def constant(node, count):
            return [lambda group: 0]

        shared.hash_functions = constant
        await nodecap.set_up_trees(node, shared, [node.id])

    with pytest.raises(nodecap.Violation, match=r"trees\.congestion"):
        nodecap.simulate(nx.empty_graph(64), program)
    assert nodecap.simulate(nx.empty_graph(64), program, skip=["trees.congestion"]).stats.rounds


@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
def test_an_endless_run_is_stopped_at_its_theorems_bound(problem):
    async def dawdle(node):
        while True:
            await node.sleep_until(node.round + 1000)

    judgement, _ = judge_run(problem, Instance(model_graph(nx.path_graph(4))), dawdle)
    assert judgement.violation.check == "rounds.theorem"


# All on the triangle 0-1-2 with the tail 2-3.
WRONG_ANSWERS = [
    ("mst.forest", "mst", [(0, 1), (1, 2), (0, 2), (2, 3)]),
    ("mst.forest", "mst", [(0, 1), (1, 2), (0, 3)]),
    ("mst.spanning", "mst", [(0, 1), (1, 2)]),
    ("mst.minimum", "mst", [(0, 1), (0, 2), (2, 3)]),
    ("orientation.edges", "orientation", [(0, 1), (1, 2), (0, 2)]),
    ("orientation.edges", "orientation", [(0, 1), (1, 0), (1, 2), (0, 2), (2, 3)]),
    ("orientation.edges", "orientation", [(0, 1), (1, 2), (0, 2), (2, 3), (0, 3)]),
    ("bfs.distances", "bfs", {0: (0, None), 1: (1, 0), 2: (2, 1), 3: (3, 2)}),
    ("bfs.distances", "bfs", {0: (0, None), 1: (1, 0), 2: (1, 0)}),
    ("bfs.parents", "bfs", {0: (0, None), 1: (1, 0), 2: (1, 0), 3: (2, 1)}),
    ("mis.independent", "mis", [0, 1, 3]),
    ("mis.independent", "mis", [2, 2]),
    ("mis.maximal", "mis", [0]),
    ("matching.valid", "matching", [(0, 3), (1, 2)]),
    ("matching.valid", "matching", [(0, 2), (2, 3)]),
    ("matching.maximal", "matching", [(0, 1)]),
    ("coloring.proper", "coloring", {0: 0, 1: 1, 2: 0, 3: 1}),
    ("coloring.proper", "coloring", {0: 0, 1: 1, 2: 2}),
    ("coloring.palette", "coloring", {0: 0, 1: 1, 2: 21, 3: 0}),
    ("answer.nodes", "mis", [9]),
    ("answer.form", "mis", {0: True}),
    ("answer.form", "coloring", {0: -1}),
    ("answer.form", "mst", [(0, 1, 2)]),
]


@pytest.fixture(autouse=True)
def for_the_summary(request, record_property):
    """Each row of this file's tables begins with the name of the check that must catch it."""
    if "name" in request.fixturenames:
        record_property("caught by", request.getfixturevalue("name"))


@pytest.mark.parametrize(("name", "problem", "answer"), WRONG_ANSWERS)
def test_a_wrong_answer_is_caught(name, problem, answer):
    graph = nx.Graph([(0, 1), (1, 2), (0, 2, {"weight": 2}), (2, 3)])
    report = nodecap.check(problem, graph, answer)
    assert not report and report.violation.check == name


def test_an_overflow_is_bad_luck_only_at_the_default_capacity():
    async def expects_all_its_mail(node):
        node.send(0)
        inbox = await node.next_round()
        return node.id > 0 or inbox[node.n - 1].sender > 0

    def outcome(**constants):
        parameters = Parameters(**constants)
        instance = Instance(model_graph(nx.empty_graph(60)), parameters)
        judgement, stats = judge_run("mis", instance, expects_all_its_mail)
        on_reference = verdict_on_reference(judgement.violation, parameters, stats.dropped)
        return judgement.violation.check, judgement.verdict, on_reference

    assert outcome() == outcome(capacity_factor=9, epsilon=1) == ("capacity.receive", "violated", "unlucky")
    assert outcome(overflow="drop") == ("run.crash", "violated", "unlucky")
    assert outcome(second_step_hashes=7) == ("capacity.receive", "violated", "violated")
    assert outcome(capacity_factor=2) == ("capacity.receive", "violated", "violated")


def test_every_optional_check_is_seen_to_fail():
    seen = {row[0] for row in SPOILT_STEPS + WRONG_PROGRAMS + WRONG_ANSWERS}
    assert catalog.OPTIONAL_CHECKS - seen == {"trees.congestion", "rounds.theorem"}  # each has its own test


def test_bounds_hold_exactly_at_their_limit():
    assert nodecap.check("orientation", nx.star_graph(3), nx.star_graph(3).edges)
    assert not nodecap.check("orientation", nx.star_graph(4), nx.star_graph(4).edges)
    assert nodecap.check("coloring", nx.path_graph(2), {0: 0, 1: 8})
    assert not nodecap.check("coloring", nx.path_graph(2), {0: 0, 1: 9})


def test_any_minimum_forest_passes_and_one_sided_partners_do_not():
    assert nodecap.check("mst", nx.cycle_graph(3), [(2, 1), (0, 2)])
    instance = Instance(model_graph(nx.path_graph(2)))
    assert (
        judge_answer("matching", instance, lambda: assemble("matching", [1, None])).violation.check
        == "matching.valid"
    )


def test_a_bound_is_raised_to_the_true_arboricity_and_no_further():
    graph = nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(5))
    graph = nx.disjoint_union(graph, generators.trees(60, 1))
    instance = Instance(model_graph(graph))
    assert instance.measure("x", 3, lambda a: a).witness() is None
    assert instance.measure("x", 4, lambda a: a).limit == 3
