"""Node-link JSON, as networkx, D3, rustworkx, graphology and JSON Graph have it.

networkx's reader needs ids, and adds undeclared nodes.
"""

import json
import re
import sys
from contextlib import suppress
from functools import cache
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.nesting import TooDeep, parse_json
from nodecap.files.builder import NUMBER, Builder
from nodecap.files.formats.declared import DeclaredGraph
from nodecap.files.json_input import without_repeats
from nodecap.files.limits import MAX_NODES
from nodecap.graphs.labels import INTEGER

SIGNATURE = re.compile(r'\s*(\{\s*"|\[\s*[\[{"])')
ENDS = ("source", "from"), ("target", "to")
# What names a link or its ends is no attribute of it.
NAMES = frozenset(("source", "from", "target", "to", "id", "key", "index"))

Object = dict[str, Any]


def parse(text: str, builder: Builder) -> None:
    if text.count("{") > MAX_NODES:
        _count_ahead(text, builder)
    try:
        # Of two equal keys the last would win. Looking for them in every object takes time.
        may_repeat = any(text.count(f'"{key}"') > 1 for key in ("nodes", "links", "edges"))
        document = parse_json(text, object_pairs_hook=without_repeats if may_repeat else None)
    except json.JSONDecodeError as error:
        builder.line = error.lineno
        builder.fail(f"not JSON, or cut off: {error.msg}")
    except (TooDeep, InputError) as error:
        builder.fail(str(error))
    except ValueError:
        builder.fail("this JSON has too long a number")
    graph = _chosen_graph(document, builder)
    if graph.get("hyperedges"):
        builder.fail("hyperedges are no part of a plain graph")
    nodes, links = graph.get("nodes"), graph.get("links", graph.get("edges"))
    if "links" in graph and _are_objects(links) and _are_objects(graph.get("edges")):
        links = graph["links"] + graph["edges"]
    if isinstance(nodes, dict):  # JSON Graph's nodes are keyed by their ids.
        nodes = [{"id": id} for id in nodes]
    if not (_are_objects(nodes) and _are_objects(links)):
        builder.fail(
            'this is JSON, but no node-link graph, with lists of objects "nodes" and "links" or "edges"'
        )
    _add(nodes or [], links or [], builder)


def _count_ahead(text: str, builder: Builder) -> None:
    """A first pass that keeps no object, since millions of them take gigabytes."""
    lengths = {"nodes": 0, "links": 0, "edges": 0}
    stand_in = cache(range)

    def measure(members: Object) -> range:
        """Of an object only its length is left."""
        for key in lengths:
            if key in members and isinstance(members[key], list | range):
                lengths[key] = max(lengths[key], len(members[key]))
        return stand_in(len(members))

    with suppress(ValueError):  # The second pass says what is wrong.
        parse_json(text, object_hook=measure)
    builder.expect_nodes(lengths["nodes"])
    builder.expect_edges(max(lengths["links"], lengths["edges"]))


def _chosen_graph(document: object, builder: Builder) -> Object:
    """JSON Graph puts one under "graph", or several under "graphs", and may leave out an empty list."""
    members = document if isinstance(document, dict) else {}
    graphs = members.get("graphs", [members.get("graph")])
    if "nodes" in members or not _are_objects(graphs):
        builder.graphs_in_file(1)
        return members
    builder.graphs_in_file(len(graphs))
    graph: Object = graphs[builder.choices.index or 0]
    return graph if "nodes" not in graph else {"edges": [], **graph}


def _are_objects(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _label(value: object) -> str | None:
    """networkx writes a tuple as a list."""
    return None if value is None else str(tuple(value) if isinstance(value, list) else value)


def _add(nodes: list[Object], links: list[Object], builder: Builder) -> None:
    graph = DeclaredGraph(builder)
    ends: list[Any] = [link.get(end, link.get(other)) for link in links for end, other in ENDS]
    key = _key_of_the_labels(nodes, ends)
    labels = [_label(node.get(key)) for node in nodes]
    # D3 puts the nodes themselves into its links once it has run.
    ends = [end.get(key, end.get("index")) if isinstance(end, dict) else end for end in ends]
    # D3 by default, and early networkx, name a node by its place in the list.
    by_place = all(type(end) is int for end in ends)
    if by_place and key == "name":
        labels = list(map(str, range(len(nodes))))
    elif by_place and not any(INTEGER.fullmatch(label or "") for label in labels):
        ends = [labels[end] if 0 <= end < len(labels) else end for end in ends]
    for label in labels:
        graph.node(label)
    weights = _weights(links, builder)
    if "" in weights:  # Parsed JSON has no lines to name.
        builder.notes.append(f"took 1 for each empty weight; the first is in edge {weights.index('') + 1}")
    for u, v, weight in zip(ends[::2], ends[1::2], weights, strict=True):
        graph.edge(1, _label(u), _label(v), [weight] if weight else [])
    graph.finish()


def _key_of_the_labels(nodes: list[Object], ends: list[Any]) -> str:
    """graphology's nodes have a `key`. Elsewhere that may be any attribute, which no link refers to."""
    if any("id" in node for node in nodes):
        return "id"
    keys = {_label(node["key"]) for node in nodes if "key" in node}
    return "key" if keys and (not ends or not keys.isdisjoint(map(_label, ends))) else "name"


def _weights(links: list[Object], builder: Builder) -> list[str | None]:
    """As written, and None where a link has none."""
    chosen = builder.choices.weight
    described = list(map(_attributes, links))
    values: Object = {}  # One for each path.
    for attributes in described:
        values.update(attributes)
    for name in [chosen.lower()] if chosen else ["weight", "value"]:
        # The outermost comes first.
        if paths := sorted((p for p in values if f".{p}".endswith(f".{name}")), key=lambda p: p.count(".")):
            break
    if len(paths) > 1:
        builder.notes.append(f"took {paths[0]!r:.40} as the weight before {paths[1]!r:.40}; see --weight")
    numbers = [path for path, value in values.items() if path not in NAMES and NUMBER.fullmatch(str(value))]
    if numbers and not paths:
        advice = f"--weight names another, such as {numbers[0]!r:.40}"
        builder.notes.append(f"no attribute is called weight, so every weight is 1; {advice}")
    weights: list[str | None] = [None] * len(links)
    for path in reversed(paths):
        for place, attributes in enumerate(described):
            if attributes.get(path) is not None:
                weights[place] = str(attributes[path])
            elif path in attributes:
                weights[place] = weights[place] or ""
    return weights


def _attributes(link: Object, prefix: str = "") -> Object:
    """Each by its path, as `data.weight` in rustworkx, `attributes.weight` or `metadata.weight`."""
    attributes = {}
    for key, value in link.items():
        if type(value) is dict:
            if prefix or key not in NAMES:
                attributes.update(_attributes(value, f"{prefix}{key.lower()}."))
        else:
            attributes[sys.intern(prefix + key.lower())] = value
    return attributes
