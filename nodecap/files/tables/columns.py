"""Which columns of a table hold the two ends of an edge, and which its weight."""

from collections.abc import Sequence

from nodecap.files.builder import Builder
from nodecap.files.tables.names import INDEX, MAYBE_INDEX, WEIGHT, are_made_up, end_columns, paired_columns
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import BLANKS, Row, Table


def find_ends(rows: Sequence[Row], names: Sequence[str], builder: Builder) -> tuple[int, int]:
    """`names` is empty if there is no header. Only its name can make a column be passed over."""
    if builder.choices.ends:
        source, target = (_chosen(names, chosen, rows, builder) for chosen in builder.choices.ends)
        if source == target:
            builder.fail("--ends names one column twice")
        return source, target
    has_real_names = bool(names) and not are_made_up(names)
    if named := end_columns(names) or (has_real_names and paired_columns(names)):
        return named
    free = [place for place, name in enumerate(names) if not WEIGHT.fullmatch(name)]
    kept = [place for place in free if not INDEX.fullmatch(names[place])]
    source, target, *others = kept if len(kept) > 1 else free if len(free) > 1 else [0, 1]
    if has_real_names and others and _may_be_no_end(rows, names[source], (source, target, others[0])):
        flags = f"--ends {source + 1},{target + 1} or --ends {target + 1},{others[0] + 1}"
        builder.fail(f"the column {names[source]!r:.40} may or may not hold an end of the edge; give {flags}")
    if (source, target) != (0, 1) or (has_real_names and others):
        builder.notes.append(f"took columns {source + 1} and {target + 1} as the ends; --ends names others")
    elif not has_real_names and not builder.choices.weight and _are_numbered(rows):
        advice = "the first column counts the rows; if it is no end of the edge, give --ends 2,3"
        if not all(is_a_weight(fields[2]) or not fields[2] for _, fields in rows):
            builder.fail(advice)
        builder.notes.append(advice)
    return source, target


def _are_numbered(rows: Sequence[Row]) -> bool:
    return len(rows) > 1 and any(
        all(fields[0] == str(number) and len(fields) > 2 for number, (_, fields) in enumerate(rows, first))
        for first in (0, 1)
    )


def _may_be_no_end(rows: Sequence[Row], name: str, places: Sequence[int]) -> bool:
    """The first of three columns is called like an index and has no repeats, or the other two share names."""

    def column(place: int) -> set[str]:
        return {fields[place] for _, fields in rows if place < len(fields)}

    first, second, third = places
    if MAYBE_INDEX.fullmatch(name) and len(column(first)) == len(rows):
        return True
    words = {word for word in column(third) if not is_a_weight(word)}
    return bool(words) and not words.isdisjoint(column(second)) and column(first).isdisjoint(column(second))


def find_weight(
    rows: Sequence[Row], names: Sequence[str], ends: tuple[int, int], table: Table, builder: Builder
) -> int | None:
    if builder.choices.weight:
        return _chosen(names, builder.choices.weight, rows, builder)
    others = [place for place, name in enumerate(names) if place not in ends and not INDEX.fullmatch(name)]
    weights = [place for place in others if names[place].lower() == "weight"]
    weights = weights or [place for place in others if WEIGHT.fullmatch(names[place])]
    if len(weights) > 1:
        builder.fail("several columns are called weight; choose one with --weight")
    if weights:
        return weights[0]
    after = max(ends) + 1
    if not names and ends == (0, 1) and not builder.choices.ends:
        return after
    # An edge list has the weight after the ends. A spreadsheet's other columns may be anything.
    words = [word for _, fields in rows for word in fields[after : after + 1]]
    if words and (not names or table.delimiter == BLANKS or are_made_up(names)) and is_a_weight(words[0]):
        builder.notes.append(f"took column {after + 1} as the weight; --weight names another")
        return after
    if others or words:
        builder.notes.append("no column is called weight, so every weight is 1; --weight names a column")
    return None


def _chosen(names: Sequence[str], chosen: str, rows: Sequence[Row], builder: Builder) -> int:
    lowered = [name.lower() for name in names]
    # Numbers count the columns from 1, also where pandas has called them 0, 1, 2.
    if chosen.lower() in lowered and not (chosen.isdigit() and are_made_up(names)):
        return lowered.index(chosen.lower())
    width = max([len(names), *(len(fields) for _, fields in rows)])
    if not (chosen.isascii() and chosen.isdigit() and len(chosen) < 9 and 1 <= int(chosen) <= width):
        named = [] if are_made_up(names) else [name for name in names if name]
        builder.fail(f"there is no column {chosen!r:.40}; choose from {', '.join([*named, f'1 to {width}'])}")
    return int(chosen) - 1
