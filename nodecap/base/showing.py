"""How results show themselves at a prompt and in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from nodecap.base.big_integers import all_digits
from nodecap.base.text import printable

# A result must fit a notebook's cell, however large the graph is.
MOST_CHARACTERS = 200
MOST_ROWS = 120

# Headings, and rows of cells.
Table = tuple[Sequence[str], Iterable[Sequence[object]]]


class Shown:
    """A result gives its `_headline` and its `_tables`. A dataclass of this kind needs `repr=False`."""

    def _headline(self) -> str:
        raise NotImplementedError

    def _tables(self) -> Iterable[Table]:
        return ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {_short(self._headline())}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{type(self).__name__}</b> {escape(_short(self._headline()))}</p>"]
        for headings, rows in self._tables():
            shown = list(islice(rows, MOST_ROWS + 1))
            if len(shown) > MOST_ROWS:
                shown[MOST_ROWS] = ["…"]
            parts += ["<table>", _row("th", headings), *(_row("td", row) for row in shown), "</table>"]
        return "".join(parts)


def _short(text: str) -> str:
    return printable(text[:MOST_CHARACTERS]) + ("…" if len(text) > MOST_CHARACTERS else "")


@all_digits()
def _row(tag: str, cells: Iterable[object]) -> str:
    marked = (f'<{tag} style="text-align: left">{escape(_short(str(cell)))}</{tag}>' for cell in cells)
    return f"<tr>{''.join(marked)}</tr>"
