"""Rows that are one edge each."""

import re
from collections.abc import Sequence

from nodecap.base.errors import InputError
from nodecap.files.builder import Builder
from nodecap.files.tables.attributes import weight_in
from nodecap.files.tables.columns import find_ends, find_weight
from nodecap.files.tables.numbers import MISSING, is_a_weight, number_reader
from nodecap.files.tables.spellings import respelt
from nodecap.files.tables.table import Row, Table
from reference.model.words import counted

# So few rows may be irregular on purpose. More were written by a program.
ROWS_TYPED_BY_HAND = 8
MOST_COLUMNS = 4  # Without a header: the ends, a weight and a time.

# How SNAP and KONECT declare the number of rows.
SNAP_COUNTS = re.compile(r"#\s*Nodes: *[0-9]+\s+Edges: *([0-9]{1,18})\b.*", re.IGNORECASE)
KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\b.*")
KONECT_COUNTS = re.compile(r"%\s*([0-9]{1,18})\s+[0-9]+\s+[0-9]+\s*")


def read_edges(rows: Sequence[Row], names: Sequence[str], table: Table, builder: Builder) -> None:
    """`names` is empty if there is no header."""
    ends = find_ends(rows, names, builder)
    place = None if table.attributes else find_weight(rows, names, ends, table, builder)
    _check_widths(rows, names, ends, table, builder)
    _check_declared_count(table, len(rows), builder)

    weights = _attributes(rows, table, builder) if table.attributes else _column(rows, place)
    weight_of = number_reader(
        [(row.line, word) for row, word in zip(rows, weights, strict=True) if not word.isdigit()],
        table.delimiter,
        builder,
    )
    sources, targets = ([fields[end] for _, fields in rows] for end in ends)
    if offset := _second_side_offset(table, rows, builder):
        targets = [str(offset + int(v)) for v in targets]
    if spelling := respelt(sources, targets, builder):
        sources, targets = ([spelling.get(label, label) for label in side] for side in (sources, targets))
    for (builder.line, _), u, v, word in zip(rows, sources, targets, weights, strict=True):
        if not (u and v):
            builder.fail("an end of the edge is empty")
        try:
            weight = weight_of(word) if word else 1
        except InputError as error:
            if is_a_weight(word) or MISSING.fullmatch(word):
                raise
            raise InputError(f"{error}; {table.advice_to_quote}") from None
        builder.edge(u, v, weight)
    has_a_column = place is not None and (place < len(names) or any(weights))
    if has_a_column and not all(weights):
        builder.note_empty_weights([row.line for row, word in zip(rows, weights, strict=True) if not word])


def _column(rows: Sequence[Row], place: int | None) -> list[str]:
    return [fields[place] if place is not None and place < len(fields) else "" for _, fields in rows]


def _attributes(rows: Sequence[Row], table: Table, builder: Builder) -> list[str]:
    weights = []
    for builder.line, _ in rows:
        weights.append(weight_in(table.attributes.get(builder.line, "{}"), builder) or "")
    if builder.choices.weight and not any(weights):
        builder.fail(f"no edge has the attribute {builder.choices.weight!r:.40}")
    return weights


def _check_widths(
    rows: Sequence[Row], names: Sequence[str], ends: tuple[int, int], table: Table, builder: Builder
) -> None:
    is_chosen, least = builder.choices.weight or builder.choices.ends, max(ends) + 1
    most = len(names) or (least if table.attributes else 1000 if is_chosen else MOST_COLUMNS + min(ends))
    widths = {len(fields) for _, fields in rows}
    for builder.line, fields in rows if widths and (min(widths) < least or max(widths) > most) else ():
        row = table.delimiter.join(fields)
        if len(fields) < least:
            builder.fail(f"expected two nodes, not {row!r:.60}")
        if len(fields) > most:
            builder.fail(f"{len(fields)} columns, of at most {most}, in {row!r:.60}; {table.advice_to_quote}")
    # A missing weight is usual. A stray fourth column is a decimal comma, or what is left of a METIS file.
    if not names and 4 in widths and len(widths) > 1:
        is_numeric = all(field.isdigit() for _, fields in rows for field in fields)
        for builder.line, fields in rows if table.delimiter == "," or is_numeric else ():
            if len(fields) != len(rows[0].fields):
                builder.fail(
                    f"{counted(len(fields), 'column')}, but line {rows[0].line} has {len(rows[0].fields)}"
                )
    if not table.ends_cleanly and rows[1:] and len(rows[-1].fields) < min(len(f) for _, f in rows[:-1]):
        builder.line, signs = rows[-1].line, "is shorter than all others, and has no line end"
        if len(rows) > ROWS_TYPED_BY_HAND:
            builder.fail(f"cut off: the last row {signs}")
        builder.notes.append(f"line {builder.line} {signs}; is it cut off?")
    if 4 in widths and not names and not is_chosen:
        builder.notes.append("took the third column as the weight; --weight 4 takes the fourth")


def _check_declared_count(table: Table, listed: int, builder: Builder) -> None:
    is_konect = any(KONECT_KIND.fullmatch(comment) for _, (comment,) in table.comments[:1])
    for line, (comment,) in table.comments:
        counts = (KONECT_COUNTS if is_konect else SNAP_COUNTS).fullmatch(comment)
        if counts and listed < int(counts[1]) != 2 * listed:
            builder.line = table.rows[-1].line if table.rows else line
            declared = f"the {counted(int(counts[1]), 'edge')} that line {line} declares"
            builder.fail(f"cut off after {listed:,} of {declared}; delete that line if a part is meant")


def _second_side_offset(table: Table, rows: Sequence[Row], builder: Builder) -> int:
    """KONECT numbers both sides of a bipartite graph from 1."""
    if not any(re.match(r"%\s*bip\b", comment) for _, (comment,) in table.comments[:1]):
        return 0
    for builder.line, fields in rows:
        if not all(field.isascii() and field.isdigit() and len(field) < 19 for field in fields[:2]):
            builder.fail("the nodes of a bipartite KONECT file are numbers")
    offset = max((int(fields[0]) for _, fields in rows), default=0)
    builder.notes.append(f"bipartite, so node j of the second side is called {offset} + j")
    return offset
