"""A table that is an adjacency matrix, with labels above it, beside it, both or neither."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import chain, combinations, compress, product

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.edge_rows import MOST_COLUMNS
from nodecap.files.tables.names import are_made_up, end_columns
from nodecap.files.tables.numbers import is_a_weight, is_zero, number_reader
from nodecap.files.tables.table import BLANKS, Fit, Row, Table, TableReading

# What R, pandas and people write in place of a number.
SPELT_OUT = dict.fromkeys(("", "-", "na", "nan", "inf", "false"), "0") | {"true": "1", "x": "1"}
ONE = re.compile(r"1([.,]0*(e\+0+)?)?")
TOTALS = re.compile("(grand )?totals?|sum|all", re.IGNORECASE)  # pandas calls them All.
FRACTION = re.compile(r"[^.]*\.[0-9]*[1-9][0-9]*")


class _Matrix:
    """The table's rows by their labels. No cell is copied, so memory grows only with the text."""

    def __init__(self, rows: dict[str, Row], columns: Sequence[str], beside: int) -> None:
        self.rows = rows
        self.places = {label: place for place, label in enumerate(columns, start=beside)}
        self._beside = beside

    def cells(self, row: Row) -> list[str]:
        return row.fields[self._beside :]

    def word(self, u: str, v: str) -> str:
        """The number in a cell, or "" if there is no such row or column."""
        if u not in self.rows or v not in self.places:
            return ""
        fields, place = self.rows[u].fields, self.places[v]
        return _spelt(fields[place]) if place < len(fields) else "0"

    @cached_property
    def counts(self) -> Counter[str]:
        """How many cells hold each word, leaving out the empty ones at the end of a row."""
        return Counter(chain.from_iterable(map(self.cells, self.rows.values())))

    def is_symmetric(self) -> bool:
        return all(self.word(u, v) == self.word(v, u) for u, v in combinations(self.rows, 2))


def as_a_matrix(table: Table, builder: Builder) -> TableReading | None:
    rows = table.rows
    if builder.choices.weight or builder.choices.ends or table.attributes or len(rows) < 2:
        return None
    rows = rows[len(rows[0].fields) == 1 :]  # A title, or the number of nodes.
    # A long table is passed over at once, unless its first rows have zeros as a matrix would.
    first_cells = Counter(word for _, fields in rows[1:9] for word in fields[1:]).items()
    if len(rows) > max(table.widths) + 1 and not (len(rows[0].fields) > 3 and _is_sparse(first_cells)):
        return None
    found = (_matrix(rows, above, beside, table, builder) for above, beside in product((1, 0), repeat=2))
    return max(filter(None, found), key=lambda reading: reading.fit, default=None)


def _matrix(
    rows: Sequence[Row], above: int, beside: int, table: Table, builder: Builder
) -> TableReading | None:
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
    matrix = _Matrix(dict(zip(sources, body, strict=True)), targets, beside)
    counts = matrix.counts
    # A matrix that is plainly one gets an error at its broken cell.
    if width < 2 or not (all(is_a_weight(_spelt(word)) for word in counts) or (is_padded and corner == [""])):
        return None

    is_binary = all(is_zero(word) or ONE.fullmatch(word) for word in map(_spelt, counts))
    agree = bool(above and beside) and set(sources) == set(columns)
    if set(sources) != set(targets):  # A cross table, whose rows and columns are different nodes.
        is_sparse = width > 2 and _is_sparse((_spelt(word), count) for word, count in counts.items())
        is_wide = width > MOST_COLUMNS
        fit = Fit.POOR if not is_sparse else Fit.LIKELY if is_binary or is_wide else Fit.POSSIBLE
        may_be_edges = not is_binary and any(corner)
    elif agree and not are_made_up(columns) and (corner or not NUMBER.fullmatch(columns[0])):
        fit, may_be_edges = Fit.LIKELY, False
    else:
        fit = _fit_of_a_square(matrix, is_binary, agree)
        is_narrow = all(len(fields) <= MOST_COLUMNS for _, fields in table.rows)
        may_be_edges = is_narrow and all(len(f) > 1 and all(map(is_a_weight, f)) for _, f in table.rows)
    if fit == Fit.LIKELY and (may_be_edges or (end_columns(header) and not agree)):
        fit = Fit.IN_DOUBT
    read = partial(_read, matrix, table, builder)
    return TableReading(fit, "the rows as an adjacency matrix, in which a zero is no edge", read)


def _read(matrix: _Matrix, table: Table, builder: Builder) -> None:
    for label in ([*matrix.rows][-1], [*matrix.places][-1]):
        if TOTALS.fullmatch(label) and not builder.assumed("matrix"):
            builder.fail(f"{label!r} may hold sums; delete it, or give --assume matrix if it is a node")
    edges = sum(count for word, count in matrix.counts.items() if not is_zero(_spelt(word)))
    builder.expect_edges(edges - len(matrix.rows))  # The diagonal holds none.
    first_lines: dict[str, int] = {}
    for row in matrix.rows.values():
        for word in dict.fromkeys(matrix.cells(row)):
            first_lines.setdefault(word, row.line)
    words = [(line, _spelt(word)) for word, line in first_lines.items()]
    weight_of = number_reader(words, table.delimiter, builder)
    weights = {}
    for word, builder.line in first_lines.items():
        weights[word] = weight_of(_spelt(word))

    for label in (*matrix.rows, *matrix.places):
        builder.node(label)
    for u, row in matrix.rows.items():
        builder.line, cells = row.line, matrix.cells(row)
        for v, word in compress(zip(matrix.places, cells, strict=False), map(weights.get, cells)):
            is_mirrored = u > v and _spelt(word) == matrix.word(v, u)
            if not is_mirrored:
                builder.edge(u, v, weights[word])


def _spelt(word: str) -> str:
    return SPELT_OUT.get(word.lower(), word)


def _stand_for(columns: Sequence[str], labels: Sequence[str]) -> bool:
    """R calls the columns V1, V2 and so on, or rewrites the labels as names of variables."""
    if len(columns) != len(labels) or set(columns) == set(labels):
        return False
    if are_made_up(columns) and not (columns[0].isdigit() and labels[0].isdigit()):
        return True
    bare = [re.sub(r"\W", ".", name).removeprefix("X").casefold() for name in (*columns, *labels)]
    return bare[: len(columns)] == bare[len(columns) :]


def _is_sparse(counts: Iterable[tuple[str, int]]) -> bool:
    """Whether a quarter of the cells are zeros."""
    by_is_zero = Counter[bool]()
    for word, count in counts:
        by_is_zero[is_a_weight(word) and is_zero(word)] += count
    return 4 * by_is_zero[True] >= by_is_zero.total() > 0


def _fit_of_a_square(matrix: _Matrix, is_binary: bool, agree: bool) -> Fit:
    """A small square of numbers is more often a few edges."""
    labels = list(matrix.rows)
    is_hollow = all(is_zero(matrix.word(u, u)) for u in labels)
    if len(labels) > MOST_COLUMNS:
        return Fit.LIKELY if agree or is_hollow or is_binary or matrix.is_symmetric() else Fit.POSSIBLE
    if len(labels) < 3 and not agree:
        return Fit.POOR
    has_fractions = any(FRACTION.fullmatch(matrix.word(u, labels[0])) for u in labels)
    if is_binary or (matrix.is_symmetric() and (is_hollow or has_fractions)):
        return Fit.LIKELY
    return Fit.POSSIBLE if is_hollow or (agree and len(labels) > 2) else Fit.POOR
