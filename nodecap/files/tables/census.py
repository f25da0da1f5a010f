"""Counts a huge table's nodes and edges ahead, since its rows would fill the memory before a limit shows.

The lines are split roughly, so this is done only where there is no room to read that many properly.
"""

import re
from itertools import islice

from nodecap.files.builder import ROW, Builder, has_room_for_the_largest_graph
from nodecap.files.limits import MAX_EDGES, MAX_NODES
from nodecap.files.tables.cells import SAMPLE_LINES, split_table
from nodecap.files.tables.columns import find_ends
from nodecap.files.tables.names import end_columns
from nodecap.files.tables.table import BLANKS
from nodecap.files.text import lines_of, occurrences

WORD = re.compile(r"[^ \t,;|:]+")
NODE_AND_COLON = re.compile(r"[^\s#%]+: ")


def count_edge_rows(text: str, builder: Builder, expected_delimiter: str | None) -> None:
    lines = text.count("\n")
    if lines > 2 * MAX_EDGES:
        builder.fail(f"more than the limit of {2 * MAX_EDGES:,} lines")
    if lines > MAX_EDGES:
        builder.expect_edges(occurrences(ROW, text))
    if "adjlist" in builder.choices.assume or NODE_AND_COLON.match(text):
        count_neighbours(text, builder)
    if 2 * lines <= MAX_NODES or has_room_for_the_largest_graph():
        return
    scratch = Builder(builder.name, builder.choices)
    try:
        start = split_table("\n".join(islice(lines_of(text), SAMPLE_LINES)), scratch, expected_delimiter)
        first, *rows = start.rows
        is_a_header = builder.choices.ends or end_columns(first.fields) or not first.fields[0]
        source, target = find_ends(rows, first.fields if is_a_header else (), scratch)
    except ValueError:  # Reading the whole table says what is wrong.
        return
    delimiter, last = None if start.delimiter == BLANKS else start.delimiter, max(source, target)
    labels: set[str] = set()
    for builder.line, line in islice(enumerate(lines_of(text), start=1), first.line, None):
        if len(fields := line.split(delimiter)) > last:
            labels.update((fields[source].strip(), fields[target].strip()))
            builder.expect_nodes(len(labels))
    builder.line = 1


def count_neighbours(text: str, builder: Builder) -> None:
    """In an adjacency list every word is a node."""
    if len(text) <= 2 * MAX_NODES or has_room_for_the_largest_graph():
        return
    labels: set[str] = set()
    listed = 0
    for builder.line, line in enumerate(lines_of(text), start=1):
        words = WORD.findall(line.partition("{")[0].partition("# ")[0])
        labels.update(words)
        listed += len(words[1:])
        builder.expect_nodes(len(labels))
        builder.expect_edges(listed)
    builder.line = 1
