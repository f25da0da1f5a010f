"""A table whose edges stand below a row of names, which may itself stand below a title."""

from collections.abc import Sequence

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.cells import TITLE_LINES
from nodecap.files.tables.edge_rows import read_edges
from nodecap.files.tables.names import INDEX, WEIGHT, are_made_up, end_columns, paired_columns
from nodecap.files.tables.numbers import MISSING, is_a_weight
from nodecap.files.tables.table import BLANKS, Fit, Row, Table, TableReading


def below_a_header(table: Table, builder: Builder) -> TableReading | None:
    rows = table.rows
    if not rows:
        return None
    place, fit = _place_of_the_header(table, builder)
    line, names = rows[place]

    def read() -> None:
        builder.line = line
        below = [row for row in rows[place + 1 :] if row.fields != names or are_made_up(names)]
        if repeats := len(rows) - place - 1 - len(below):  # Files that were joined repeat it.
            builder.notes.append(f"left out {repeats:,} more of the header's row")
        if _has_row_names(names, below, table, builder):
            # If the first column is an end after all, the header lacks the last one's name.
            last = "weight" if len(names) == 2 else ""
            whole = [*names, last] if "1" in builder.choices.ends else ["", *names]
            return read_edges(below, whole, table, builder)
        if len(names) == 2 and WEIGHT.fullmatch(names[1]):
            builder.fail("the header has a weight, but not two columns of nodes")
        is_a_title = (
            table.delimiter == BLANKS
            and not end_columns(names)
            and any(len(f) > len(names) for _, f in below)
        )
        return read_edges(below, () if is_a_title else names, table, builder)

    words = f"line {line} as a header" + (", and what is above it as a title" if place else "")
    return TableReading(fit, words, read)


def _place_of_the_header(table: Table, builder: Builder) -> tuple[int, Fit]:
    """The first row that names the ends, or else the last that looks like a header below mere titles."""
    rows, best = table.rows, (0, Fit.POOR)
    for place, (line, names) in enumerate(rows[: TITLE_LINES + 1]):
        if line in table.attributes:  # It is an edge, and so neither a header nor a title.
            break
        is_named = bool(end_columns(names))
        if best[1] >= Fit.LIKELY and not is_named and any(map(NUMBER.fullmatch, names)):
            continue
        above = reversed(rows[:place])  # The nearest is most often an edge, which is quick to see.
        is_below_an_edge = any(_could_be_an_edge(fields, names, rows[place:]) for _, fields in above)
        if is_below_an_edge and (best[1] >= Fit.LIKELY or not is_named):
            continue
        fit = _fit(names, rows[place + 1 :], table, builder)
        if not place:
            best = 0, fit
        elif fit >= Fit.LIKELY:
            best = place, Fit.IN_DOUBT if is_below_an_edge or fit == Fit.IN_DOUBT else Fit.LIKELY
        if is_named and fit >= Fit.LIKELY:
            break
    return best


def _fit(names: Sequence[str], below: Sequence[Row], table: Table, builder: Builder) -> Fit:
    if len(names) < 2:
        return Fit.POOR
    ends = end_columns(names)
    if any(map(NUMBER.fullmatch, names)) and not ends:
        return _fit_of_numbers(names, below, table)
    chosen = {name.lower() for name in (*builder.choices.ends, builder.choices.weight) if name}
    sure = Fit.CERTAIN if {"source", "target"} <= {name.lower() for name in names} else Fit.LIKELY
    if any(map(WEIGHT.fullmatch, names[2:])) or chosen.intersection(map(str.lower, names)):
        return sure

    pair = ends or paired_columns(names)
    edges = [fields for _, fields in below if not (ends and fields == names)]  # Joined files repeat it.
    labels = {fields[place] for fields in edges for place in pair or (0, 1) if place < len(fields)}
    first, second = (names[place] for place in pair or (0, 1))
    # `start end` is an edge if such nodes come again, and so is `node1 node2` above `node3 node4`.
    if first in labels or second in labels:
        return Fit.POSSIBLE if ends else Fit.POOR
    if len(first) > 1 and first[:-1] == second[:-1] and any(label.startswith(first[:-1]) for label in labels):
        return Fit.POOR
    if ends:
        has_a_weight = ends in ((0, 1), (1, 0)) and any(map(is_a_weight, names[2:3]))
        return Fit.IN_DOUBT if has_a_weight else sure
    if not below or any(map(MISSING.fullmatch, names[2:3])):
        return Fit.POOR
    if any(_is_a_word_above_numbers(place, names, below) for place in range(len(below[0].fields))):
        return Fit.LIKELY
    if any(map(is_a_weight, names[2:3])):
        return Fit.POOR
    if not pair:
        return Fit.POSSIBLE
    # No edge has a word as its weight, V1 is R's, and u and v are no nodes among those with longer names.
    is_no_edge = names[2:] or first == "V1" or (len(first) == 1 and all(len(label) > 1 for label in labels))
    return Fit.LIKELY if is_no_edge else Fit.IN_DOUBT


def _is_a_word_above_numbers(place: int, names: Sequence[str], below: Sequence[Row]) -> bool:
    cells = (cell for _, fields in below if fields != names for cell in fields[place : place + 1] if cell)
    return place < len(names) and not is_a_weight(names[place]) and all(map(is_a_weight, cells))


def _fit_of_numbers(names: Sequence[str], below: Sequence[Row], table: Table) -> Fit:
    """pandas calls the columns 0, 1, 2, which is also a usual first edge."""
    if not (below and are_made_up(names) and "0" in names[:2]) or table.attributes:
        return Fit.POOR
    if INDEX.fullmatch(names[0]) or (table.marks_row_names and len(below[0].fields) == len(names) + 1):
        return Fit.LIKELY
    if not any(NUMBER.fullmatch(label) for _, fields in below for label in fields[:2]):
        return Fit.LIKELY
    return Fit.POSSIBLE if table.delimiter != BLANKS else Fit.POOR


def _has_row_names(names: Sequence[str], below: Sequence[Row], table: Table, builder: Builder) -> bool:
    """R numbers the rows in a column that has no cell in the header, and so does pandas between blanks."""
    if not below or not all(len(f) == len(names) + 1 and NUMBER.fullmatch(f[0]) for _, f in below):
        return False
    if len({fields[0] for _, fields in below}) < len(below):
        return False
    if table.marks_row_names or not all(map(is_a_weight, below[0].fields[2:])):
        return True
    if table.delimiter == ",":  # The extra cell may come of a decimal comma.
        return False
    if builder.choices.ends and all(map(str.isdigit, builder.choices.ends)):
        return True
    if end_columns(names) or paired_columns(names) or are_made_up(names):  # It may also be a weight.
        builder.fail("the rows have one column more than the header; give --ends 1,2 or --ends 2,3")
    return False


def _could_be_an_edge(fields: Sequence[str], header: Sequence[str], below: Sequence[Row]) -> bool:
    """A row above a header is a title, unless dropping it might lose an edge."""
    if len(fields) < 2 or not all(fields[:2]):
        return bool(NUMBER.fullmatch(fields[0])) or (len(fields) > 2 and not end_columns(header))
    ends = fields[:2]
    return (
        all(map(NUMBER.fullmatch, ends))
        or (len(fields) >= len(header) and all(map(NUMBER.fullmatch, fields[2:3])))
        or any(label in ends for _, other in below for label in other[:2])
    )


def names_in_a_comment(table: Table, builder: Builder) -> Sequence[str]:
    """Some collections, and NumPy, put the header in the last comment."""
    for _, (comment,) in table.comments[-1:] if table.rows else ():
        by_blanks = "\t" if comment.count("\t") + 1 == len(table.rows[0].fields) else None
        words = comment.lstrip("#% \t").split(by_blanks if table.delimiter == BLANKS else table.delimiter)
        names = [word.strip() for word in words]
        ends = end_columns(names) or paired_columns(names)
        if ends and len(names) == len(table.rows[0].fields) and not names[0].endswith(":"):
            # A mere comment does not take the weight from `u v weight`.
            is_plain = ends == (0, 1) and len(names) == 3 and is_a_weight(table.rows[0].fields[2])
            return () if is_plain and not (builder.choices.weight or builder.choices.ends) else names
    return ()
