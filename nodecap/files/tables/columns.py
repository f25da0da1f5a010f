"""Which columns of a table hold the two ends of an edge, and which its weight."""

import re
from collections.abc import Sequence
from operator import eq

from nodecap.files.builder import Builder
from nodecap.files.tables.names import INDEX, MAYBE_INDEX, WEIGHT, are_made_up, end_columns, paired_columns
from nodecap.files.tables.numbers import is_a_weight
from nodecap.files.tables.table import BLANKS, Fit, Row, Table

# R quotes a row's name, and no other number.
R_ROW_NAME = re.compile(r'"[0-9]+"[ \t,;][0-9]+[ \t,;][0-9]')


def find_ends(rows: Sequence[Row], names: Sequence[str], table: Table, builder: Builder) -> tuple[int, int]:
    """`names` is empty if there is no header."""
    if builder.choices.ends:
        source, target = (_chosen(names, chosen, rows, builder) for chosen in builder.choices.ends)
        if source == target:
            builder.fail("--ends names one column twice")
        return source, target
    if named := end_columns(names):
        return named
    free = [place for place, name in enumerate(names) if not WEIGHT.fullmatch(name)]
    while len(free) > 2 and INDEX.fullmatch(names[free[0]]):
        del free[0]
    has_real_names = bool(names) and not are_made_up(names)
    if has_real_names and (pair := paired_columns(names)):
        return pair
    free = free if len(free) > 1 else [0, 1, 2]
    if has_real_names:
        is_in_doubt = len(free) > 2 and bool(MAYBE_INDEX.fullmatch(names[free[0]]))
    else:
        is_in_doubt = len(free) > 2 and not free[0] and counts_up(rows) and builder.choices.weight != "3"
    fit = _fit_of_an_index(rows, free[:3], bool(names)) if is_in_doubt else Fit.POOR
    if not names and R_ROW_NAME.match(table.first_line) and len({f[0] for _, f in rows}) == len(rows):
        fit = Fit.LIKELY
    taken, other = (free[1:3], free[:2]) if fit == Fit.LIKELY else (free[:2], free[1:3])
    if fit > Fit.POOR or taken != [0, 1] or (len(free) > 2 and has_real_names):
        advice = f"{other[0] + 1},{other[1] + 1} takes those" if fit > Fit.POOR else "names others"
        builder.notes.append(f"took columns {taken[0] + 1} and {taken[1] + 1} as the ends; --ends {advice}")
    return taken[0], taken[1]


def counts_up(rows: Sequence[Row]) -> bool:
    return len(rows) > 1 and any(
        all(fields[0] == str(number) for number, (_, fields) in enumerate(rows, first)) for first in (0, 1)
    )


def _fit_of_an_index(rows: Sequence[Row], places: Sequence[int], is_named_so: bool) -> Fit:
    """A tree's first column may have no repeats either. But ends share labels, and differ in a row."""
    if not rows or not all(len(fields) > places[-1] for _, fields in rows):
        return Fit.POOR
    first, second, third = ([fields[place] for _, fields in rows] for place in places)
    loops_as_end, loops_as_index = sum(map(eq, first, second)), sum(map(eq, second, third))
    if len(set(first)) < len(rows) or 2 * loops_as_index > len(rows):
        return Fit.POOR
    as_end, as_index = _overlap(first, second), _overlap(second, third)
    is_telling = len(rows) > 2 and as_index >= max(1 / 2, 2 * as_end) and loops_as_index <= loops_as_end
    if (
        (as_index >= as_end if is_named_so else is_telling)
        or not any(map(is_a_weight, second + third))
        or 2 * loops_as_end > len(rows)
    ):
        return Fit.LIKELY
    has_a_fourth = len(rows[0].fields) > 3
    is_possible = is_named_so or (as_index and (as_index >= as_end or loops_as_end or has_a_fourth))
    return Fit.POSSIBLE if is_possible else Fit.POOR


def _overlap(first: Sequence[str], second: Sequence[str]) -> float:
    return len(set(first) & set(second)) / len({*first, *second})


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
