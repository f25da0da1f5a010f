"""A table that begins with the numbers of its nodes and edges, as rudy and programming contests write it."""

from collections.abc import Sequence

from nodecap.files.builder import Builder
from nodecap.files.limits import MAX_NODES
from nodecap.files.tables.edge_rows import ROWS_TYPED_BY_HAND, read_edges
from nodecap.files.tables.table import BLANKS, Fit, Row, Table, TableReading
from reference.model.words import counted


def below_counts(table: Table, builder: Builder) -> TableReading | None:
    """The counts are `n m`, perhaps with a third number, `n n m`, or n or m or both on lines of their own."""
    lines = 2 if [len(fields) for _, fields in table.rows[:2]] == [1, 1] else 1
    words, rows = [word for _, fields in table.rows[:lines] for word in fields], table.rows[lines:]
    if not words or not all(map(_is_a_count, words)) or len(words) > 3:
        return None
    if any(line in table.attributes for line, _ in table.rows[:lines]):  # Only an edge has them.
        return None
    has_a_third = len(words) == 3 and (words[0] != words[1] or int(words[2]) != len(rows))
    n, m = int(words[0]), int(words[1 if has_a_third else -1])
    width = len(table.rows[0].fields)
    whole_rows = rows[:-1] if len(rows) > ROWS_TYPED_BY_HAND else rows  # The last may be cut off.
    stands_out = width == 1 or (bool(rows) and all(width < len(fields) for _, fields in whole_rows))
    counts_the_rows = len(rows) == m or (len(rows) == 2 * m and _are_mirrored(rows))
    if not (counts_the_rows or stands_out or builder.assumed("counts")):
        return None

    labels = {label for _, fields in rows for label in fields[:2]}
    first = int("0" not in labels)
    numbered = all(_is_a_count(label) and first <= int(label) < first + n for label in labels)
    counts_the_nodes = numbered or len(labels) == n

    def read() -> None:
        builder.line = table.rows[0].line
        if len(words) > 1 and not counts_the_rows:
            cut = ", so it may be cut off" if len(rows) < m else ""
            builder.fail(f"it declares {counted(m, 'edge')}, and {len(rows):,} follow{cut}")
        if not counts_the_nodes and len(words) > 1:
            builder.fail(f"it declares {counted(n, 'node')}, which does not fit the edges")
        # One count that fits the rows need not be that of the nodes.
        declares = numbered and (len(words) > 1 or not counts_the_rows)
        declared = builder.count(words[0], "nodes", MAX_NODES) if declares else 0
        read_edges(rows, (), table, builder)
        for u in range(first, first + declared):
            builder.node(str(u))

    fits = counts_the_nodes and counts_the_rows
    is_cut_off = counts_the_nodes and m > len(rows) > ROWS_TYPED_BY_HAND
    # Between commas, an edge may have an empty cell. Between blanks, a short first row is the rudy format.
    may_lack_a_weight = stands_out and width > 1 and table.delimiter != BLANKS
    if fits and may_lack_a_weight and len(labels.intersection(words[:2])) == 2:
        fit = Fit.IN_DOUBT
    elif stands_out and (fits or is_cut_off or (width == 1 and (counts_the_nodes or counts_the_rows))):
        fit = Fit.LIKELY
    elif not (rows and fits):
        fit = Fit.POSSIBLE if stands_out and (counts_the_nodes or counts_the_rows) else Fit.POOR
    elif len(labels) == n and not has_a_third and _is_no_edge(words, labels, table):
        fit = Fit.LIKELY
    else:
        is_plausible = labels >= set(words[:2]) or (m > 1 and n <= 2 * len(labels) and not has_a_third)
        fit = Fit.IN_DOUBT if is_plausible and builder.choices.format != "edgelist" else Fit.POSSIBLE
    return TableReading(fit, f"line {table.rows[0].line}{' and the next' * (lines > 1)} as counts", read)


def _is_no_edge(counts: Sequence[str], labels: set[str], table: Table) -> bool:
    """The nodes have names, or m lies far beyond their numbers, or only this row has a third number."""
    if not any(map(_is_a_count, labels)):
        return True
    if len(counts) == 3:
        return all(len(fields) == 2 for _, fields in table.rows[1:])
    return all(_is_a_count(node) and int(node) + 1 < int(counts[1]) for node in (counts[0], *labels))


def _are_mirrored(rows: Sequence[Row]) -> bool:
    """Whether each edge is listed from both ends."""
    return {tuple(fields[:2]) for _, fields in rows} == {tuple(fields[1::-1]) for _, fields in rows}


def _is_a_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19 and word == str(int(word))
