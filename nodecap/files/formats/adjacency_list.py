"""Adjacency lists as networkx, Gephi and others write them. networkx's readers name no line."""

import re

from nodecap.files.builder import Builder
from nodecap.files.tables.attributes import weight_in
from nodecap.files.tables.cells import split_table
from nodecap.files.tables.census import count_neighbours
from nodecap.files.tables.choice import as_neighbours
from nodecap.files.tables.table import BLANKS

SIGNATURE = re.compile(r"\s*#.*\n# GMT .*\n")


def parse(text: str, builder: Builder) -> None:
    # Below its own comments, networkx writes only labels.
    signed = SIGNATURE.match(text)
    text = "\n" * signed[0].count("\n") + text[signed.end() :] if signed else text
    count_neighbours(text, builder)
    table = split_table(
        text, builder, BLANKS if _is_closed(text) else None, has_comments=not signed, is_ragged=True
    )
    # Had networkx written a star round 0 as a plain list, 0 would have a line of its own.
    if not table.attributes and not (signed and all(fields[1:] == ["0"] for _, fields in table.rows)):
        return as_neighbours(table, builder).read()

    # The multi-line form has a node with its degree, and then a line for each neighbour.
    rows = iter(table.rows)
    for builder.line, (u, *degree) in rows:
        builder.node(u)
        for _ in range(builder.count(" ".join(degree), "neighbours", len(text))):
            builder.line, fields = next(rows, None) or builder.fail(
                f"cut off among the neighbours of {u!r:.40}"
            )
            if len(fields) > 1:
                builder.fail(f"expected a neighbour of {u!r:.40} and its attributes in braces")
            weight = weight_in(table.attributes.get(builder.line, "{}"), builder)
            builder.edge(u, fields[0], builder.weight(weight or "1"))
    return None


def _is_closed(text: str) -> bool:
    """Between blanks every neighbour has a row of its own, so a comma or the like is part of a label."""
    rows = [
        line.split(" ") for line in map(str.strip, text.split("\n")) if line and not line.startswith("# ")
    ]
    return max(map(len, rows), default=0) > 1 and {v for row in rows for v in row} == {row[0] for row in rows}
