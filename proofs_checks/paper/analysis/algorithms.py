"""The six algorithms as steps (Sections 3 to 5)."""

from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.primitives import (
    aggregation,
    barrier,
    coefficients,
    gather,
    hash_functions,
    key,
    multi_aggregation,
    multicast,
    tree_setup,
)
from proofs_checks.paper.analysis.steps import Number, PlanPart, Sizes, direct, step
from reference.primitives.hash_families import FIELD_BITS

_FOUR_E = 10.88  # rounded up


def _outdegree(g: Sizes, size: str | None = None) -> Number:
    """It bounds d* and dᵢ* too."""
    return g.at_most(4 * g.a - 1, size, by="outdegree")


def _edges_a_node(g: Sizes) -> Number:
    return g.at_most(g.a, by="fact:sparsity")


def _congestion(g: Sizes, load: Number, size: str | None = None) -> Number:
    return g.at_most(limits.trees_on_a_node(g, load), size, by="tree-setup")


@step("find-min", "find min", limit=lambda g: 670 * (g.weight_bits + 2 * g.log_n) * g.repeats * g.t)
def find_min(g: Sizes) -> list[PlanPart]:
    """FindMin draws its trials, tests the whole range, and asks whether any edge remains. If so, it makes one
    test for each bit of a key, and announces the edge. A test is r multicasts and r aggregations, in which a
    node is in one group."""
    trials = g.at_most(limits.sketch_trials(g), by="luck-sketches")
    goes_on = g.at_most(1, "edges_remain")
    tests = (1 + goes_on * g.at_most(g.weight_bits + 2 * g.log_n, "key_bits", by="edge-keys")) * g.repeats
    return [
        coefficients(words=4).times(g.polynomial * g.rounded_up(trials / FIELD_BITS)),
        multicast(congestion=_congestion(g, 1), targets=1).times(tests + goes_on),
        aggregation(load=1, members=1, targets=1).times(tests),
        barrier(),
    ]


@step("mst", limit=lambda g: 8900 * (g.weight_bits + 2 * g.log_n) * g.repeats * g.t * g.t)
def mst(g: Sizes) -> list[PlanPart]:
    """The MST agrees on a key and on W, and sets up trees. A phase is FindMin, three multicasts, two set-ups
    and a direct round, in which a node is in one group. One more multicast and FindMin find no edge."""
    phases = g.at_most(limits.mst_phases(g), "phases", by="mst")
    return [
        key(),
        barrier(),
        find_min().times(phases + 1),
        multicast(congestion=_congestion(g, 1), targets=1).times(3 * phases + 1),
        tree_setup(load=1, members=1).times(2 * phases + 1),
        direct(phases),
    ]


@step("stage-1", "stage 1", limit=lambda g: 36 * g.a + 143 * g.t)
def stage_1(g: Sizes) -> list[PlanPart]:
    """Stage 1 is an aggregation with an input for each outgoing edge, and an Aggregate-and-Broadcast."""
    return [aggregation(load=_edges_a_node(g), members=_outdegree(g), targets=1), barrier()]


@step("high-degree-nodes", "U_high")
def high_degree_nodes(g: Sizes) -> list[PlanPart]:
    """U_high is gathered, its red neighbours answer in max(|U_high|, dᵢ*) rounds, and a barrier follows."""
    high = g.at_most(limits.high_nodes(g), by="u-high")
    return [gather(items=high), direct(g.at_most(high + _outdegree(g), "rounds_of_answers")), barrier()]


@step("low-degree-nodes", "U_low")
def low_degree_nodes(g: Sizes) -> list[PlanPart]:
    """U_low tells its inactive neighbours by a set-up and a multicast along the outgoing edges. Each edge to
    it then adds to cλ of the ⌈4ecλ²⌉ trials, in one aggregation."""
    out, edges, hashes = _outdegree(g), _edges_a_node(g), g.c * g.log_n
    playing = g.at_most(limits.low_edges(g), by="u-low")
    return [
        tree_setup(load=edges, members=out),
        multicast(congestion=_congestion(g, edges), targets=out),
        hash_functions(g, hashes),
        aggregation(load=hashes * playing, members=hashes * out, targets=_FOUR_E * hashes * g.log_n + 1),
    ]


@step("stage-2", "stage 2", limit=lambda g: g.c * (166 * g.a + 170 * g.t))
def stage_2(g: Sizes) -> list[PlanPart]:
    """In the first step, each outgoing edge adds to c of the ⌈4ec·d*·λ⌉ trials, in one aggregation. An
    Aggregate-and-Broadcast then decides whether U_high and U_low have their turn."""
    out = _outdegree(g)
    trials = _FOUR_E * g.c * out * g.log_n + 1
    return [
        hash_functions(g, g.c),
        aggregation(load=g.c * _edges_a_node(g), members=g.c * out, targets=trials),
        barrier(),
        high_degree_nodes().times(g.at_most(1, "any_high")),
        low_degree_nodes().times(g.at_most(1, "any_low")),
    ]


@step("stage-3", "stage 3", limit=lambda g: 4 * g.a + 5 * g.log_n)
def stage_3(g: Sizes) -> list[PlanPart]:
    """Stage 3 draws two hash functions, sends each edge in one of dᵢ* rounds, and waits for the answers."""
    return [hash_functions(g, 2), direct(_outdegree(g, "phase_degree") + 1)]


@step("orientation-phase", "orientation phase", limit=lambda g: g.c * (172 * g.a + 192 * g.t))
def orientation_phase(g: Sizes) -> list[PlanPart]:
    """A phase is stage 1, an Aggregate-and-Broadcast if nodes remain, and stages 2 and 3 if edges do."""
    any_node, any_edge = g.at_most(1, "any_node"), g.at_most(1, "any_edge")
    return [stage_1(), barrier().times(any_node), stage_2().times(any_edge), stage_3().times(any_edge)]


@step("orientation", "orientation", limit=lambda g: g.c * (172 * g.a + 193 * g.t) * (g.log_n + 1))
def orientation(g: Sizes) -> list[PlanPart]:
    """The orientation agrees on a key, and runs a phase for each level and one that finds no node."""
    return [key(), orientation_phase().times(g.at_most(g.log_n, "levels", by="orientation-phases") + 1)]


@step("broadcast-trees", "broadcast trees", limit=lambda g: 72 * g.a + 138 * g.t)
def broadcast_trees(g: Sizes) -> list[PlanPart]:
    """The trees are one set-up, in which the tail of each edge injects the memberships of both ends."""
    return [tree_setup(load=2 * _edges_a_node(g), members=2 * _outdegree(g))]


@step("neighbor-aggregation", "multi-aggregation", limit=lambda g: 196 * g.load + 506 * g.t)
def neighbor_aggregation(g: Sizes) -> list[PlanPart]:
    """It is a multi-aggregation on the trees of S alone. S does not depend on where the trees lie."""
    return [multi_aggregation(congestion=_congestion(g, g.load, "congestion"))]


@step("bfs", limit=lambda g: g.c * (239 * g.a + 276 * g.t) * (g.log_n + 1) + 508 * g.depth * g.t)
def bfs(g: Sizes) -> list[PlanPart]:
    """After the orientation and the trees, BFS has at most D + 1 phases, each with a test for the end and a
    multi-aggregation. A node sends in one phase only."""
    phases = g.at_most(g.depth + 1, "phases")
    sending = neighbor_aggregation(load=2 * _edges_a_node(g) / phases)
    return [orientation(), broadcast_trees(), sending.times(phases), barrier().times(phases + 1)]


@step("mis", limit=lambda g: g.c * (1140 * g.a + 1420 * g.t) * g.t)
def mis(g: Sizes) -> list[PlanPart]:
    """After the orientation and the trees, a phase is a test for the end and two multi-aggregations."""
    phases = g.at_most(limits.mis_phases(g), "phases", by="mis")
    sending = neighbor_aggregation(load=2 * _edges_a_node(g))
    return [orientation(), broadcast_trees(), sending.times(2 * phases), barrier().times(phases + 1)]


@step("matching", limit=lambda g: g.c * (3830 * g.a + 6470 * g.t) * g.t)
def matching(g: Sizes) -> list[PlanPart]:
    """After the orientation and the trees, a phase is a multi-aggregation, a test for the end, an aggregation
    with an input a node, and two direct rounds. One more phase ends at the test."""
    phases = g.at_most(limits.matching_phases(g), "phases", by="matching")
    return [
        orientation(),
        broadcast_trees(),
        neighbor_aggregation(load=2 * _edges_a_node(g)).times(phases + 1),
        barrier().times(phases + 1),
        aggregation(load=1, members=1, targets=1).times(phases),
        direct(2 * phases),
    ]


@step("coloring")
def coloring(g: Sizes) -> list[PlanPart]:
    """After the orientation, the colouring agrees on â and sets up trees. A repetition is a test for the
    level's end, two multicasts and an aggregation, all along the outgoing edges."""
    out, edges = _outdegree(g), _edges_a_node(g)
    # The paper cites this without a constant, so the 3 is only measured.
    repetitions = g.at_most(3 * g.levels * g.log_n**0.5, "phases")
    return [
        orientation(),
        tree_setup(load=edges, members=out),
        barrier().times(1 + g.levels + repetitions),
        multicast(congestion=_congestion(g, edges), targets=out).times(2 * repetitions),
        aggregation(load=edges, members=out, targets=3 * out).times(repetitions),
    ]
