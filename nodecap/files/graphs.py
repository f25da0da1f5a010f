"""From what a user calls a graph to the graph."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from typing import IO, NamedTuple

import networkx as nx

from nodecap.base.errors import InputError
from nodecap.files.archives import graph_in
from nodecap.files.builder import Builder, Choices
from nodecap.files.formats import (
    adjacency_list,
    dimacs,
    foreign,
    gml,
    graph6,
    graphml,
    matrix_market,
    metis,
    node_link,
    pajek,
    steinlib,
)
from nodecap.files.output import FilePath
from nodecap.files.tables.choice import ASSUMPTIONS
from nodecap.files.tables.choice import parse as parse_table
from nodecap.files.tables.edge_rows import MOST_COLUMNS
from nodecap.files.text import ARCHIVES, as_text, copied, read_bytes
from nodecap.graphs.catalogue import NAMED, generate, is_a_name
from reference.model.collector import rare_collections


class Format(NamedTuple):
    """`takes` names the choices that apply to it."""

    parse: Callable[[str, Builder], None]
    other_names: tuple[str, ...]
    takes: tuple[str, ...] = ()


_OF_TABLES = "weight", "ends", "assume"

# A format's name and its other names are also the endings of its files.
FORMATS = {
    "edgelist": Format(parse_table, ("edges", "el", "snap", "konect"), _OF_TABLES),
    "csv": Format(partial(parse_table, expected_delimiter=","), (), _OF_TABLES),
    "tsv": Format(partial(parse_table, expected_delimiter="\t"), ("tab",), _OF_TABLES),
    "mtx": Format(matrix_market.parse, ("mm",)),
    "dimacs": Format(dimacs.parse, ("col", "gr", "clq", "pace")),
    "metis": Format(metis.parse, ("graph", "mgraph")),
    "gml": Format(gml.parse, (), ("weight", "index")),
    "graphml": Format(graphml.parse, ("gexf",), ("weight", "index")),
    "pajek": Format(pajek.parse, ("net", "paj"), ("index",)),
    "graph6": Format(graph6.parse, ("g6", "sparse6", "s6"), ("index",)),
    "adjlist": Format(adjacency_list.parse, (), ("weight", "assume")),
    "json": Format(node_link.parse, (), ("weight", "index")),
    "stp": Format(steinlib.parse, ("steinlib",)),
}
_BY_NAME = {other: name for name, format in FORMATS.items() for other in (name, *format.other_names)}

# How the text starts. No edge list starts like one of these.
_COMMENTS = r"\s*(?:[%#].*\n\s*)*+"
SIGNATURES = {
    "mtx": matrix_market.BANNER,
    "graphml": re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)"),
    "pajek": re.compile(_COMMENTS + r"\*(vertices|network)\b", re.IGNORECASE),
    "gml": re.compile(
        _COMMENTS + r'(?:(?!graph\b)\w+\s+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\[', re.IGNORECASE
    ),
    "dimacs": re.compile(r"\s*(?:[c%#].*\n\s*)*+p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+", re.IGNORECASE),
    "graph6": re.compile(r"\s*>>\w+6<<"),
    "adjlist": adjacency_list.SIGNATURE,
    "json": node_link.SIGNATURE,
    "stp": steinlib.SIGNATURE,
}


def read_graph(
    path: FilePath | IO[str] | IO[bytes],
    *,
    format: str | None = None,
    weight: str | None = None,
    index: int | None = None,
    encoding: str | None = None,
    ends: str | Sequence[str] | None = None,
    assume: str | Sequence[str] | None = None,
) -> nx.Graph[str]:
    """Read a graph file, or build a named or generated graph if no file has that name.

    What was dropped, merged or assumed is a warning of the `nodecap` logger.

    Args:
        path: A file's name, or an open file, which may be compressed or an archive; "-" for standard input;
            or a name such as "karate" or "grid:4x5", to which the other arguments do not apply.
        format: "edgelist", "csv", "tsv", "mtx", "dimacs", "metis", "gml", "graphml", "pajek", "graph6",
            "adjlist", "json" or "stp". By default the file's text and its ending decide.
        weight: The column that holds the weights, by its name or its number from 1, or their attribute. It is
            a string in each case.
        index: Which of the file's graphs to take, counted from 0.
        encoding: The text's encoding. By default it is recognised.
        ends: The two columns of a table that hold an edge's ends, as in ("u", "v") or "2,3".
        assume: One word or several that say how to read a table, such as "header". A note gives the word
            wherever a table can be read in two ways.

    Returns:
        A simple, undirected networkx graph whose labels are strings.

    Raises:
        InputError: If there is no such file or graph, the file is broken, or an argument does not apply.

    Example:
        >>> with open("roads.csv", "w") as file:
        ...     print("from,to,km", "Ayr,Troon,12", file=file, sep="\\n")
        >>> list(nodecap.read_graph("roads.csv", weight="km").edges(data="weight"))
        [('Ayr', 'Troon', 12)]
        >>> len(nodecap.read_graph("grid:4x5"))
        20
    """
    given = {"format": format, "weight": weight, "index": index, "encoding": encoding}
    for argument, value in given.items():
        kind, wanted = (Integral, "a whole number") if argument == "index" else (str, "a string")
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{argument} must be {wanted}, not {value!r:.40}")
    choices, file = Choices(weight, index, _words("ends", ends), _words("assume", assume), format), None
    if ends is not None and len(choices.ends) != 2:
        raise InputError(f"--ends names two columns, as in 2,3 or from,to, not {ends!r:.40}")
    if unknown := [word for word in choices.assume if word not in ASSUMPTIONS]:
        raise InputError(f"--assume takes {', '.join(ASSUMPTIONS)}, not {unknown[0]!r:.40}")
    if isinstance(path, str | bytes | os.PathLike):
        name = os.fsdecode(path)
    elif hasattr(path, "read"):
        name = str(getattr(path, "name", "the open file"))
        file, is_text = copied(name, path)
        encoding = "utf-8" if is_text else encoding
    else:
        raise InputError(f"path must be a name or an open file, not {path!r:.40}")
    if format is not None and format.lower() not in _BY_NAME:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    if index is not None and index < 0:
        raise InputError(f"--index counts from 0, so it cannot be {index}")
    if not file and name != "-" and not os.path.isfile(name):
        if is_a_name(name):
            if encoding or choices != Choices():
                raise InputError(
                    f"{name} is no file, so --format and the other options for files do not apply"
                )
            with rare_collections():
                return generate(name)
        if not os.path.exists(name):
            raise InputError(f"{name}: no such file, and no such graph ({', '.join(NAMED)})")

    with rare_collections():
        data = read_bytes(name, file)
        if ARCHIVES.match(data):
            member, data = graph_in(data, name, _graphs_among)
            name = f"{name}/{member}"
        text, builder = as_text(data, name, encoding), Builder(name, choices)
        del data
        chosen = _BY_NAME[format.lower()] if format else _recognise(text, builder)
        for choice, value in vars(choices).items():
            if value and choice not in ("format", *FORMATS[chosen].takes):
                raise InputError(f"{name}: --{choice} does not apply to the format {chosen}")
        FORMATS[chosen].parse(text, builder)
        del text
        return builder.finish()


def _words(argument: str, given: object) -> tuple[str, ...]:
    words = [] if given is None else given.split(",") if isinstance(given, str) else given
    if not isinstance(words, list | tuple) or not all(isinstance(word, str) for word in words):
        raise InputError(f"{argument} must be a string or a list of strings, not {given!r:.40}")
    return tuple(word.strip() for word in words)


def _ending(name: str) -> str:
    return os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(name).lower()))[1][1:]


def _graphs_among(members: list[str]) -> list[str]:
    """By their names. KONECT's edge lists are called out.NAME."""
    endings = set(_BY_NAME)
    if any(_BY_NAME.get(_ending(member)) in ("edgelist", "csv", "tsv") for member in members):
        endings |= {"txt", "dat"}  # Beside a table, it may hold more of the edges.
    return [m for m in members if _ending(m) in endings or os.path.basename(m).startswith("out.")]


def _recognise(text: str, builder: Builder) -> str:
    """By a signature, then by the name, then by whether the counts of METIS or graph6 fit."""
    for format, signature in SIGNATURES.items():
        if signature.match(text):
            return format
    ending = _ending(builder.name)
    if (builder.choices.ends or builder.choices.assume) and ending not in _BY_NAME:
        return "edgelist"
    foreign.refuse(text, ending, builder)
    # An edge list may be saved under the name .json too.
    if ending in _BY_NAME and (ending != "json" or '"nodes"' in text):
        return _BY_NAME[ending]
    if graph6.is_graph6(text.lstrip().partition("\n")[0].strip()) and not re.search(r"[ \t,;]\S", text):
        return "graph6"
    if metis.is_metis(text):
        if all(2 <= len(words) <= MOST_COLUMNS for words in builder.rows(text, "%")):
            builder.line = 1
            builder.fail("this may be METIS or a list of edges; give --format metis or --assume no-header")
        builder.notes.append("read as METIS, because all its counts fit")
        return "metis"
    return "edgelist"
