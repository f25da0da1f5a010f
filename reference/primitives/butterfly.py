"""The shape of the emulated butterfly (Section 2.2).

Node j < 2ᵈ emulates column j. Between levels i and i + 1, a straight edge stays in its column, and
so in its node, and a cross edge flips bit i. Node j ≥ 2ᵈ is attached to column j − 2ᵈ.
"""

from functools import lru_cache
from typing import NamedTuple

from reference.model.graph import butterfly_dimension


@lru_cache(maxsize=256)
def column_count(n: int) -> int:
    return 1 << butterfly_dimension(n)


def next_column(column: int, level: int, destination: int) -> int:
    """Where the unique path to `destination` goes from (level, column): it corrects bit `level`."""
    return column ^ ((column ^ destination) & (1 << level))


class TreePosition(NamedTuple):
    """A node's place among the paths to the butterfly's root, node (d, 0).

    `slack` is how many rounds before the farthest node it hears a word from the root.
    """

    parent: int | None
    children: tuple[int, ...]
    slack: int


@lru_cache(maxsize=2**16)
def tree_position(id: int, n: int) -> TreePosition:
    """Straight edges are free here: only cross edges and attachments join different nodes."""
    dimension, columns = butterfly_dimension(n), column_count(n)
    # Each message clears one bit of an id, and no id below n has more than d bits set.
    slack = dimension - id.bit_count()
    if id >= columns:
        return TreePosition(id - columns, (), slack)
    lowest_bit = id & -id if id else columns
    children = [id + (1 << level) for level in range(lowest_bit.bit_length() - 1)]
    if id + columns < n:
        children.append(id + columns)
    return TreePosition(id - lowest_bit if id else None, tuple(children), slack)
