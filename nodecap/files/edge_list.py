"""Edge lists as SNAP and KONECT publish them.

networkx's reader takes one comment sign, keeps the last of repeated edges and skips short lines silently.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import networkx as nx

from nodecap.errors import InputError
from nodecap.labels import INTEGER

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
COMMENT = re.compile(r"(^|\s)[#%].*")
MATRIX_MARKET = re.compile(r"\s*%+MatrixMarket", re.IGNORECASE)
BIPARTITE = re.compile(r"%\s*bip\s")
DIMACS_PROBLEMS = {"edge", "edges", "col", "sp", "tw", "td", "ds", "cep"}
HEADERS = {
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("node1", "node2"),
    ("fromnodeid", "tonodeid"),
}


def parse_edge_list(text: str, name: str) -> tuple[nx.Graph[str], list[str]]:
    """The graph, and notes on what was dropped or merged. A row is `u v [weight [time]]`."""
    if MATRIX_MARKET.match(text):
        raise InputError(f"{name}, line 1: this is a Matrix Market file, not an edge list")
    graph: nx.Graph[str] = nx.Graph()
    loops = repeats = 0
    notes = []
    for index, (line, fields) in enumerate(_rows(text, name)):
        if fields[0] == "p" and len(fields) == 4 and fields[1] in DIMACS_PROBLEMS:
            raise InputError(f"{name}, line {line}: this is a DIMACS or PACE file, not an edge list")
        if index == 0 and tuple(field.lower() for field in fields[:2]) in HEADERS:
            notes.append(f"took line {line} as a header")
            continue
        try:
            u, v, weight = _edge(fields)
        except InputError as error:
            raise InputError(f"{name}, line {line}: {error}") from None
        if u == v:
            loops += 1
            graph.add_node(u)
        elif graph.has_edge(u, v):
            repeats += 1
            graph[u][v]["weight"] = min(weight, graph[u][v]["weight"])
        else:
            graph.add_edge(u, v, weight=weight)
    # "u v" is a fine edge among named nodes, and a header above numbered ones.
    names = [label for label in graph if not INTEGER.fullmatch(label)]
    if names == list(graph)[:2] == ["u", "v"] and len(graph["u"]) == len(graph["v"]) == 1 < len(graph) - 1:
        graph.remove_nodes_from(names)
        notes.append("took the row 'u v' as a header")
    if not graph:
        notes.append("holds no edge, so the graph is empty")
    if loops:
        notes.append(f"dropped {loops} self-loop{'s' * (loops > 1)}")
    if repeats:
        notes.append(f"merged {repeats} repeated edge{'s' * (repeats > 1)}, keeping the smallest weight")
    return graph, notes


def _rows(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    for line, row in enumerate(text.split("\n"), start=1):
        if BIPARTITE.match(row):
            raise InputError(f"{name}, line {line}: a bipartite KONECT file, whose two sides share numbers")
        content = COMMENT.sub("", row).strip()
        fields = content.split()
        if "\t" in content and not all(NUMBER.fullmatch(field) for field in fields):
            # Where tabs part the columns, a label may hold spaces.
            fields = [field.strip() for field in content.split("\t")]
            if len(fields) == 2 and len(content.split()) > 2 and NUMBER.fullmatch(content.split()[-1]):
                raise InputError(f"{name}, line {line}: blanks and a tab are mixed; give a third tab column")
        if re.search(r"\t *\t", content):
            raise InputError(f"{name}, line {line}: a column between two tabs is empty")
        if fields:
            yield line, fields


def _edge(fields: list[str]) -> tuple[str, str, float]:
    row = " ".join(fields)
    if any(field.startswith('"') or field.endswith((",", ";")) for field in fields):
        raise InputError(f"{row[:60]!r} has quotes, commas or semicolons; part the columns by blanks or tabs")
    if not 2 <= len(fields) <= 4:
        raise InputError(f"expected two nodes and an optional weight, parted by blanks, not {row[:60]!r}")
    weight = fields[2] if len(fields) > 2 else "1"
    if INTEGER.fullmatch(weight):
        return fields[0], fields[1], int(weight)
    if not NUMBER.fullmatch(weight) or not math.isfinite(float(weight)):
        raise InputError(f"the weight {weight[:40]!r} is not a finite number")
    return fields[0], fields[1], float(weight)
