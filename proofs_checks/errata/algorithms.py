"""Literal readings of Sections 3 to 5, each beside the reference."""

from collections.abc import Sequence
from itertools import product
from random import Random

from proofs_checks.errata.harness import (
    PATH,
    TRIANGLE,
    Demonstration,
    divides_by_zero,
    graph_of,
    reports_of,
    solved,
    solves,
    star,
)
from reference.algorithms.edge_ids import arc_id
from reference.algorithms.find_min import range_parity
from reference.algorithms.peeling import peel, sketch_of
from reference.model.events import Oriented
from reference.model.graph import Graph
from reference.model.parameters import Parameters
from reference.primitives.hash_families import FIELD_BITS, powering


def _literal_levels(graph: Graph) -> dict[int, int]:
    levels: dict[int, int] = {}
    for phase in range(1, graph.n + 1):
        degrees = {u: len(set(graph.adjacency[u]) - set(levels)) for u in range(graph.n) if u not in levels}
        positive = {u: degree for u, degree in degrees.items() if degree}
        levels |= {u: phase for u, d in positive.items() if d * len(positive) <= 2 * sum(positive.values())}
    return levels


def stranded_node() -> Demonstration:
    levels = _literal_levels(star(4))
    return (
        f"on K₁,₄ only the nodes {sorted(levels)} get a level",
        0 not in levels,
        solves("coloring", star(4)),
    )


def average_of_nothing() -> Demonstration:
    degrees = [len(neighbors) for neighbors in graph_of(2).adjacency]
    fails = divides_by_zero(lambda: sum(degrees) / sum(degree > 0 for degree in degrees))
    return "on two isolated nodes the average is 0/0", fails, solves("orientation", graph_of(2))


def stale_knowledge() -> Demonstration:
    edges = [(0, v) for v in range(1, 5)] + [(1 + (v - 5) // 3, v) for v in range(5, 17)] + [(0, 17)]
    graph = graph_of(18, edges)
    nodes = reports_of("orientation", graph, Oriented)
    # A leaf learns about its edge only in its own phase, and both of these saw a waiting neighbour.
    views = {(nodes[u].level, nodes[nodes[u].out_neighbors[0]].level > nodes[u].level) for u in (5, 17)}
    truths = {nodes[nodes[u].out_neighbors[0]].level < 3 for u in (5, 17)}
    weak = solved(
        "orientation", graph_of(21, [*edges, (18, 19), (19, 20), (18, 20)]), Parameters(first_step_trials=1)
    )
    shown = "two leaves of a three-level tree learn the same, yet in phase 3 only one's neighbour is inactive"
    return shown, len(views) == 1 < len(truths), weak.verdict == "ok" and "U_low" in weak.reached


def known_edges_stay() -> Demonstration:
    def one_trial(edge: int) -> Sequence[int]:
        return [0]

    literal, repaired = (peel(sketch_of(edges, one_trial), {}, one_trial) for edges in ([1, 2], [2]))
    return (
        "the known red edge 1 hides the unknown edge 2 in their trial",
        not literal.red,
        repaired.red == [2],
    )


def source_is_revisited() -> Demonstration:
    active, heard, distance = {0}, set[int](), {0: 0}
    for phase in range(1, PATH.n + 1):
        active = {v for u in active for v in PATH.adjacency[u]} - heard
        heard |= active
        distance |= dict.fromkeys(active, phase)
    return f"on P₃ the source ends at distance {distance[0]}", distance[0] != 0, solves("bfs", PATH)


def coloring_stops_early() -> Demonstration:
    levels = [report.level for report in reports_of("orientation", star(4), Oriented)]
    colored: list[int] = []
    for phase in range(1, max(levels) + 1):
        colored += [u for u, level in enumerate(levels) if level == max(levels) - phase + 1]
        if not phase > 1:
            break
    return f"on K₁,₄ only the nodes {colored} are coloured", len(colored) < 5, solves("coloring", star(4))


def empty_palette() -> Demonstration:
    bound = max(len(report.out_neighbors) for report in reports_of("orientation", graph_of(2), Oriented))
    size = 2 * (1 + 0.5) * bound
    return f"two isolated nodes get {size:g} colours", size < 1, solves("coloring", graph_of(2))


def _literal_search(outgoing_weights: Sequence[int], max_weight: int) -> int:
    low, high = 1, max_weight
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if any(low <= w <= middle for w in outgoing_weights) else (middle + 1, high)
    return low


def weight_is_no_edge() -> Demonstration:
    weights = list(TRIANGLE.adjacency[0].values())
    fitting = weights.count(_literal_search(weights, 1))
    return f"in a unit triangle, {fitting} edges have the weight found", fitting > 1, solves("mst", TRIANGLE)


def search_without_edges() -> Demonstration:
    graph = Graph.ranked(4, [(0, 1, 1), (1, 2, 2)])
    weights = list(graph.adjacency[3].values())
    found = _literal_search(weights, 2)
    return f"an isolated node finds the weight {found}", found not in weights, solves("mst", graph)


def unmarked_is_unknown() -> Demonstration:
    run = solved("mst", TRIANGLE)
    in_tree = {
        (u, v) in run.answer
        for u, v, _ in TRIANGLE.edges
        for a, b in ((u, v), (v, u))
        if b not in run.outputs[a]
    }
    return (
        "in a triangle, an end that made no mark sees tree and non-tree edges alike",
        len(in_tree) == 2,
        run.verdict == "ok",
    )


def _byte_product(left: int, right: int) -> int:
    """In GF(2⁸)."""
    result = 0
    for bit in range(8):
        result ^= left * (right >> bit & 1)
        left = left << 1 ^ (0x11B if left & 0x80 else 0)
    return result


def independence_is_not_enough() -> Demonstration:
    arcs = [arc_id(*ends, 4) for leaf in range(8, 16) for ends in ((0, leaf), (leaf, 0))]
    random, samples, cubic_saw, small_bias_saw = Random(0), 100, 0, 0
    for _ in range(samples):
        cubic, x, y = random.choices(range(256), k=4), *(random.getrandbits(FIELD_BITS) for _ in range(2))
        values = [0] * len(arcs)
        for coefficient in cubic:
            values = [
                _byte_product(value, arc) ^ coefficient for value, arc in zip(values, arcs, strict=True)
            ]
        cubic_saw += sum(values) % 2
        small_bias_saw += sum(powering(x, y, arc) for arc in arcs) % 2
    shown = (
        f"from centre 0 to leaves 8…15, a random cubic over GF(2⁸) sees the edges "
        f"{cubic_saw} times in {samples}, and the small-bias family {small_bias_saw} times"
    )
    return shown, cubic_saw == 0, small_bias_saw > samples // 4


def sums_lack_parity() -> Demonstration:
    arcs = [(u, v) for u in range(PATH.n) for v in PATH.adjacency[u]]
    literal = repaired = 0
    for bits in product((0, 1), repeat=len(arcs)):
        h = dict(zip(arcs, bits, strict=True))
        up = sum(sum(h[u, v] for v in PATH.adjacency[u]) % 2 for u in range(PATH.n))
        down = sum(sum(h[v, u] for v in PATH.adjacency[u]) % 2 for u in range(PATH.n))
        literal += up != down
        repaired += range_parity([(0, h[u, v] ^ h[v, u]) for u, v in arcs], 0, 0)
    return f"{literal} of 16 hash functions show an edge leaving the whole of P₃", literal > 0, repaired == 0


def matching_never_stops() -> Demonstration:
    run = solved("matching", PATH)
    return "on P₃ a node stays unmatched, and so active, for ever", None in run.outputs, run.verdict == "ok"
