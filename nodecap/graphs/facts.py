"""The figures of a graph that the theorems' bounds depend on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

from invariants.arboricity import Arboricity, arboricity
from invariants.degeneracy import degeneracy
from nodecap.base.showing import Shown, Table
from nodecap.base.text import counted
from nodecap.graphs.labels import LabelledGraph

FIGURES = "nodes", "edges", "components", "max_degree", "degeneracy", "arboricity"


@dataclass(frozen=True, repr=False)
class Info(Shown):
    """Figures of a graph. `certificate` backs the arboricity both ways, over ids."""

    nodes: int
    edges: int
    components: int
    max_degree: int
    degeneracy: int
    arboricity: int
    certificate: Arboricity
    labels: Sequence[Hashable]

    def _headline(self) -> str:
        return f"{counted(self.nodes, 'node')}, {counted(self.edges, 'edge')}, arboricity {self.arboricity}"

    def _tables(self) -> list[Table]:
        return [(FIGURES, [[getattr(self, name) for name in FIGURES]])]


def info(graph: nx.Graph[Any]) -> Info:
    labelled = LabelledGraph.of(graph)
    simple = labelled.graph
    order = degeneracy(simple)
    certificate = arboricity(simple, order)
    return Info(
        nodes=simple.n,
        edges=len(simple.edges),
        components=nx.number_connected_components(graph.to_undirected(as_view=True)),
        max_degree=max(map(len, simple.adjacency), default=0),
        degeneracy=order.value,
        arboricity=certificate.value,
        certificate=certificate,
        labels=labelled.labels,
    )
