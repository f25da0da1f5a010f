"""Node-link JSON, as networkx and D3 have it. networkx's reader needs ids, and adds undeclared nodes."""

import json
import re
from typing import Any

from nodecap.files.builder import Builder
from nodecap.files.formats.declared import DeclaredGraph

SIGNATURE = re.compile(r'\s*(\{\s*"|\[\s*[\[{"])')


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
    graph = DeclaredGraph(builder)
    ends = [link.get(end) for link in links for end in ("source", "target")]
    # Where nodes have no id, D3 names them by their place in the list.
    key = "id" if any("id" in node for node in nodes) else "name"
    by_place = key == "name" and all(type(end) is int for end in ends)
    for place, node in enumerate(nodes):
        graph.node(str(place) if by_place else _label(node.get(key)))
    attribute = builder.choices.weight or ("weight" if any("weight" in link for link in links) else "value")
    for link in links:
        graph.edge(1, _label(link.get("source")), _label(link.get("target")), _label(link.get(attribute)))
    graph.finish()
