"""The orientation (Section 4) with no network."""

from reference.model.graph import Edge, Graph
from reference.sequential.phases import OnPhase


def levels(graph: Graph) -> list[int]:
    """For each node, the phase in which it is active."""
    level = [0] * graph.n
    residual_degree = [len(neighbors) for neighbors in graph.adjacency]
    remaining = list(range(graph.n))
    phase = 0
    while remaining:
        phase += 1
        # At most twice the average, which is taken over the nodes that still have an edge (erratum 1).
        degrees = [residual_degree[u] for u in remaining if residual_degree[u]]
        count, total = len(degrees), sum(degrees)
        active = [u for u in remaining if residual_degree[u] * count <= 2 * total]
        for u in active:
            level[u] = phase
            for v in graph.adjacency[u]:
                residual_degree[v] -= 1
        remaining = [u for u in remaining if not level[u]]
    return level


def out_neighbors(graph: Graph, level: list[int]) -> list[tuple[int, ...]]:
    """An edge leads to the later level or, within one, to the larger id."""
    place = [level[u] * graph.n + u for u in range(graph.n)]
    return [
        tuple([v for v in neighbors if place[v] > own])
        for own, neighbors in zip(place, graph.adjacency, strict=True)
    ]


def orientation(graph: Graph, on_phase: OnPhase | None = None) -> list[Edge]:
    """The arcs (tail, head). A node's state is its out-neighbours, once it has been active."""
    level = levels(graph)
    heads = out_neighbors(graph, level)
    if on_phase:
        for phase in range(1, max(level, default=0) + 1):
            on_phase([heads[u] if level[u] <= phase else None for u in range(graph.n)])
    return [(u, v) for u in range(graph.n) for v in heads[u]]
