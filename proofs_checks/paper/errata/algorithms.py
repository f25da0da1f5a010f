"""Sections 3 to 5: the faults of the text, and the reference's choices where the text is silent."""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import combinations, product
from operator import xor
from random import Random

from invariants.instance import Instance
from invariants.judge import judge_run
from proofs_checks.paper.errata.harness import (
    PATH,
    TRIANGLE,
    Demonstration,
    divides_by_zero,
    graph_of,
    labelled_graphs,
    simulated,
    solved,
    solves,
    star,
)
from reference.algorithms import identification
from reference.algorithms.edge_ids import arc_id
from reference.algorithms.find_min import Component, has_outgoing_edge
from reference.algorithms.programs import program_for
from reference.model.graph import Graph, log_n
from reference.model.network import Round
from reference.model.node import Node
from reference.model.parameters import Parameters
from reference.primitives.hash_families import FIELD_BITS, field_product, powering
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import set_up_trees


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
    def has_no_average(graph: Graph) -> bool:
        degrees = [len(neighbors) for neighbors in graph.adjacency]
        return divides_by_zero(lambda: sum(degrees) / sum(degree > 0 for degree in degrees))

    # On K₁,₄ the edges run out in the second phase, while a node is still left.
    graphs = [*labelled_graphs(4), star(4)]
    holds = all(solves("orientation", graph) for graph in graphs)
    return "every graph of up to 4 nodes, and K₁,₄; one seed", any(map(has_no_average, graphs)), holds


def _two_hubs(order: Sequence[int]) -> Graph:
    """A tree whose levels are the leaves, then `order[2:]`, then `order[:2]`. Leaf 32 hangs from node 0."""
    inner = [(0, 1), *((place % 2, place) for place in range(2, 8))]
    leaves = [(leaf % 8, leaf) for leaf in range(8, 33)]
    return graph_of(33, [*((order[u], order[v]) for u, v in inner), *leaves])


def _mail_of(listener: int, graph: Graph, seed: int) -> list[object]:
    """All that a node receives during the orientation, with the rounds."""
    mail: list[object] = []

    def listen(round: Round) -> None:
        mail.extend((round.number, message) for to, message in round.delivered() if to == listener)

    judge_run("orientation", Instance(graph), program_for("orientation"), seed, observers=[listen])
    return mail


def stale_knowledge() -> Demonstration:
    # Leaf 32 has the same input and coins in both trees. It is outside the butterfly, and relays no packet.
    trees, seeds = (_two_hubs(range(8)), _two_hubs((2, 1, 0, 3, 4, 5, 6, 7))), range(20)
    levels = [_literal_levels(tree)[0] for tree in trees]
    alike = sum(_mail_of(32, trees[0], seed) == _mail_of(32, trees[1], seed) for seed in seeds)
    shown = (
        f"in two trees of 33 nodes, a leaf gets the same messages in the same rounds with {alike} of "
        f"{len(seeds)} seeds, yet in phase 3 its out-neighbour is inactive in only one of them"
    )
    # The repair is in the second step. With one trial in the first, a triangle on level 3 needs it.
    branches = [*((v % 3, v) for v in range(3, 12)), *((3 + leaf % 9, leaf) for leaf in range(12, 48))]
    graph = graph_of(48, [*combinations(range(3), 2), *branches])
    weak = solved("orientation", graph, Parameters(first_step_trials=1))
    return shown, levels == [3, 2] and alike > 0, weak.verdict == "ok" and "U_low" in weak.reached


async def _identify_at_centre(roles: Sequence[str], node: Node) -> identification.Identification:
    # With a single trial, a known edge that stayed in the sketch would hide the unknown one.
    plays_for = [0] if roles[node.id] == "blue" else None
    known = [v for v in node.neighbors if roles[v] == "known"]
    shared = await share_randomness(node)
    return await identification.identify(node, shared, node.id == 0, plays_for, 1, 1, known)


def known_edges_stay() -> Demonstration:
    cases = [
        ("centre", *roles)
        for roles in product(("blue", "known", "unknown"), repeat=3)
        if roles.count("unknown") <= 1
    ]

    def finds_all(roles: Sequence[str]) -> bool:
        run, _ = judge_run(None, Instance(star(3)), partial(_identify_at_centre, roles))
        red = {leaf for leaf in range(1, 4) if roles[leaf] != "blue"}
        return run.verdict == "ok" and run.outputs[0] == (red, True)

    scope = "K₁,₃ with s = q = 1: every way for its edges to be blue, known red or (at most one) unknown red"
    return scope, any({"known", "unknown"} <= set(roles) for roles in cases), all(map(finds_all, cases))


def source_is_revisited() -> Demonstration:
    active, heard, distance = {0}, set[int](), {0: 0}
    for phase in range(1, PATH.n + 1):
        active = {v for u in active for v in PATH.adjacency[u]} - heard
        heard |= active
        distance |= dict.fromkeys(active, phase)
    return f"on P₃ the source ends at distance {distance[0]}", distance[0] != 0, solves("bfs", PATH)


def coloring_stops_early() -> Demonstration:
    graph = graph_of(8, [(0, 1), *((leaf % 2, leaf) for leaf in range(2, 8))])
    levels = _literal_levels(graph)
    last = max(levels.values())
    colored: list[int] = []
    for phase in range(1, last + 1):
        colored += [u for u, level in levels.items() if level == last - phase + 1]
        if not phase > 1:
            break
    shown = f"of two adjacent hubs with three leaves each, only the nodes {colored} are coloured"
    return shown, len(colored) < len(levels), solves("coloring", graph)


def empty_palette() -> Demonstration:
    graphs, settings = labelled_graphs(3), [Parameters(epsilon=epsilon) for epsilon in (0.1, 0.5)]
    sizes = [parameters.palette_size(bound) for parameters in settings for bound in range(3)]
    holds = min(sizes) >= 1 and all(
        solved("coloring", graph, parameters).verdict == "ok" for graph in graphs for parameters in settings
    )
    scope = "every graph of up to 3 nodes, at ε = 0.1 and 0.5; one seed"
    return scope, any(not graph.edges for graph in graphs), holds


def weight_is_no_edge() -> Demonstration:
    edges = list(combinations(range(3), 2))
    weightings = list(product((1, 2), repeat=3))

    def drops_the_last(weights: Sequence[int]) -> bool:
        run = solved("mst", Graph.ranked(3, [(*edge, w) for edge, w in zip(edges, weights, strict=True)]))
        _, last = max(zip(weights, edges, strict=True))
        return run.verdict == "ok" and set(run.answer) == set(edges) - {last}

    tied = any(weights.count(max(weights)) > 1 for weights in weightings)
    return (
        "a triangle with every choice of weights 1 and 2; one seed",
        tied,
        all(map(drops_the_last, weightings)),
    )


def search_without_edges() -> Demonstration:
    graphs = labelled_graphs(3)
    # An isolated node finds nothing while the others still search.
    arose = any(graph.edges and not all(graph.adjacency) for graph in graphs)
    holds = all(solves("mst", graph) for graph in graphs)
    return "every graph of up to 3 nodes, with unit weights; one seed", arose, holds


def unmarked_is_unknown() -> Demonstration:
    def marks_once(graph: Graph) -> bool:
        run = solved("mst", graph)
        marks = [(min(u, v), max(u, v)) for u, marked in enumerate(run.outputs) for v in marked]
        return run.verdict == "ok" and sorted(marks) == sorted(run.answer)

    graphs = labelled_graphs(3)
    has_cycle = any(graph.edges == TRIANGLE.edges for graph in graphs)
    return (
        "every graph of up to 3 nodes, with unit weights; one seed",
        has_cycle,
        all(map(marks_once, graphs)),
    )


def _vanishing_powers(arcs: Sequence[int]) -> int:
    """The largest k for which every polynomial with k coefficients sums to 0 over the arcs, in GF(2¹²⁷).

    The sum is linear in the coefficients, so it is enough to try x⁰, x¹, x² and so on.
    """
    powers = [1] * len(arcs)
    for k in range(len(arcs)):
        if reduce(xor, powers):
            return k
        powers = [field_product(power, arc) for power, arc in zip(powers, arcs, strict=True)]
    return len(arcs)


def independence_is_not_enough() -> Demonstration:
    def cut(n: int) -> list[int]:
        # Each direction's identifiers form an affine subspace, over which low powers sum to 0.
        return [arc_id(*ends, log_n(n)) for v in range(n // 2, n) for ends in ((0, v), (v, 0))]

    # A bit of a random polynomial with k coefficients is k-wise independent. n/2 − 1 outgrows any c·log n.
    sizes = (16, 64, 256)
    hidden = all(_vanishing_powers(cut(n)) >= n // 2 - 1 for n in sizes)
    random, samples, seen = Random(0), 100, 0
    for _ in range(samples):
        x, y = (random.getrandbits(FIELD_BITS) for _ in range(2))
        seen += sum(powering(x, y, arc) for arc in cut(sizes[0])) % 2
    shown = (
        f"at n in {sizes}, for each k < n/2, every function of a k-wise independent family (a bit of a "
        f"polynomial over GF(2¹²⁷)) hides the edges from node 0 to the nodes n/2…n − 1 from the parity "
        f"sketch; at n = {sizes[0]} the small-bias family sees them {seen} times in {samples}"
    )
    return shown, hidden, seen > samples // 4


async def _leaders_test(leaders: Sequence[int], sketches: Sequence[int], node: Node) -> bool:
    """On P₃, whose edge {u, u + 1} has the sketch `sketches[u]`."""
    leader = leaders[node.id]
    trees = await set_up_trees(node, await share_randomness(node), {leader} - {node.id})
    edges = [(0, sketches[min(node.id, v)]) for v in PATH.adjacency[node.id]]
    return await has_outgoing_edge(node, Component(leader, trees), edges, (0, 0))


def sums_lack_parity() -> Demonstration:
    cases = list(product(((0, 0, 0), (0, 0, 2), (0, 1, 1), (0, 1, 2)), product((0, 1), repeat=2)))

    def sees_only_the_cut(leaders: Sequence[int], sketches: Sequence[int]) -> bool:
        cuts = [
            sum(sketches[u] for u in range(2) if (leaders[u] == v) != (leaders[u + 1] == v)) for v in range(3)
        ]
        return simulated(3, partial(_leaders_test, leaders, sketches)).outputs == [c % 2 == 1 for c in cuts]

    # An inner edge with an odd sketch is counted twice, which only a sum mod 2 forgets.
    arose = any(leaders[0] == leaders[1] and sketches[0] for leaders, sketches in cases)
    holds = all(sees_only_the_cut(*case) for case in cases)
    return "every split of P₃ into components, with every one-bit sketch of its edges", arose, holds


def matching_never_stops() -> Demonstration:
    runs = [solved("matching", graph) for graph in labelled_graphs(4)]
    arose = any(None in run.outputs and run.answer for run in runs)
    return "every graph of up to 4 nodes; one seed", arose, all(run.verdict == "ok" for run in runs)
