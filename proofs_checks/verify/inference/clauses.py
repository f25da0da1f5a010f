"""Finds the clauses that all real states keep. A clause is "this test, or that, or else a statement"."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from proofs_checks.verify.inference.phrases import Phrase, as_a_function
from proofs_checks.verify.inference.places import Test
from proofs_checks.verify.inference.templates import Chain

# One node or edge in one state: the values of all the names that a statement may have.
Row = Mapping[str, Any]

# A statement that holds on so few rows as are left may do so by chance.
LEAST_ROWS = 4


class Column(NamedTuple):
    """Bit i says whether the statement is true on row i, and whether it raises an error there."""

    is_true: int
    raises: int


class Clause(NamedTuple):
    """`rows` is the number of those on which only its last part is true."""

    parts: tuple[Phrase, ...]
    rows: int


def column_of(statement: Phrase, rows: Sequence[Row], names: dict[str, Any]) -> Column:
    used = sorted(statement.names & rows[0].keys())
    holds, is_true, raises = eval(as_a_function(used, statement).text, names), [], []
    for row in rows:
        try:
            is_true.append("1" if holds(*map(row.__getitem__, used)) else "0")
            raises.append("0")
        except Exception:
            is_true.append("0")
            raises.append("1")
    return Column(int("".join(is_true), 2), int("".join(raises), 2))


def clauses_of(
    tests: Sequence[Test],
    chains: Sequence[Chain],
    rows: Sequence[Row],
    names: dict[str, Any],
    most_tests: int,
) -> Iterator[Clause]:
    """Those with fewer tests come first, and none has a test that it could do without."""
    if not rows:
        return
    sides = [side for pair in tests for side in pair]
    columns = {statement: column_of(statement, rows, names) for statement in (*sides, *chain(*chains))}
    # By a statement, the sets of tests after which it is known to hold.
    known: dict[Phrase, list[set[int]]] = {statement: [] for statement in columns}
    for chosen, left in _beginnings([columns[side] for side in sides], len(rows), most_tests):
        last = chosen[-1] if chosen else -1
        # A test may end a clause too, but its own opposite would say nothing.
        later = [[side] for place, side in enumerate(sides) if place // 2 > last // 2]
        for statements in (*later, *chains):
            holding = [statement for statement in statements if not left & ~columns[statement].is_true]
            if holding and not any(earlier <= set(chosen) for earlier in known[holding[0]]):
                yield Clause((*(sides[place] for place in chosen), holding[0]), left.bit_count())
            for statement in holding:
                known[statement].append(set(chosen))


def _beginnings(tests: Sequence[Column], rows: int, most: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """Sets of tests, each with the rows on which all are false. No two leave the same rows."""
    level: list[tuple[tuple[int, ...], int]] = [((), (1 << rows) - 1)]
    seen = set()
    for _ in range(most + 1):
        yield from level
        longer = []
        for chosen, left in level:
            for place in range(chosen[-1] + 1 if chosen else 0, len(tests)):
                fewer = left & ~tests[place].is_true
                is_of_use = (
                    fewer != left and fewer.bit_count() >= LEAST_ROWS and not left & tests[place].raises
                )
                if is_of_use and fewer not in seen:
                    seen.add(fewer)
                    longer.append(((*chosen, place), fewer))
        level = longer
