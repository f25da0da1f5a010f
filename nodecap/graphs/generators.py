"""The members of families that networkx lacks, built from their numbers."""

from __future__ import annotations

from random import Random
from typing import Any

import networkx as nx

from nodecap.base.errors import InputError


def trees(n: int, count: int, seed: int = 0) -> nx.Graph[int]:
    """The union of `count` random spanning trees, so the arboricity is at most `count`."""
    random = Random(seed)
    graph: nx.Graph[int] = nx.empty_graph(n)
    for _ in range(count):
        order = random.sample(range(n), n)
        graph.add_edges_from((order[i], order[random.randrange(i)]) for i in range(1, n))
    return graph


def levels(count: int) -> nx.Graph[int]:
    """A tree whose orientation has `count` levels: again and again, fill every degree up to 4 with leaves."""
    graph: nx.Graph[int] = nx.empty_graph(min(count, 1))
    for _ in range(count - 1):
        for u in list(graph):
            for _ in range(4 - len(graph[u])):
                graph.add_edge(u, len(graph))
    return graph


def tight(a: int) -> nx.Graph[int]:
    """Arboricity a, and node 0 gets outdegree 4a − 1: it is joined to all of the circulant C₄ₐ₋₁(1…a−1)."""
    if a < 1:
        raise InputError("the arboricity must be at least 1")
    size = 4 * a - 1
    graph: nx.Graph[int] = nx.star_graph(size)
    graph.add_edges_from((1 + u, 1 + (u + step) % size) for u in range(size) for step in range(1, a))
    return graph


def grid(rows: int, columns: int) -> nx.Graph[Any]:
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns), ordering="sorted")
