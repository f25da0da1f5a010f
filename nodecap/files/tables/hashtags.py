"""Whether a line that begins with # or % and no blank is a comment, or an edge whose label begins so."""

from collections import Counter
from collections.abc import Container, Sequence

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.names import end_columns, paired_columns
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import Row


def edges_among(
    marked: Sequence[Row], rows: Sequence[Row], with_dicts: Container[int], is_ragged: bool, builder: Builder
) -> list[Row]:
    """`marked` are those lines, split as the other `rows` are. An adjacency list is ragged."""
    if not marked or builder.assumed("comments"):
        return []
    width = max((len(fields) for _, fields in rows), default=3)
    has_words = any(not all(map(is_a_weight, fields[2:])) for _, fields in rows[1:])

    def is_like_a_row(first: str, second: str = "", *more: str) -> bool:
        is_a_header = end_columns(names := [first[1:], second, *more]) or paired_columns(names)
        fits = is_ragged or (len(names) <= width and (has_words or all(map(is_a_weight, more))))
        return bool(second) and fits and not is_a_header

    edges = [row for row in marked if is_like_a_row(*row.fields)]
    labels = {label for _, fields in rows for label in fields[:2]}
    is_numbered = rows and all(NUMBER.fullmatch(end) for _, fields in rows[1:] or rows for end in fields[:2])
    if is_numbered and not any(line in with_dicts for line, _ in edges):  # As networkx reads them.
        if lines := [line for line, fields in edges if NUMBER.fullmatch(fields[1])]:
            builder.notes.append(f"took lines such as {lines[0]} as comments; --assume hashtags reads them")
        return []
    uses = Counter(label for _, fields in (*rows, *edges) for label in fields[:2])
    for line, (first, second, *_) in edges:
        is_struck_out = first[1:] in labels and first not in labels
        is_a_title = (not rows or line < rows[0].line) and uses[first] == uses[second] == 1
        if is_struck_out or (is_a_title and line not in with_dicts):
            builder.line = line
            builder.fail("this may be an edge or a comment; give --assume hashtags or --assume comments")
    if edges:
        builder.notes.append(f"took rows such as line {edges[0].line} as edges; --assume comments drops them")
    return edges
