"""Which of a few candidate readings a table gets. Each says how well the whole file fits it.

Every row is an edge, unless the file shows that it is not. Where a reading fits that would leave out what may
be an edge, reading stops. A note or an error names the readings that fit, with the flags that ask for them.
pandas, networkx and `csv.Sniffer` each settle on one reading without a word, or skip lines.
"""

from collections.abc import Callable
from functools import partial

from nodecap.base.errors import InputError
from nodecap.files.builder import Builder
from nodecap.files.tables.cells import split_table
from nodecap.files.tables.census import count_edge_rows
from nodecap.files.tables.counts import below_counts
from nodecap.files.tables.edge_rows import MOST_COLUMNS, read_edges
from nodecap.files.tables.header import below_a_header, names_in_a_comment
from nodecap.files.tables.matrix import as_a_matrix
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import Fit, Table, TableReading


def without_a_header(table: Table, builder: Builder) -> TableReading:
    fits = all(
        2 <= len(fields) <= MOST_COLUMNS and all(fields[:2]) and all(map(is_a_weight, fields[2:3]))
        for _, fields in table.rows[:2]
    )
    read = partial(read_edges, table.rows, names_in_a_comment(table, builder), table, builder)
    return TableReading(Fit.POSSIBLE if fits else Fit.POOR, "every row as an edge", read)


def as_neighbours(table: Table, builder: Builder) -> TableReading:
    rows = table.rows
    has_colons = bool(rows) and not table.attributes and all(fields[0].endswith(":") for _, fields in rows)

    def read() -> None:
        builder.expect_edges(sum(len(fields) - 1 for _, fields in rows))
        for builder.line, (first, *neighbours) in rows:
            u = first[:-1] if has_colons else first
            builder.node(u or builder.fail("the row does not begin with its node"))
            for v in filter(None, neighbours):
                builder.edge(u, v)

    third = "".join(rows[-1].fields[2:3]) if rows else ""  # The last row is no header.
    is_uneven = len(table.widths) > 1 or table.widths - {2, 3, 4} or (third and not is_a_weight(third))
    is_possible = (
        is_uneven
        and not (
            table.attributes or names_in_a_comment(table, builder) or (is_a_weight(third) and "." in third)
        )
        and len({fields[0] for _, fields in rows}) == len(rows)
    )
    # Without colons, a damaged edge list looks the same.
    fit = Fit.LIKELY if has_colons else Fit.POSSIBLE if is_possible else Fit.POOR
    return TableReading(fit, "each row as a node and its neighbours", read)


# By the word of `--assume`. Of two that fit equally well, the first is taken.
CANDIDATES: dict[str, Callable[[Table, Builder], TableReading | None]] = {
    "matrix": as_a_matrix,
    "counts": below_counts,
    "adjlist": as_neighbours,
    "header": below_a_header,
    "no-header": without_a_header,
}
ASSUMPTIONS = (
    *CANDIDATES,
    *("hashtags", "comments"),
    *("numeric-labels", "text-labels"),
    *("decimal-comma", "decimal-point"),
)


def parse(text: str, builder: Builder, expected_delimiter: str | None = None) -> None:
    count_edge_rows(text, builder, expected_delimiter)
    table = split_table(text, builder, expected_delimiter)
    builder.line = table.rows[0].line if table.rows else 1
    if asked := builder.assumed(*CANDIDATES):
        reading = CANDIDATES[asked](table, builder) or builder.fail(f"--assume {asked} does not fit the rows")
        return reading.read()

    readings = {name: found for name, candidate in CANDIDATES.items() if (found := candidate(table, builder))}
    best = max(readings, key=lambda name: readings[name].fit)
    if readings[best].fit >= Fit.LIKELY:
        readings = {name: reading for name, reading in readings.items() if name != "adjlist" or name == best}
    if readings[best].fit == Fit.IN_DOUBT:
        builder.fail(f"the table can be read in more than one way{_advice(readings)}")
    taken = readings.pop(best if readings[best].fit >= Fit.LIKELY else "no-header")
    others = _advice(readings) if taken.fit < Fit.CERTAIN else ""
    if taken.fit == Fit.POOR and "header" in readings and readings["header"].fit == Fit.POSSIBLE:
        advice = f"; {table.advice_to_quote}" if max(table.widths) > 2 else ""
        builder.fail(f"this row may be a header or an edge{others}{advice}")
    if others or taken.fit == Fit.LIKELY:
        as_edges = "; --ends names two columns, if each row is an edge" if best == "matrix" else ""
        builder.notes.append(f"took {taken.words}{others or as_edges}")
    try:
        return taken.read()
    except InputError as error:
        raise InputError(f"{error}{others}") from None


def _advice(readings: dict[str, TableReading]) -> str:
    return "".join(
        f"; {'--format' if name == 'adjlist' else '--assume'} {name} takes {reading.words}"
        for name, reading in readings.items()
        if reading.fit > Fit.POOR
    )
