"""GraphML, and GEXF, which differs only in names.

networkx's readers would lose the edges of a nested graph, the default of a key for all elements, and the
smallest of Gephi's dynamic weights. They also add undeclared nodes, expand entities, and take no `--index`.
"""

import re
from xml.parsers import expat

from nodecap.base.nesting import MAX_NESTING, TOO_DEEP
from nodecap.files.builder import Builder
from nodecap.files.formats.declared import DeclaredGraph, count_ahead

NODE, EDGE = re.compile(r"<node\s"), re.compile(r"<edge\s")


class _GraphmlReader:
    def __init__(self, builder: Builder, lines_skipped: int) -> None:
        self.graph = DeclaredGraph(builder)
        self.graphs = 0
        self.default: str | None = None
        self.path: list[tuple[str, dict[str, str], int]] = []  # the open elements, with attributes and line
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = lambda *_: builder.fail(
            "it declares XML entities, which are not read"
        )
        self._builder = builder
        self._lines_skipped = lines_skipped
        self._wanted = (builder.choices.weight or "weight").lower()
        self._is_the_weight: dict[str | None, bool] = {}  # by a declared key's id
        self._declares_the_weight = False
        self._text: list[str] = []
        self._weights: list[str] = []  # of the edge that is open

    def _holds_the_weight(self, key: str | None) -> bool:
        """Gephi names its own attributes, and does not declare them."""
        return self._is_the_weight.get(key, (key or "").lower() == self._wanted)

    def _characters(self, text: str) -> None:
        if self.path[-1][0] in ("data", "default"):
            self._text.append(text)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        builder, name = self._builder, tag.rpartition(":")[2]
        builder.line = self.parser.CurrentLineNumber + self._lines_skipped
        parent = self.path[-1][0] if self.path else None
        if parent is None and name not in ("graphml", "gexf"):
            builder.fail(f"the XML root is <{tag:.40}>, not <graphml> or <gexf>")
        if len(self.path) == MAX_NESTING:
            builder.fail(TOO_DEEP)
        self.path.append((name, attributes, builder.line))
        self._text = []
        if name == "edge":
            self._weights = []
        elif name in ("key", "attribute"):
            title = attributes.get("attr.name") or attributes.get("title") or attributes.get("id", "")
            is_wanted = title.strip().lower() in (self._wanted, f"edge {self._wanted}")
            of = attributes.get("for") or self.path[-2][1].get("class") or "all"
            self._declares_the_weight = is_wanted and of in ("edge", "all")
            # Cytoscape declares a key for nodes and uses it on edges. GEXF numbers the two classes apart.
            if of in ("edge", "all") or (name == "key" and attributes.get("id") not in self._is_the_weight):
                self._is_the_weight[attributes.get("id")] = is_wanted
        elif name == "attvalue" and len(self.path) > 2 and self._holds_the_weight(attributes.get("for")):
            self._weights.append(attributes.get("value", ""))
        elif parent in ("graph", "nodes") and builder.wants_graph(self.graphs):
            if name == "node":
                self.graph.node(attributes.get("id"))
            elif name in ("hyperedge", "locator"):
                builder.fail(f"a <{name}> is no part of a plain graph")

    def _end(self, tag: str) -> None:
        name, attributes, line = self.path.pop()
        parent = self.path[-1][0] if self.path else ""
        if name == "default" and parent in ("key", "attribute") and self._declares_the_weight:
            self.default = "".join(self._text).strip()
        elif name == "data" and parent == "edge" and self._holds_the_weight(attributes.get("key")):
            self._weights.append("".join(self._text).strip())
        elif name == "edge" and parent in ("graph", "edges") and self._builder.wants_graph(self.graphs):
            weights = self._weights or [
                value for key, value in attributes.items() if key.lower() == self._wanted
            ]
            self.graph.edge(line, attributes.get("source"), attributes.get("target"), weights)
        self.graphs += name == "graph" and len(self.path) == 1


def parse(text: str, builder: Builder) -> None:
    count_ahead(text, NODE, EDGE, builder)
    document = text.lstrip()
    lines_skipped = text.count("\n", 0, len(text) - len(document))
    reader = _GraphmlReader(builder, lines_skipped)
    is_whole = False
    try:
        reader.parser.Parse(document, False)
        is_whole = True
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        builder.line = error.lineno + lines_skipped
        builder.fail("the XML is cut off" if is_whole else f"not XML: {expat.ErrorString(error.code)}")
    builder.graphs_in_file(reader.graphs)
    reader.graph.finish(reader.default)
