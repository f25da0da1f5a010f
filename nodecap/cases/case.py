"""One input to a variant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from invariants.answer_form import Items
from invariants.instance import Instance
from nodecap.base.errors import InputError
from nodecap.base.json_form import plain
from nodecap.graphs.labels import as_networkx
from nodecap.problems.inputs import as_input
from reference.model.graph import Graph, WeightedEdge
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed


@dataclass(frozen=True)
class Case:
    """One input to a program: a graph, and all else that decides a run.

    Args:
        n: The number of nodes, whose ids are 0…n−1.
        edges: (u, v, weight), in whole numbers.
        seed: Decides every coin.
        source: The id of the BFS source.
        parameters: The run's constants.
        earlier: Cases that the same process must run first, for a failure that needs them.
        inputs: Each node's input, by id.

    Example:
        >>> nodecap.Case(n=3, edges=[(2, 0, 5)]).graph().edges(data="weight")
        EdgeDataView([(0, 2, 5)])
    """

    n: int
    edges: Sequence[WeightedEdge] = ()
    seed: int = 0
    source: int = 0
    parameters: Parameters = field(default_factory=Parameters)
    earlier: Sequence[Case] = ()
    inputs: Sequence[Any] | None = field(default=None, hash=False)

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
        if self.inputs is not None:
            if not isinstance(self.inputs, tuple | list) or len(self.inputs) != self.n:
                raise InputError(f"inputs must be a list of one for each node, not {self.inputs!r:.60}")
            object.__setattr__(self, "inputs", as_input(self.inputs))

    def graph(self) -> nx.Graph[int]:
        return as_networkx(self.n, self.edges, as_input(self.inputs or (), Items))

    def instance(self, exact: bool = False) -> Instance:
        is_ranked = self.parameters.weights != "values"
        graph = Graph.ranked(self.n, self.edges) if is_ranked else Graph(self.n, self.edges)
        return Instance(graph, self.parameters, self.source, exact, self.inputs or ())

    def renumbered(self, kept: Iterable[int]) -> Case:
        """The case on these nodes alone, which get their ids in this order."""
        ids = {old: new for new, old in enumerate(kept)}
        edges = [(ids[u], ids[v], weight) for u, v, weight in self.edges if u in ids and v in ids]
        inputs = self.inputs and [self.inputs[old] for old in ids]
        return replace(self, n=len(ids), edges=edges, source=ids.get(self.source, 0), inputs=inputs)

    def to_json(self) -> dict[str, Any]:
        stored = {"n": self.n, "edges": list(map(list, self.edges)), "seed": self.seed, "source": self.source}
        if self.inputs is not None:
            stored["inputs"] = plain(self.inputs)
        if changed := self.parameters.changed():
            stored["parameters"] = changed
        if self.earlier:
            stored["earlier"] = [case.to_json() for case in self.earlier]
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Case:
        parameters = Parameters(**stored.get("parameters", {}))
        earlier = [cls.from_json(case) for case in stored.get("earlier", ())]
        return cls(
            stored["n"],
            stored["edges"],
            stored["seed"],
            stored["source"],
            parameters,
            earlier,
            stored.get("inputs"),
        )
