"""The minimum spanning forest (Section 3) with no network."""

from operator import itemgetter

from reference.model.graph import Edge, Graph
from reference.model.randomness import coin
from reference.sequential.phases import OnPhase


def mst(graph: Graph, seed: int, on_phase: OnPhase | None = None) -> list[Edge]:
    """The forest's edges. It is unique, so the coins decide only the phases in which they are marked."""
    forest = kruskal(graph)
    if on_phase:
        boruvka(graph.n, forest, seed, on_phase)
    return sorted(forest)


def kruskal(graph: Graph) -> list[Edge]:
    """The forest's edges, lightest first."""
    tree_of = list(range(graph.n))
    trees = [[u] for u in range(graph.n)]
    forest = []
    # The sort is stable, so edges come by (weight, smaller id, larger id).
    for u, v, _ in sorted(graph.edges, key=itemgetter(2)):
        kept, merged = tree_of[u], tree_of[v]
        if kept != merged:
            forest.append((u, v))
            if len(trees[kept]) < len(trees[merged]):
                kept, merged = merged, kept
            for member in trees[merged]:
                tree_of[member] = kept
            trees[kept] += trees[merged]
            trees[merged].clear()
    return forest


def boruvka(n: int, forest: list[Edge], seed: int, on_phase: OnPhase) -> None:
    """The protocol's phases. A node's state is its leader, and the neighbour that it marked in this phase.

    A component's lightest outgoing edge is always in the forest, so no other edge is looked at.
    """
    leader = list(range(n))
    outgoing = forest
    phase = 0
    while outgoing:
        phase += 1

        # Every component finds its lightest outgoing edge {u, v}.
        lightest: dict[int, Edge] = {}
        for u, v in outgoing:
            lightest.setdefault(leader[u], (u, v))
            lightest.setdefault(leader[v], (v, u))

        # Every leader flips a coin, and tails joins heads along that edge.
        heads = {component for component in lightest if coin(seed, "mst", component, phase) % 2}
        marks = {u: v for u, v in lightest.values() if leader[u] not in heads and leader[v] in heads}
        new_leader = {leader[u]: leader[v] for u, v in marks.items()}
        leader = [new_leader.get(old, old) for old in leader]

        outgoing = [(u, v) for u, v in outgoing if leader[u] != leader[v]]
        on_phase([(leader[u], marks.get(u)) for u in range(n)])
