"""Whether a line that begins with # or % and no blank is a comment, or an edge whose label begins so."""

from collections import Counter
from collections.abc import Container, Sequence

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.names import end_columns, paired_columns
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import Row


def edges_among(
    marked: Sequence[Row],
    rows: Sequence[Row],
    with_attributes: Container[int],
    is_ragged: bool,
    builder: Builder,
) -> list[Row]:
    """`marked` are those lines, split as the other `rows` are. An adjacency list is ragged."""
    if not marked or builder.assumed("comments"):
        return []
    labels = {label for _, fields in rows for label in fields[:2]}
    width = max((len(fields) for _, fields in rows), default=3)
    has_words = any(not all(map(is_a_weight, fields[2:])) for _, fields in rows[1:])

    def has_the_shape(fields: Sequence[str]) -> bool:
        if (
            len(fields) < 2
            or not fields[1]
            or end_columns(fields)
            or paired_columns([fields[0][1:], fields[1]])
        ):
            return False
        return is_ragged or (len(fields) <= width and (has_words or all(map(is_a_weight, fields[2:]))))

    shaped = [row for row in marked if has_the_shape(row.fields)]
    if rows and all(NUMBER.fullmatch(word) for _, fields in rows[1:] or rows for word in fields[:2]):
        # In a table of numbers they are comments, as in networkx.
        shaped = [row for row in shaped if NUMBER.fullmatch(row.fields[1]) or row.line in with_attributes]
        if shaped and not any(line in with_attributes and f[0][1:] not in labels for line, f in shaped):
            builder.notes.append(
                f"took lines such as {shaped[0].line} as comments; --assume hashtags reads them"
            )
            return []
    uses = Counter(label for _, fields in (*rows, *shaped) for label in fields[:2])
    for line, (first, second, *_) in shaped:
        is_struck_out = first[1:] in labels and first not in labels
        is_above = not rows or line < rows[0].line
        is_a_title = is_above and line not in with_attributes and uses[first] == uses[second] == 1
        if is_struck_out or is_a_title:
            builder.line = line
            builder.fail("this may be an edge or a comment; give --assume hashtags or --assume comments")
    if shaped:
        builder.notes.append(
            f"took rows such as line {shaped[0].line} as edges; --assume comments drops them"
        )
    return shaped
