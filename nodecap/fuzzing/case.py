"""One input to a variant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from invariants.instance import Instance
from nodecap.errors import InputError
from reference.model.graph import Graph, WeightedEdge
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed


@dataclass(frozen=True)
class Case:
    """A graph on the ids 0…n−1 with integer weights, and all else that decides a run.

    `earlier` holds the cases that a long-lived candidate must answer first to go wrong on this one.
    """

    n: int
    edges: Sequence[WeightedEdge] = ()
    seed: int = 0
    source: int = 0
    parameters: Parameters = field(default_factory=Parameters)
    earlier: Sequence[Case] = ()

    def __post_init__(self) -> None:
        if type(self.n) is not int or self.n < 0:
            raise InputError(f"n must be a whole number of at least 0, not {self.n!r:.40}")
        if type(self.source) is not int or not 0 <= self.source < max(1, self.n):
            raise InputError(f"the source {self.source!r:.40} is no id below {self.n}")
        require_seed(self.seed)
        weights: dict[tuple[int, int], int] = {}
        for edge in self.edges:
            if not isinstance(edge, tuple | list) or list(map(type, edge)) != [int, int, int]:
                raise InputError(f"an edge is [u, v, weight] in whole numbers, not {edge!r:.60}")
            u, v, weight = edge
            pair = (u, v) if u < v else (v, u)
            if not 0 <= pair[0] < pair[1] < self.n or pair in weights:
                raise InputError(f"the edge {edge} is a loop, a repeat, or outside the ids below {self.n}")
            weights[pair] = weight
        object.__setattr__(self, "edges", tuple(sorted((*pair, w) for pair, w in weights.items())))
        object.__setattr__(self, "earlier", tuple(self.earlier))

    def graph(self) -> nx.Graph[int]:
        graph: nx.Graph[int] = nx.empty_graph(self.n)
        graph.add_weighted_edges_from(self.edges)
        return graph

    def instance(self, exact: bool = False) -> Instance:
        return Instance(Graph.ranked(self.n, self.edges), self.parameters, self.source, exact)

    def renumbered(self, kept: Iterable[int]) -> Case:
        """The case on these nodes alone, which get their ids in this order."""
        ids = {old: new for new, old in enumerate(kept)}
        edges = [(ids[u], ids[v], weight) for u, v, weight in self.edges if u in ids and v in ids]
        return replace(self, n=len(ids), edges=edges, source=ids.get(self.source, 0))

    def to_json(self) -> dict[str, Any]:
        stored = {"n": self.n, "edges": list(map(list, self.edges)), "seed": self.seed, "source": self.source}
        if changed := self.parameters.changed():
            stored["parameters"] = changed
        if self.earlier:
            stored["earlier"] = [case.to_json() for case in self.earlier]
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Case:
        parameters = Parameters(**stored.get("parameters", {}))
        earlier = [cls.from_json(case) for case in stored.get("earlier", ())]
        return cls(stored["n"], stored["edges"], stored["seed"], stored["source"], parameters, earlier)
