"""Node-link JSON, as networkx and D3 have it. networkx's reader needs ids, and adds undeclared nodes."""

import json
import re
from typing import Any

from nodecap.files.builder import Builder
from nodecap.files.formats.declared import DeclaredGraph
from nodecap.graphs.labels import INTEGER

SIGNATURE = re.compile(r'\s*(\{\s*"|\[\s*[\[{"])')
ENDS = ("source", "from"), ("target", "to")


def parse(text: str, builder: Builder) -> None:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        builder.line = error.lineno
        builder.fail(f"not JSON, or cut off: {error.msg}")
    except (ValueError, RecursionError):
        builder.fail("this JSON is nested too deeply, or has too long a number")
    members = document if isinstance(document, dict) else {}
    nodes, links = members.get("nodes"), members.get("links", members.get("edges"))
    if not (_are_objects(nodes) and _are_objects(links)):
        builder.fail(
            'this is JSON, but no node-link graph, with lists of objects "nodes" and "links" or "edges"'
        )
    _add(members["nodes"], links or [], builder)


def _are_objects(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _label(value: object) -> str | None:
    """networkx writes a tuple as a list."""
    return None if value is None else str(tuple(value) if isinstance(value, list) else value)


def _add(nodes: list[dict[str, Any]], links: list[dict[str, Any]], builder: Builder) -> None:
    graph, key = DeclaredGraph(builder), "id" if any("id" in node for node in nodes) else "name"
    labels = [_label(node.get(key)) for node in nodes]
    ends: list[Any] = [link.get(end, link.get(other)) for link in links for end, other in ENDS]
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

    described = [_attributes(link) for link in links]
    attribute = builder.choices.weight or ("weight" if any("weight" in d for d in described) else "value")
    for u, v, attributes in zip(ends[::2], ends[1::2], described, strict=True):
        graph.edge(1, _label(u), _label(v), _label(attributes.get(attribute.lower())))
    graph.finish()


def _attributes(link: dict[str, Any]) -> dict[str, Any]:
    """Gephi and graphology keep them in an object of their own."""
    inner = link["attributes"] if isinstance(link.get("attributes"), dict) else {}
    return {name.lower(): value for name, value in (inner | link).items()}
