"""Formats that are not read. Each is recognised, so that it is never taken for an edge list."""

import re
from typing import NamedTuple

from nodecap.files.builder import Builder

_BY_IGRAPH = "igraph's Graph.Read_{}(FILE).write_graphml(NEW)"


class Foreign(NamedTuple):
    """It has `endings` only if its text need not show what it is."""

    name: str
    endings: tuple[str, ...]
    signature: str
    converter: str


FOREIGN = (
    Foreign(
        "Graphviz DOT",
        (),
        r'\s*(?:(?://.*|#.*|/\*(?s:.*?)\*/)\s*)*+(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{',
        "Graphviz's gv2gml",
    ),
    Foreign(
        "Cytoscape's SIF",
        ("sif",),
        r"\s*\S+[ \t]+(p[pd]|interacts[ _-]with|activates|inhibits)[ \t]+[^\s{]",
        "Cytoscape's export to GraphML",
    ),
    Foreign(
        "Cytoscape's edge table",
        (),
        r'(?!.*source)\s*"?SUID"?,.*"?shared interaction',
        "Cytoscape's export to GraphML",
    ),
    # With whole numbers alone, its text is also that of an edge list with comments.
    Foreign(
        "LGL",
        ("lgl",),
        r"\s*(?:# \S+\n(?:(?:[^\s#,;|]+|[^\s#\d]\S* [\d.]+|\S+ \d+\.\d*[1-9])\n)++){2}",
        _BY_IGRAPH.format("Lgl"),
    ),
    Foreign(
        "TSPLIB",
        (),
        r"\s*(?:[A-Z_]+[ \t]*:.*\n\s*)++[A-Z_]+_SECTION\b",
        "the package tsplib95, whose load(FILE).get_graph() is a networkx graph",
    ),
    Foreign("UCINET's DL", (), r"\s*dl[\s,]+(n[rcm]?|format)\s*=", _BY_IGRAPH.format("DL")),
    Foreign("GDF", (), r"\s*nodedef>", "Gephi's export to GraphML"),
    Foreign("TGF", (), r"(?:\d+(?: [^\d\s].*)?\n)++#\n\d+ \d", "yEd, which saves GraphML"),
    Foreign("LEDA", (), r"\s*(?:#.*\n\s*)*+LEDA\.GRAPH", "networkx's read_leda"),
)


def refuse(text: str, ending: str, builder: Builder) -> None:
    for name, endings, signature, converter in FOREIGN:
        if ending in endings or re.match(signature, text, re.IGNORECASE):
            builder.fail(f"this is {name}, which is not read; convert it with {converter}, or give --format")
