"""The input graph as the model sees it: ids 0…n−1 and whole weights, as a rule 1…W."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Self

from reference.model.unknown import as_int

Edge = tuple[int, int]
WeightedEdge = tuple[int, int, int]

# A node's place in a BFS tree: (δ(u), π(u)), its distance and its parent.
Visit = tuple[int, int | None]


@dataclass(frozen=True)
class Graph:
    """A simple undirected graph. `edges` holds (smaller id, larger id, weight) in ascending order."""

    n: int
    edges: Sequence[WeightedEdge]

    @classmethod
    def ranked(cls, n: int, edges: Iterable[tuple[int, int, float]]) -> Self:
        """Build a graph from distinct edges in any order, replacing the weights by their ranks."""
        ordered = sorted([edge if edge[0] < edge[1] else (edge[1], edge[0], edge[2]) for edge in edges])
        weights = sorted({weight for _, _, weight in ordered})
        rank = {weight: place for place, weight in enumerate(weights, start=1)}
        return cls(n, [(u, v, rank[weight]) for u, v, weight in ordered])

    @cached_property
    def adjacency(self) -> Sequence[dict[int, int]]:
        """For each node, its neighbours in ascending order, each with the weight of their edge."""
        adjacency: list[dict[int, int]] = [{} for _ in range(self.n)]
        for u, v, weight in self.edges:
            adjacency[u][v] = adjacency[v][u] = weight
        return adjacency


def edges_of_a_node(id: int, n: int, weights: Mapping[int, int]) -> dict[int, int]:
    """What a program gives to `with_edges`, as a row of `Graph.adjacency`."""

    def is_whole(value: object) -> bool:
        return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))

    if not isinstance(weights, Mapping):
        raise TypeError(f"with_edges takes a dict such as {{v: 1 for v in kept}}, not {weights!r:.60}")
    for other, weight in weights.items():
        if not is_whole(other) or not 0 <= other < n or other == id:
            raise ValueError(f"node {id} has an edge to {other!r:.40}, which is no other node's id")
        if not is_whole(weight) or weight < 1:
            edge = f"node {id} gives its edge to {other} the weight {weight!r:.40}"
            raise ValueError(f"{edge}, but with_edges takes whole numbers of at least 1")
    return {int(other): as_int(weights[other]) for other in sorted(weights)}


def log_n(n: int) -> int:
    """λ = max(1, ⌈log₂ n⌉): what "log n" means throughout."""
    return max(1, (n - 1).bit_length())


def butterfly_dimension(n: int) -> int:
    """d = ⌊log₂ n⌋: nodes 0…2ᵈ−1 each emulate one column of levels 0…d (Section 2.2)."""
    return n.bit_length() - 1
