"""A table that is an adjacency matrix, with labels above it, beside it, both or neither."""

import re
from collections.abc import Sequence
from itertools import product

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.edge_rows import MOST_COLUMNS
from nodecap.files.tables.names import are_made_up
from nodecap.files.tables.numbers import is_a_weight, is_zero, number_reader
from nodecap.files.tables.table import BLANKS, Fit, Reading, Row, Table

# What R, pandas and people write in place of a number.
SPELT_OUT = dict.fromkeys(("", "-", "na", "nan", "inf", "false"), "0") | {"true": "1", "x": "1"}
ONE = re.compile(r"1([.,]0*(e\+0+)?)?")
FRACTION = re.compile(r"[^.]*\.[0-9]*[1-9][0-9]*")


def as_a_matrix(table: Table, builder: Builder) -> Reading | None:
    rows = table.rows
    if builder.choices.weight or builder.choices.ends or table.attributes or len(rows) < 2:
        return None
    rows = rows[len(rows[0].fields) == 1 :]  # A title, or the number of nodes.
    # A long table is passed over at once, unless its first rows have zeros as a matrix would.
    first_cells = [word for _, fields in rows[1:9] for word in fields[1:]]
    if len(rows) > max(table.widths) + 1 and not (len(rows[0].fields) > 3 and _is_sparse(first_cells)):
        return None
    found = (_matrix(rows, above, beside, table, builder) for above, beside in product((1, 0), repeat=2))
    return max(filter(None, found), key=lambda reading: reading.fit, default=None)


def _matrix(rows: Sequence[Row], above: int, beside: int, table: Table, builder: Builder) -> Reading | None:
    """`above` and `beside` count the rows and the columns of labels."""
    body, header = rows[above:], rows[0].fields * above
    widths = {len(fields) - beside for _, fields in body}
    if len(body) < 2:
        return None
    sources = [fields[0] for _, fields in body] if beside else header or list(map(str, range(len(body))))
    # Empty cells at the end of a row have been cut off.
    is_padded = bool(above and beside) and table.delimiter != BLANKS and set(sources) == set(header[1:])
    width = len(body) if is_padded else min(widths)
    corner, columns = header[:-width], header[-width:]
    targets = columns if above and beside and not _stand_for(columns, sources) else sources
    if (
        max(widths) > width
        or len(corner) > beside
        or any(map(NUMBER.fullmatch, corner))
        or (len(set(sources) - {""}), len(set(targets) - {""})) != (len(body), width)
    ):
        return None
    cells = {
        (u, v): (line, SPELT_OUT.get(word.lower(), word))
        for u, (line, fields) in zip(sources, body, strict=True)
        for v, word in zip(targets, fields[beside:] + [""] * width, strict=False)
    }
    words = {pair: word for pair, (_, word) in cells.items()}
    different = set(words.values())
    # A matrix that is plainly one gets an error at its broken cell.
    if width < 2 or not (all(map(is_a_weight, different)) or (is_padded and corner == [""])):
        return None

    def read() -> None:
        weight_of = number_reader(list(cells.values()), table.delimiter, builder)
        for label in (*sources, *targets):
            builder.node(label)
        for (u, v), (builder.line, word) in cells.items():
            is_mirrored = u > v and word == words.get((v, u))
            if not is_mirrored and (weight := weight_of(word)):
                builder.edge(u, v, weight)

    is_binary = all(is_zero(word) or ONE.fullmatch(word) for word in different)
    agree = bool(above and beside) and set(sources) == set(columns)
    if set(sources) != set(targets):  # A cross table, whose rows and columns are different nodes.
        is_sparse = width > 2 and _is_sparse(list(words.values()))
        fit = Fit.POOR if not is_sparse else Fit.LIKELY if is_binary or width > MOST_COLUMNS else Fit.POSSIBLE
    elif agree and not are_made_up(columns) and (corner or not NUMBER.fullmatch(columns[0])):
        fit = Fit.LIKELY
    else:
        fit = _fit_of_a_square(words, sources, is_binary, agree)
    return Reading(fit, "the rows as an adjacency matrix, in which a zero is no edge", read)


def _stand_for(columns: Sequence[str], labels: Sequence[str]) -> bool:
    """R calls the columns V1, V2 and so on, or rewrites the labels as names of variables."""
    if len(columns) != len(labels) or set(columns) == set(labels):
        return False
    if are_made_up(columns) and not (columns[0].isdigit() and labels[0].isdigit()):
        return True
    bare = [re.sub(r"\W", ".", name).removeprefix("X").casefold() for name in (*columns, *labels)]
    return bare[: len(columns)] == bare[len(columns) :]


def _is_sparse(words: Sequence[str]) -> bool:
    return 4 * sum(is_a_weight(word) and is_zero(word) for word in words) >= len(words) > 0


def _fit_of_a_square(
    words: dict[tuple[str, str], str], labels: Sequence[str], is_binary: bool, agree: bool
) -> Fit:
    """A small square of numbers is more often a few edges."""
    is_hollow = all(is_zero(words[u, u]) for u in labels)
    is_symmetric = all(word == words[v, u] for (u, v), word in words.items())
    if len(labels) > MOST_COLUMNS:
        return Fit.LIKELY if agree or is_hollow or is_symmetric or is_binary else Fit.POSSIBLE
    if len(labels) < 3 and not agree:
        return Fit.POOR
    if is_binary or (
        is_symmetric and (is_hollow or any(FRACTION.fullmatch(words[u, labels[0]]) for u in labels))
    ):
        return Fit.LIKELY
    return Fit.POSSIBLE if is_hollow or (agree and len(labels) > 2) else Fit.POOR
