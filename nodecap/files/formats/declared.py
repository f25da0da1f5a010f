"""A graph whose file names its nodes, in any order with the edges between them: GML, XML and JSON."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from nodecap.files.builder import Builder
from nodecap.files.limits import MAX_NODES
from nodecap.files.text import occurrences

SHORTEST_NODE = len("node[id 1]")


def count_ahead(text: str, node: re.Pattern[str], edge: re.Pattern[str], builder: Builder) -> None:
    """Parsing would take a minute to reach a limit."""
    if len(text) > SHORTEST_NODE * MAX_NODES:
        builder.expect_nodes(occurrences(node, text))
        builder.expect_edges(occurrences(edge, text))


@dataclass
class DeclaredGraph:
    builder: Builder
    # (line, source, target, weights as written). An edge has several if its weight changes over time.
    edges: list[tuple[int, str, str, Sequence[str]]] = field(default_factory=list)

    def node(self, id: str | None) -> None:
        if id is None:
            self.builder.fail("a node has no id")
        if id in self.builder.nodes:
            self.builder.fail(f"the node {id!r:.40} is declared twice")
        self.builder.node(id)

    def edge(self, line: int, source: str | None, target: str | None, weights: Sequence[str]) -> None:
        if source is None or target is None:
            self.builder.line = line
            self.builder.fail("an edge lacks its source or its target")
        self.edges.append((line, source, target, weights))

    def finish(self, default_weight: str | None = None) -> None:
        builder = self.builder
        weighted = default_weight or any(any(weights) for *_, weights in self.edges)
        if builder.choices.weight and self.edges and not weighted:
            builder.fail(f"no edge has the attribute {builder.choices.weight!r:.40}")
        if not default_weight:
            builder.note_empty_weights(
                [line for line, *_, weights in self.edges if weights and not any(weights)]
            )
        for builder.line, source, target, weights in self.edges:
            for end in (source, target):
                if end not in builder.nodes:
                    builder.fail(f"an edge leads to {end!r:.40}, which is not declared as a node")
            for weight in filter(None, weights) if any(weights) else [default_weight or "1"]:
                builder.edge(source, target, builder.weight(weight))
