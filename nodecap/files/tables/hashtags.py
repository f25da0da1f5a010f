"""Whether a line that begins with # or % and no blank is a comment, or an edge whose label begins so."""

from collections import Counter
from collections.abc import Container, Sequence

from nodecap.files.builder import NUMBER, Builder
from nodecap.files.tables.names import end_columns
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import BLANKS, Row


def edges_among(
    marked: Sequence[Row],
    rows: Sequence[Row],
    delimiter: str,
    with_attributes: Container[int],
    builder: Builder,
) -> list[Row]:
    """`marked` are those lines, split as the other `rows` are."""
    if not marked or builder.assumed("comments"):
        return []
    labels = {label for _, fields in rows for label in fields[:2]}
    is_numbered = bool(rows) and all(NUMBER.fullmatch(w) for _, f in rows[1:] or rows for w in f[:2])
    begin, width = rows[0].line if rows else marked[-1].line + 1, max((len(f) for _, f in rows), default=4)

    def has_the_shape(fields: Sequence[str]) -> bool:
        is_prose = delimiter == BLANKS and not all(map(is_a_weight, fields[2:]))
        return 2 <= len(fields) <= width and bool(fields[1]) and not is_prose and not end_columns(fields)

    shaped = [row for row in marked if has_the_shape(row.fields)]
    uses = Counter(label for _, fields in shaped for label in fields[:2])

    def is_an_edge(line: int, fields: Sequence[str]) -> bool:
        if NUMBER.fullmatch(fields[0][1:]) and NUMBER.fullmatch(fields[1]):
            return False
        if line in with_attributes or is_numbered:
            return line in with_attributes
        # Two words above the rows are a title, unless one of them comes again.
        comes_again = any(label in labels or uses[label] > 1 for label in fields[:2])
        return (
            delimiter != BLANKS
            or len(fields) > 2
            or line > begin
            or comes_again
            or len(shaped) > len(rows) + 1
        )

    are_struck_out = all(f[0][1:] in labels and f[0] not in labels for _, f in shaped)
    edges = [] if are_struck_out else [row for row in shaped if is_an_edge(*row)]
    if edges:
        builder.notes.append(f"took rows such as line {edges[0].line} as edges; --assume comments drops them")
    taken = {line for line, _ in edges}
    doubtful = {line for line, f in shaped if NUMBER.fullmatch(f[1])}
    doubtful |= {line for line, f in marked if not is_numbered and len(f) > 1 and not end_columns(f)}
    if dropped := [line for line, _ in marked if line not in taken and (line in doubtful or line > begin)]:
        builder.notes.append(f"took lines such as {dropped[0]} as comments; --assume hashtags reads them")
    return edges
