"""GML.

With networkx's reader, the weight 1e-05 would be 1. It also refuses repeated edges and a second graph, which
`--index` may ask for, and names no line for an edge to an undeclared node.
"""

import html
import re

from nodecap.base.nesting import MAX_NESTING, TOO_DEEP
from nodecap.files.builder import Builder
from nodecap.files.formats.declared import DeclaredGraph, count_ahead
from nodecap.graphs.labels import INTEGER

# A backslash before a quote is not in the specification, but several tools write it.
TOKEN = re.compile(r'\n|#.*|"(?:\\"(?=[^"\n]*"[ \t]*[\n\]])|[^"])*+"?|[\[\]]|[^\s\[\]"]+')
KEY = re.compile(r"[^\W\d][\w.:-]*")
NODE, EDGE = re.compile(r"node\s*\[", re.IGNORECASE), re.compile(r"edge\s*\[", re.IGNORECASE)


def parse(text: str, builder: Builder) -> None:
    count_ahead(text, NODE, EDGE, builder)
    graph, graphs = DeclaredGraph(builder), 0
    weight_keys = [builder.choices.weight.lower()] if builder.choices.weight else ["weight", "value"]
    nested_weight = f".{weight_keys[0]}"  # An edge gets this key from a list inside it.
    weight_keys.append(nested_weight)
    # The lists that are open: each with its key, its line, and its plain values.
    lists: list[tuple[str, int, dict[str, list[str]]]] = []
    key = None
    for match in TOKEN.finditer(text.rstrip()):
        token = match[0]
        if token == "\n" or token[0] == "#":
            builder.line += token == "\n"
        elif key is None and token == "]":
            if not lists:
                builder.fail("a ] closes nothing")
            name, line, values = lists.pop()
            if len(lists) > 1 and (inner := values.get(weight_keys[0], values.get(nested_weight))):
                lists[-1][2].setdefault(nested_weight, inner)
            if len(lists) == 1 and lists[0][0] == "graph" and builder.wants_graph(graphs):
                if name == "node":
                    graph.node(_first(values, "id"))
                elif name == "edge":
                    weights = next((values[key] for key in weight_keys if key in values), [])
                    graph.edge(line, _first(values, "source"), _first(values, "target"), weights)
            graphs += name == "graph" and not lists
        elif key is None:
            if not KEY.fullmatch(token):
                builder.fail(f"expected a GML key, not {token!r:.40}")
            key = token.lower()
        elif token == "[":
            lists.append((key, builder.line, {}))
            key = None
            if len(lists) > MAX_NESTING:
                builder.fail(TOO_DEEP)
        else:
            value = _value(key, token, builder)
            if lists:
                lists[-1][2].setdefault(key, []).append(value)
            key = None
    if lists or key:
        builder.fail(f"cut off inside {key or lists[-1][0]!r:.40}")
    builder.graphs_in_file(graphs)
    graph.finish()


def _first(values: dict[str, list[str]], key: str) -> str | None:
    """A later `id` or `source` is an attribute that shares its name."""
    return values[key][0] if key in values else None


def _value(key: str, token: str, builder: Builder) -> str:
    if token == "]":
        builder.fail(f"the key {key!r:.40} has no value")
    if token[0] != '"':
        token = re.sub(r"^NP\.\w+\((.*)\)$", r"\1", token)  # networkx writes NumPy's floats so.
        return str(int(token)) if INTEGER.fullmatch(token) else token
    if len(token) == 1 or token[-1] != '"':
        builder.fail("cut off inside a quoted text")
    builder.line += token.count("\n")
    return html.unescape(token[1:-1])
