"""From what a user calls a graph to the graph."""

from __future__ import annotations

import logging
import os

import networkx as nx

from nodecap.errors import InputError
from nodecap.families import FAMILIES, generate
from nodecap.files.edge_list import parse_edge_list
from nodecap.files.output import FilePath
from nodecap.files.text import read_text

# Rows of numbers in these formats would pass for an edge list, and give the wrong graph.
OTHER_FORMATS = {".graph": "METIS", ".metis": "METIS", ".mtx": "Matrix Market", ".net": "Pajek"}


def read_graph(path: FilePath) -> nx.Graph[str]:
    """Read an edge list, or build a named or generated graph if no file has that name.

    Labels are strings. What was dropped or merged is a warning of the `nodecap` logger.
    """
    name = os.fspath(path)
    if name != "-" and not os.path.isfile(name):
        if name.partition(":")[0] in FAMILIES:
            return generate(name)
        if not os.path.exists(name):
            raise InputError(f"{name}: no such file, and no such graph ({', '.join(FAMILIES)})")
    other = OTHER_FORMATS.get(os.path.splitext(name)[1].lower())
    if other:
        raise InputError(f"{name}: the name says {other}, but only edge lists can be read")
    graph, notes = parse_edge_list(read_text(name), name)
    for note in notes:
        logging.getLogger("nodecap").warning("%s: %s", name, note)
    return graph
