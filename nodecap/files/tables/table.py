"""A table, and a reading of it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

BLANKS = " "


class Row(NamedTuple):
    line: int
    fields: list[str]


@dataclass(frozen=True)
class Table:
    """`comments` are those above the rows. `attributes` has networkx's dicts, by line.

    `marks_row_names` if the rows begin with a quote, as in R, or only the first is indented, as in pandas.
    """

    delimiter: str
    rows: list[Row]
    comments: list[Row]
    attributes: dict[int, str]
    marks_row_names: bool
    ends_cleanly: bool

    @property
    def advice_to_quote(self) -> str:
        """A name that holds the delimiter spills into the next columns."""
        return f"quote names with {'blanks' if self.delimiter == BLANKS else repr(self.delimiter)}"

    @cached_property
    def widths(self) -> set[int]:
        return {len(fields) for _, fields in self.rows}


class Fit(IntEnum):
    """How well the whole file bears a reading out."""

    POOR = 0  # Taken only if it is asked for.
    POSSIBLE = 1  # Mentioned to the user.
    LIKELY = 2  # Taken, with a note.
    IN_DOUBT = 3  # It fits, but would leave out what may be an edge. The user must choose.
    CERTAIN = 4


class TableReading(NamedTuple):
    """`words` follow "took" in a note. `read` gives the edges to the builder."""

    fit: Fit
    words: str
    read: Callable[[], None]
