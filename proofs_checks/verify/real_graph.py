"""`g`, the graph as a condition sees it in a real run. This needs no solver."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from invariants.disjoint_sets import DisjointSets
from invariants.instance import Instance

# All nodes' values of one variable, by id.
ByNode = Sequence[Any]


class ById(list[Any]):
    """A list would take −1 for the last id. To the solver it is no node, so it is none here."""

    def __getitem__(self, id: Any) -> Any:
        if id < 0:
            raise IndexError(f"there is no node {id}")
        return super().__getitem__(id)


class RealGraph:
    """`edges` has each edge in both directions."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._adjacency = instance, ById(instance.graph.adjacency)
        self.n, self.log_n, self.source, self.nodes = (
            instance.n,
            instance.log_n,
            instance.source,
            range(instance.n),
        )
        self.parameters = instance.parameters

    @cached_property
    def arboricity(self) -> int:
        return max(1, self._instance.arboricity)

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        return [(u, v) for u in self.nodes for v in self._adjacency[u]]

    def neighbors(self, u: int) -> tuple[int, ...]:
        return tuple(self._adjacency[u])

    def adjacent(self, u: int, v: int) -> bool:
        # For an unknown v, a dict would try only some values.
        return v in (self._adjacency[u] if type(v) is int else self.neighbors(u))

    def weight(self, u: int, v: int) -> int:
        weight: int = self._adjacency[u].get(v, 0)
        return weight

    def input(self, u: int) -> Any:
        return self._instance.inputs[u] if self._instance.inputs else None

    def connected(self, u: int, v: int) -> bool:
        return bool(self._components[u] == self._components[v])

    def in_minimum_forest(self, u: int, v: int) -> bool:
        """Ties between weights go to the smaller ends."""
        return (min(u, v), max(u, v)) in self._kruskal[1]

    def label(self, u: int) -> int:
        """To the solver, any function at all. So what is proved of it holds for every labelling."""
        return u % 2

    def share_a_parity_hash(self, first: object, second: object) -> bool:
        """Both come from one `parity_hash` of the full width. Only the solver can tell."""
        return True

    @cached_property
    def _components(self) -> ById:
        return ById(map(self._kruskal[0].find, self.nodes))

    @cached_property
    def _kruskal(self) -> tuple[DisjointSets, set[tuple[int, int]]]:
        """The components, and the edges of the minimum forest."""
        components, edges = DisjointSets(self.n), sorted((w, u, v) for u, v, w in self._instance.graph.edges)
        return components, {(u, v) for _, u, v in edges if components.unite(u, v)}
