"""A table that is an adjacency matrix, with labels above it, beside it, both or neither."""

import re
from collections.abc import Sequence
from itertools import product

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.edge_rows import MOST_COLUMNS
from nodecap.files.tables.names import are_made_up
from nodecap.files.tables.numbers import is_a_weight, is_zero, number_reader
from nodecap.files.tables.table import Fit, Reading, Row, Table

# What R and pandas write in place of a number.
SPELT_OUT = {"": "0", "na": "0", "nan": "0", "false": "0", "true": "1"}
ONE = re.compile(r"1([.,]0*(e\+0+)?)?")


def as_a_matrix(table: Table, builder: Builder) -> Reading | None:
    choices, rows = builder.choices, table.rows
    if choices.weight or choices.ends or table.attributes or not 0 < len(rows) <= max(table.widths) + 1:
        return None
    found = (_matrix(table, above, beside, builder) for above, beside in product((1, 0), repeat=2))
    return max(filter(None, found), key=lambda reading: reading.fit, default=None)


def _matrix(table: Table, above: int, beside: int, builder: Builder) -> Reading | None:
    """`above` and `beside` count the rows and the columns of labels."""
    body, header = table.rows[above:], table.rows[0].fields * above
    n = len(body)
    if n < 2 or (above and len(header) not in (n, n + beside)):
        return None
    corner, columns = header[:-n], header[-n:]
    labels = [fields[0] for _, fields in body] if beside else columns or list(map(str, range(n)))
    agree = bool(above and beside) and set(labels) == set(columns)
    # Empty cells at the end of a row have been cut off.
    has_its_width = all(len(f) == n + beside or (agree and len(f) < n + beside) for _, f in body)
    if not has_its_width or len(set(labels) - {""}) < n or any(map(NUMBER.fullmatch, corner)):
        return None
    cells = [
        Row(line, [SPELT_OUT.get(word.lower(), word) for word in (fields + [""] * n)[beside : beside + n]])
        for line, fields in body
    ]
    words = {word for _, fields in cells for word in fields}
    if not all(map(is_a_weight, words)):
        return None
    if agree:
        places = {label: place for place, label in enumerate(columns)}
        cells = [Row(line, [fields[places[label]] for label in labels]) for line, fields in cells]

    def read() -> None:
        weight_of = number_reader([(line, w) for line, ws in cells for w in ws], table.delimiter, builder)
        for i, (builder.line, fields) in enumerate(cells):
            builder.node(labels[i])
            for j, word in enumerate(fields):
                is_mirrored = j < i and word == cells[j].fields[i]
                if not is_mirrored and (weight := weight_of(word)):
                    builder.edge(labels[i], labels[j], weight)

    is_named = agree and not are_made_up(columns) and bool(corner or not NUMBER.fullmatch(columns[0]))
    fit = Fit.LIKELY if is_named else _fit([fields for _, fields in cells], words, agree)
    return Reading(fit, "the rows as an adjacency matrix, in which a zero is no edge", read)


def _fit(cells: Sequence[Sequence[str]], words: set[str], labels_agree: bool) -> Fit:
    """A small square of numbers is more often a few edges."""
    n = len(cells)
    is_hollow = all(is_zero(cells[i][i]) for i in range(n))
    is_symmetric = all(cells[i][j] == cells[j][i] for i in range(n) for j in range(i))
    is_binary = all(is_zero(word) or ONE.fullmatch(word) for word in words)
    if n > MOST_COLUMNS:
        return Fit.LIKELY if labels_agree or is_hollow or is_symmetric or is_binary else Fit.POSSIBLE
    if n < 3 and not labels_agree:
        return Fit.POOR
    if is_binary or (is_hollow and is_symmetric):
        return Fit.LIKELY
    return Fit.POSSIBLE if is_hollow or (labels_agree and n > 2) else Fit.POOR
