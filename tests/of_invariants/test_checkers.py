"""Each checker on crafted reports: what it lets pass, and the very witness that it gives."""

from dataclasses import replace

import pytest

from invariants import answers, boruvka, butterfly, levels, primitives, rounds
from invariants.answer_form import MalformedAnswer, assemble, read_id_answer
from invariants.findings import Measure
from invariants.instance import Instance
from invariants.monitor import Monitor
from invariants.problems import specification_of
from invariants.scorecard import Scorecard
from nodecap import COUNT, SUM, Parameters, Round, Violation
from reference.model import events as e
from reference.model.costs import Account
from reference.model.graph import Graph
from reference.model.message import PACKET, Message

# The triangle 0-1-2 with the tail 2-3. Lightest first: 2-3, 0-1, 1-2, 0-2.
KITE = Instance(Graph(4, [(0, 1, 2), (0, 2, 4), (1, 2, 3), (2, 3, 1)]))
JOINED = e.Membership


def but(reports, node, **changes):
    return [replace(report, **changes) if u == node else report for u, report in enumerate(reports)]


def nodes_of(finding):
    witness = finding.witness() if isinstance(finding, Measure) else finding
    assert witness is None or (
        isinstance(witness.reason, str) and "None" not in witness.reason.split(" got ")[0]
    )
    return witness and list(witness.nodes)


FOLDED = [e.AggregatedAndBroadcast(1, COUNT, (7,) if u else None, (3,)) for u in range(4)]
BROADCAST = [e.Broadcast(5, ((u,),), ((0,),)) for u in range(4)]
GATHERED = [e.Gathered(1, () if u == 2 else None, {2: ()}) for u in range(4)]
SUMMED = [e.Aggregated(1, SUM, {(1, u % 2): (u,)}, 2, {0: (2,), 1: (4,)} if u == 1 else {}) for u in range(4)]
MULTICAST = [
    e.Multicast(1, [JOINED(0, 3), JOINED(1, 3), JOINED(2, 3)] * (u == 3), (u,) if u < 2 else None, 2, {})
    for u in range(4)
]
MULTICAST[3].received = {0: (0,), 1: (1,)}
MAPPED = [
    e.MultiAggregated(1, r.joined, SUM, lambda s, m, p: (100 * s + 10 * m + p[0],), r.payload, None)
    for r in MULTICAST
]
MAPPED[3].result = (161,)

# The tree of source 1 has its root in column 3, and its member 2 at the leaf in column 0.
TREES = [
    e.TreesBuilt(1, [], 0, {}, {1: [2]}),
    e.TreesBuilt(1, [], 3, {(1, 1): {0}}, {}),
    e.TreesBuilt(1, [JOINED(1, 2)], 0, {}, {}),
    e.TreesBuilt(1, [], 0, {(2, 1): {1}}, {}),
]

# The components are {0, 1} and {2, 3}.
FOUND = [
    e.LightestEdgeFound(u // 2 * 2, {1: 2, 2: 1}.get(u), {v: 1 << u * v for v in range(4)}) for u in range(4)
]
MERGED = [e.ComponentsMerged(u // 2 * 2, 2, 2 if u == 1 else None) for u in range(4)]

# Node 2 learns, and node 3 plays. The edges to 0 and 1 share their one trial.
IDENTIFIED = [e.Identified(u == 3, {0, 1} if u == 2 else None, True, lambda v: [v // 2]) for u in range(4)]
DECIDED = [e.ActivityDecided(None if u == 3 else 2, u != 1) for u in range(4)]
ORIENTED = [e.Oriented(1, [1, 2]), e.Oriented(1, [2]), e.Oriented(2, []), e.Oriented(1, [2])]
PALETTES = [
    e.PaletteRemains(3, (0, 2), None),
    e.PaletteRemains(3, (2, 0), None),
    e.PaletteRemains(3, None, 1),
    e.PaletteRemains(3, None, None),
]

# fmt: off
# A checker, what it is given, and the nodes of its witness.
CASES = [
    (primitives.aggregate_and_broadcast_fold, FOLDED, None),
    (primitives.aggregate_and_broadcast_fold, but(FOLDED, 2, result=(21,)), [2]),
    (primitives.broadcast_delivery, BROADCAST, None),
    (primitives.broadcast_delivery, but(BROADCAST, 3, received=()), [3]),
    (primitives.common_start, BROADCAST, None),
    (primitives.common_start, but(BROADCAST, 1, started=4), [0, 1]),
    (primitives.gather_delivery, GATHERED, None),
    (primitives.gather_delivery, but(GATHERED, 1, received={}), [1]),
    (primitives.aggregation_fold, SUMMED, None),
    (primitives.aggregation_fold, but(SUMMED, 0, results={0: (2,)}), [0]),
    (primitives.keeps_the_load_bound, SUMMED, None),
    (primitives.keeps_the_load_bound, but(SUMMED, 1, max_targets=3), [0, 1]),
    (primitives.keeps_the_load_bound, [replace(r, max_targets=1) for r in SUMMED], [1]),
    (primitives.keeps_the_load_bound,
     [replace(r, max_targets=0, values={(1, 0): (1,)}) for r in SUMMED], None),
    (primitives.keeps_the_load_bound, but(SUMMED, 0, values={(0, 0): (1,), (1, 9): (1,)}), [1]),
    (primitives.multicast_delivery, MULTICAST, None),
    (primitives.multicast_delivery, but(MULTICAST, 2, payload=()), [3]),
    (primitives.keeps_the_load_bound, MULTICAST, None),
    (primitives.keeps_the_load_bound, but(MULTICAST, 2, payload=()), [3]),
    (primitives.multi_aggregation_fold, MAPPED, None),
    (primitives.multi_aggregation_fold, but(MAPPED, 3, result=(1,)), [3]),
    (butterfly.tree_shape, TREES, None),
    (butterfly.tree_shape, but(TREES, 1, children={}), [1]),
    (butterfly.tree_shape, but(TREES, 3, children={(2, 1): {2}}), [3]),
    (butterfly.tree_shape, but(TREES, 0, leaves={1: [2, 2]}), [1]),
    (butterfly.tree_shape, but(TREES, 0, leaves={}), [1]),
    (butterfly.tree_shape, but(TREES, 1, children={(1, 1): {0, 1}}), [1]),
    (butterfly.tree_shape, but(TREES, 2, children={(1, 1): {2}}), [1]),
    (butterfly.tree_shape, but(TREES, 2, leaves={1: [2]}), [1]),
    (butterfly.tree_shape, but(TREES, 0, leaves={1: [2], 3: [0]}), [0]),
    (butterfly.tree_congestion, but(TREES, 2, leaves=dict.fromkeys(range(9))), None),
    (butterfly.tree_congestion, but(TREES, 2, leaves=dict.fromkeys(range(10))), [2]),
    (butterfly.tree_congestion, but(TREES, 3, children={(s % 2, s): () for s in range(18)}), None),
    (butterfly.tree_congestion, but(TREES, 0, children={(1, s): () for s in range(10)}), [0]),
    (boruvka.find_min, FOUND, None),
    (boruvka.find_min, but(FOUND, 2, neighbor=0), [2, 0, 2, 1]),
    (boruvka.find_min, but(FOUND, 0, neighbor=2), [0, 2, 1, 2, 1, 2]),
    (boruvka.sketch_collision, but(FOUND, 2, neighbor=0), None),
    (boruvka.sketch_collision, but(FOUND, 2, sketches={0: 5, 1: 5}), None),
    (boruvka.sketch_collision, but(FOUND, 2, neighbor=None, sketches={0: 5, 1: 5}), [2, 1]),
    (boruvka.marked_edges_are_lightest, MERGED, None),
    (boruvka.marked_edges_are_lightest, but(MERGED, 0, marked=2), [0, 2]),
    (boruvka.leaders_follow_marks, MERGED, None),
    (boruvka.leaders_follow_marks, but(MERGED, 1, marked=None), [0]),
    (boruvka.leaders_follow_marks, but(MERGED, 3, new_leader=3), [3, 0]),
    (levels.red_edges, IDENTIFIED, None),
    (levels.red_edges, but(IDENTIFIED, 2, red={0}), [2]),
    (levels.red_edges, but(IDENTIFIED, 2, red={0}, complete=False), None),
    (levels.red_edges, but(IDENTIFIED, 2, red={3}, complete=False), [2]),
    (levels.stopping_set, IDENTIFIED, None),
    (levels.stopping_set, but(IDENTIFIED, 2, red=(), complete=False), None),
    (levels.stopping_set, but(IDENTIFIED, 2, red={0}, complete=False), [2]),
    (levels.stopping_set, but(IDENTIFIED, 2, complete=False), [2]),
    (levels.residual_degrees, DECIDED, None),
    (levels.residual_degrees, but(DECIDED, 2, residual_degree=3), [2]),
    (levels.few_wait, DECIDED, None),
    (levels.few_wait, but(DECIDED, 0, active=False), [0, 1]),
    (levels.few_wait, but(DECIDED, 0, residual_degree=None), [1]),
    (levels.few_wait, but(DECIDED, 3, residual_degree=1, active=False), [1, 3]),
    (levels.few_wait, [e.ActivityDecided(None, False)] * 4, None),
    (levels.level_structure, ORIENTED, None),
    (levels.level_structure, but(ORIENTED, 2, level=3), [2]),
    (levels.level_structure, but(ORIENTED, 3, level=0), [3]),
    (levels.level_structure, but(ORIENTED, 3, level=2), [2]),
    (levels.palettes, PALETTES, None),
    (levels.palettes, but(PALETTES, 1, palette=(0, 1, 2)), [1]),
    (levels.palettes, [replace(r, palette_size=2, palette=r.palette and (0,)) for r in PALETTES], [0]),
    (answers.forest, [(0, 1), (0, 2), (1, 2)], [1, 2]),
    (answers.forest, [(1, 3)], [1, 3]),
    (answers.spanning, [(0, 1), (1, 2)], [2, 3]),
    (answers.minimum, [(0, 1), (1, 2), (2, 3)], None),
    (answers.minimum, [(0, 1), (0, 2), (2, 3)], [1, 2]),
    (answers.each_edge_once, [(1, 0), (0, 2), (2, 1), (3, 2)], None),
    (answers.each_edge_once, [(1, 0), (0, 2), (3, 2)], [1, 2]),
    (answers.distances, {0: (0, None), 1: (1, 0), 2: (1, 0)}, [3]),
    (answers.parents, {0: (0, None), 1: (1, 0), 2: (1, 0), 3: (2, 2)}, None),
    (answers.parents, {2: (1, 1)}, [2, 1, 0]),
    (answers.parents, {0: (0, 1)}, [0, 1]),
    (answers.independent, [1, 3, 3], [3]),
    (answers.independent, [0, 2], [0, 2]),
    (answers.dominating, [2], None),
    (answers.dominating, [0], [3]),
    (answers.matching, [(0, 1), (2, 3)], None),
    (answers.matching, [(0, 2), (2, 3)], [2]),
    (answers.no_free_edge, [(0, 2)], None),
    (answers.no_free_edge, [(0, 1)], [2, 3]),
    (answers.proper, {0: 0, 1: 1, 2: 2}, [3]),
    (answers.proper, {0: 0, 1: 1, 2: 2, 3: 2}, [2, 3]),
    (answers.within_palette, {0: 0, 1: 20}, None),
    (answers.within_palette, {0: 21, 1: 0}, [0]),
    (answers.outdegree, [(3, 0)] * 7 + [(0, 1)], None),
    (answers.outdegree, [(3, 0)] * 8 + [(0, 1)], [3]),
]
# fmt: on


@pytest.mark.parametrize(("checker", "given", "nodes"), CASES, ids=[case[0].__name__ for case in CASES])
def test_a_checkers_witness(checker, given, nodes):
    assert nodes_of(checker(KITE, given)) == nodes


def a_round(number=1, packets=(), **reports):
    inboxes = {}
    for sender, to in packets:
        message = Message()
        message.sender = sender
        inboxes.setdefault(to, []).append(message)
    by_type = {getattr(e, name): pairs for name, pairs in reports.items()}
    return Round(number, Account(), {PACKET: inboxes} if packets else {}, (), by_type)


@pytest.mark.parametrize(
    ("packets", "hops", "nodes"),
    [
        ([(1, 3), (2, 3), (3, 2)], [(0, 0), (0, 1), (1, 0)], None),
        ([(1, 3), (2, 3), (2, 3)], [], [2, 3]),
        ([(1, 2)], [], [1, 2]),
        ([(4, 0)], [], [4, 0]),
        ([(0, 4)], [], [0, 4]),
        ([], [(1, 0), (2, 0), (2, 0)], [2]),
    ],
)
def test_packets_on_the_butterflys_edges(packets, hops, nodes):
    round = a_round(1, packets, StraightHop=[(column, e.StraightHop(level, 0)) for column, level in hops])
    assert nodes_of(butterfly.one_packet_per_edge(Instance(Graph(7, [])), round)) == nodes


# A path from the source, so λ = 4 and D = 15.
PATH = Instance(Graph(16, [(u, u + 1, 1) for u in range(15)]))


def test_the_bounds_are_the_manuals():
    orientation = 400 * (3 + 4) * 4
    assert {
        problem: rounds.round_limit(problem, PATH, a=3)
        for problem in ("mst", "orientation", "bfs", "mis", "matching", "coloring")
    } == {
        "mst": 128 * 5**2 * 34,
        "orientation": orientation,
        "bfs": orientation + 48 * (3 + 15 + 4) * 4,
        "mis": orientation + 48 * 7 * 34,
        "matching": orientation + 48 * 7 * 34,
        "coloring": orientation + 48 * 7 * (8 + 30),
    }
    unpacked = replace(PATH, parameters=Parameters(packed_trials=False))
    assert rounds.round_limit("mst", unpacked, 1) == 128 * 5**2 * 34 * 44
    assert rounds.round_limit("bfs", Instance(Graph(0, [])), 1) == 400 * 2 + 48 * 2

    phases = {
        "orientation": 4,
        "bfs": 16,
        "mis": 3 + 32,
        "coloring": 4 * 34,
        "mst": 3 * 34,
        "matching": 3 * 34,
    }
    for problem, limit in phases.items():
        measure = rounds.phase_count(PATH, [e.PhaseEnded(problem, 9, None)])
        assert (measure.value, measure.limit) == (9, limit)
        assert measure.nodes == [0] * (problem in ("mis", "coloring", "orientation"))


@pytest.mark.parametrize(
    ("reports", "terms"),
    [
        (FOLDED, 2),
        (BROADCAST, 1 + 2),
        (GATHERED, 1 + 2),
        (SUMMED, 4 / 4 + (1 + 2) / 2 + 2),
        (TREES, 1 / 4 + 1 / 2 + 2),
        (but(MULTICAST, 0, max_groups=6), 2 / 4 + 6 / 2 + 2),
        (MAPPED, 2 / 4 + 2),
    ],
)
def test_a_primitives_bound_counts_from_the_last_call(reports, terms):
    measure = rounds.primitive_rounds(KITE, but(reports, 2, started=10), now=17)
    assert (measure.value, measure.limit) == (7, 16 * terms)


def watched(*played, problem=None, skip=()):
    card = Scorecard(skip)
    monitor = Monitor(KITE, card, problem)
    try:
        for round in played:
            monitor(round)
    except Violation as violation:
        return violation.check, violation.round, violation.nodes
    return sorted(card.checks), monitor.reached


def test_the_monitor_runs_each_check_on_each_step():
    twice = [
        (u, report)
        for u, pair in enumerate(zip(FOLDED, but(FOLDED, 1, result=None), strict=True))
        for report in pair
    ]
    assert watched(a_round(3, AggregatedAndBroadcast=twice)) == ("aggregate-and-broadcast.fold", 3, (1,))
    checks = ["aggregate-and-broadcast.fold", "rounds.primitive", "run.lockstep"]
    round = a_round(3, AggregatedAndBroadcast=twice[::2], Reached=[(0, e.Reached("rare"))])
    assert watched(round) == (checks, {"rare"})
    assert watched(round._replace(number=34)) == ("rounds.primitive", 34, ())
    assert watched(a_round(2, [(1, 2)])) == ("butterfly.one-packet-per-edge", 2, (1, 2))

    for reporters, nodes in (([0, 1, 3], (0, 2)), ([0, 1, 1, 3], (1, 0)), ([0, 1, 2, 3, 3], (3, 0))):
        round = a_round(4, Released=[(u, e.Released(1)) for u in reporters])
        assert watched(round) == ("barrier.release", 4, nodes)
        assert watched(round, skip=["barrier.release"]) == ([], set())


def test_the_monitor_stops_a_run_in_the_round_after_its_bound():
    limit = rounds.round_limit("mis", KITE, a=2)
    assert watched(a_round(limit), a_round(limit + 1), problem="mis") == (["rounds.theorem"], set())
    assert watched(a_round(limit), a_round(limit + 2), problem="mis") == ("rounds.theorem", limit + 2, ())
    assert watched(a_round(limit + 2), problem="mis", skip=["rounds.theorem"]) == ([], set())


def test_the_scorecard_keeps_the_closest_approach():
    card = Scorecard()
    for value, limit in ((1, 10), (3, 4), (6, 8), (5, 10)):
        assert card.enter("x", Measure("it", value, limit)) is None
    assert card.checks["x"].closest == Measure("it", 3, 4) and card.checks["x"].ok
    violation = card.enter("x", Measure("it", 5, 4, [7]), 9)
    assert (str(violation), violation.nodes) == ("x in round 9: it is 5; the limit is 4", (7,))
    assert violation.evidence == {"value": 5, "limit": 4} and not card.checks["x"].ok


@pytest.mark.parametrize(
    ("problem", "outputs", "answer"),
    [
        ("mis", [False, True, True], [1, 2]),
        ("mst", [[1], [0, 2], []], [(0, 1), (1, 2)]),
        ("orientation", [[1], [0], [1, 1]], [(0, 1), (1, 0), (2, 1), (2, 1)]),
        ("matching", [2, None, 0], [(0, 2)]),
        ("bfs", [(0, None), None, (1, 0)], {0: (0, None), 2: (1, 0)}),
        ("coloring", [4, 0, 4], {0: 4, 1: 0, 2: 4}),
    ],
)
def test_outputs_make_the_answer(problem, outputs, answer):
    assert assemble(problem, outputs) == answer


@pytest.mark.parametrize(
    ("problem", "raw"),
    [
        ("mis", "12"),
        ("mis", [True]),
        ("mis", [-1]),
        ("mis", [1.0]),
        ("mis", ["٣"]),
        ("mis", ["1" * 20]),
        ("mst", [[0]]),
        ("mst", ["01"]),
        ("bfs", [[0, None]]),
        ("bfs", {0: [0.5, None]}),
        ("coloring", {0: None}),
        ("coloring", {0: 1, "0": 1}),
    ],
)
def test_an_answer_of_the_wrong_shape(problem, raw):
    with pytest.raises(MalformedAnswer, match=r"expected .{6,}, not|twice"):
        read_id_answer(problem, raw, 4)


def test_outputs_of_the_wrong_shape_and_the_last_id():
    for problem, outputs in (("mis", [1]), ("coloring", [None]), ("mst", [None])):
        with pytest.raises(MalformedAnswer):
            assemble(problem, outputs)
    assert read_id_answer("mis", ["3", 0], 4) == [0, 3]
    with pytest.raises(Violation, match=r"answer\.nodes: the graph has no node 4"):
        read_id_answer("mis", [4], 4)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'x'.*mis, matching"):
        specification_of("x")
    with pytest.raises(ValueError, match=r"'x'.*bfs\.distances, bfs\.parents"):
        Scorecard(["x"])


def test_the_edges_of_each_rule():
    assert answers.within_palette(Instance(Graph(0, [])), {}).value == 0
    assert answers.outdegree(KITE, []).value == 0
    # From node 2, node 0 is as near as node 1, and so is no parent of it.
    assert answers.parents(replace(KITE, source=2), {1: (1, 2)}) is None
    # Three levels need seven nodes.
    for n, nodes in ((6, [0]), (7, None)):
        assert nodes_of(levels.level_structure(Instance(Graph(n, [])), [e.Oriented(3, [])] * n)) == nodes
    assert nodes_of(levels.few_wait(KITE, [e.ActivityDecided(1, False)])) == [0]
    assert nodes_of(levels.reported_outdegree(KITE, but(ORIENTED, 3, out_neighbors=[2] * 8))) == [3]
    with pytest.raises(Violation, match="node 0 names 1 as its partner, but node 1 names None") as caught:
        assemble("matching", [1, None])
    assert caught.value.nodes == (0, 1)


@pytest.mark.parametrize(
    ("checker", "given", "evidence"),
    [
        (primitives.gather_delivery, but(GATHERED, 1, received={}), {"got": {}, "expected": {2: ()}}),
        (butterfly.tree_shape, but(TREES, 0, leaves={1: [3]}), {"leaves": [3], "members": [2]}),
        (boruvka.find_min, but(FOUND, 2, neighbor=0), {"leader": 2}),
        (boruvka.marked_edges_are_lightest, but(MERGED, 0, marked=2), {"lightest": [(1, 2)]}),
        (levels.red_edges, but(IDENTIFIED, 2, red={0}), {"found": [0], "red": [0, 1]}),
        (levels.stopping_set, but(IDENTIFIED, 2, red={0}, complete=False), {"left": [1]}),
        (levels.level_structure, but(ORIENTED, 3, level=2), {"out": [], "later": [3]}),
        (levels.palettes, but(PALETTES, 1, palette=(1,)), {"palette": [1], "free": [0, 2]}),
    ],
)
def test_a_witness_has_both_values(checker, given, evidence):
    assert checker(KITE, given).evidence == evidence
