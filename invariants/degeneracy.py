"""The smallest-last order, and the cheap bounds on the arboricity that it gives."""

from dataclasses import dataclass

from reference.model.graph import Graph


@dataclass(frozen=True)
class Degeneracy:
    """Each node has at most `value` neighbours later in `order`, so a ≤ `value`.

    The nodes of `dense`, a suffix of the order, need `forests_needed` forests, so a is at least that.
    """

    value: int
    order: list[int]
    forests_needed: int
    dense: list[int]


def forests_needed(nodes: int, edges: int) -> int:
    """⌈m / (n − 1)⌉, as a forest on n nodes has at most n − 1 edges."""
    return -(-edges // (nodes - 1)) if edges else 0


def degeneracy(graph: Graph) -> Degeneracy:
    """Remove a node of least degree again and again. Linear time."""
    degree = [len(neighbors) for neighbors in graph.adjacency]
    buckets: list[list[int]] = [[] for _ in range(max(degree, default=0) + 1)]
    for u in range(graph.n):
        buckets[degree[u]].append(u)
    order: list[int] = []
    value = least = most_needed = dense_from = 0
    edges_left = len(graph.edges)
    while len(order) < graph.n:
        while not buckets[least]:
            least += 1
        u = buckets[least].pop()
        if degree[u] != least:
            continue  # It has moved to a lower bucket, or is gone.
        needed = forests_needed(graph.n - len(order), edges_left)
        if needed > most_needed:
            most_needed, dense_from = needed, len(order)
        value = max(value, least)
        edges_left -= least
        order.append(u)
        degree[u] = -1
        for v in graph.adjacency[u]:
            if degree[v] > 0:
                degree[v] -= 1
                buckets[degree[v]].append(v)
        least = max(0, least - 1)
    return Degeneracy(value, order, most_needed, order[dense_from:])
