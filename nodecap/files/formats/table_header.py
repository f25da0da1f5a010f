"""Finding a table's header, and from it the columns of the ends and the weight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.formats.table_names import end_columns
from nodecap.files.formats.table_rows import BLANKS, TITLE_LINES, Row, Table
from nodecap.graphs.labels import INTEGER

WEIGHT = re.compile(r"(edge[ _]?)?weights?\b.*", re.IGNORECASE)

# These are as likely to be nodes.
LETTERS = ("u", "v"), ("i", "j")
NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|null|none|#.*|\W*|.*[0-9].*", re.IGNORECASE)


class Columns(NamedTuple):
    """`rows` are those below the header. `names` is empty if there is none."""

    rows: Sequence[Row]
    names: Sequence[str] = ()
    source: int = 0
    target: int = 1
    weight: int | None = 2


def _is_header(row: Row, below: Sequence[Row], table: Table, builder: Builder) -> bool:
    names, chosen = row.fields, (builder.choices.weight or "").lower()
    if len(names) < 2 or any(NUMBER.fullmatch(name) for name in names):
        return False
    if any(WEIGHT.fullmatch(name) or name.lower() == chosen != "" for name in names[2:]):
        return True
    ends = end_columns(names)
    labels = {fields[place] for _, fields in below for place in ends or (0, 1) if place < len(fields)}
    first, second = (names[place] for place in ends or (0, 1))
    # `node1 node2` is an edge above `node3 node4`, and so is `start end` if such nodes come again.
    is_numbered = len(first) > 1 and first[:-1] == second[:-1]
    if is_numbered and any(label.startswith(first[:-1]) for label in labels):
        return False
    if first in labels or second in labels:
        return bool(ends) and any(fields == names for _, fields in below)
    if ends:
        return True
    if not below or any(map(NO_VALUE.fullmatch, names[2:3])):
        return False
    if all(map(INTEGER.fullmatch, labels)):
        return True
    is_lettered = (first.lower(), second.lower()) in LETTERS
    if table.delimiter == BLANKS:
        return is_lettered and len(names) > 2
    if is_lettered or (is_numbered and first[-1] + second[-1] == "12"):
        return True
    if len(names) > 2 and not any(re.match(r"[+-]?\.?[0-9]", cell) for cell in below[0].fields[2:]):
        builder.line = row.line
        builder.fail("this row may be a header or an edge; call the columns of the ends source and target")
    return len(names) > 2


def find_columns(table: Table, builder: Builder) -> Columns:
    rows, chosen = table.rows, builder.choices.weight
    header = None
    for place, row in enumerate(rows[: TITLE_LINES + 1]):
        titles, below = rows[:place], rows[place + 1 :]
        if any(_could_be_an_edge(fields, row.fields, table) for _, fields in titles):
            break
        if _is_header(row, below, table, builder):
            header = place
            if end_columns(row.fields):
                break
    if header is not None:
        builder.line, names = rows[header]
        if header:
            builder.notes.append(f"took what is above the header in line {builder.line} as a title")
        elif not _is_plain(names):
            builder.notes.append(f"took line {builder.line} as a header")
        # Files that were joined repeat it.
        return _named([row for row in rows[header + 1 :] if row.fields != names], names, table, builder)

    if rows[1:] and WEIGHT.fullmatch(" ".join(rows[0].fields[1:])) and NUMBER.fullmatch(rows[1].fields[-1]):
        builder.line = rows[0].line
        builder.fail("the header has a weight, but not two columns of nodes")

    # Some collections put the header in the last comment.
    for builder.line, (comment,) in table.comments[-1:] if rows else ():
        words = comment.lstrip("#% \t").split(None if table.delimiter == BLANKS else table.delimiter)
        names = [word.strip() for word in words]
        if end_columns(names) and len(names) == len(rows[0].fields):
            return _named(rows, names, table, builder)
    return Columns(rows, weight=2 if chosen is None else _chosen_column((), chosen, rows, builder))


def _is_plain(names: Sequence[str]) -> bool:
    return {"source", "target"} <= {name.lower() for name in names}


def _could_be_an_edge(fields: Sequence[str], header: Sequence[str], table: Table) -> bool:
    """A row above a header is a title, unless dropping it might lose an edge."""
    if len(fields) < 2 or not all(fields[:2]):
        return bool(NUMBER.fullmatch(fields[0]))
    if all(map(NUMBER.fullmatch, fields[:2])):
        return True
    return (
        len(fields) <= 3
        and all(map(NUMBER.fullmatch, fields[2:]))
        and not _is_plain(header)
        and len(header) == len(fields)
    )


def _named(rows: Sequence[Row], names: Sequence[str], table: Table, builder: Builder) -> Columns:
    source, target = end_columns(names) or ((1, 2) if names[0] == "" and len(names) > 2 else (0, 1))
    others = [place for place in range(len(names)) if place not in (source, target)]
    if builder.choices.weight:
        return Columns(
            rows, names, source, target, _chosen_column(names, builder.choices.weight, rows, builder)
        )
    weights = [place for place in others if names[place].lower() == "weight"]
    weights = weights or [place for place in others if WEIGHT.fullmatch(names[place])]
    if len(weights) > 1:
        builder.fail("several columns are called weight; choose one with --weight")
    if weights:
        return Columns(rows, names, source, target, weights[0])
    if table.delimiter == BLANKS and {source, target} == {0, 1}:
        return Columns(rows, names if end_columns(names) else (), source, target)
    if others:
        builder.notes.append("no column is called weight, so every weight is 1; --weight names a column")
    return Columns(rows, names, source, target, None)


def _chosen_column(names: Sequence[str], chosen: str, rows: Sequence[Row], builder: Builder) -> int:
    lowered = [name.lower() for name in names]
    if chosen.lower() in lowered:
        return lowered.index(chosen.lower())
    width = max([len(names), *(len(fields) for _, fields in rows)])
    if not (chosen.isascii() and chosen.isdigit() and len(chosen) < 9 and 1 <= int(chosen) <= width):
        builder.fail(f"there is no column {chosen!r:.40}; choose from {', '.join(names) or f'1 to {width}'}")
    return int(chosen) - 1
