"""Recovering red edges from XORs and counts (Section 4.1). Pure functions: no node, no network."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from reference.model.message import Payload

# A bucket's (XOR of the edges' identifiers, number of edges): (X(i), x(i)) or (X′(i), x′(i)).
Cell = Payload
Sketch = Mapping[int, Cell]
EMPTY: Cell = (0, 0)

# The buckets into which an edge falls (the paper's "trials"). If two functions choose one, it counts once.
TrialsOf = Callable[[int], Collection[int]]


class Peeled(NamedTuple):
    """The red edges that were found, and whether they are all: the paper's "successful"."""

    red: list[int]
    complete: bool


def with_edge(cell: Cell, edge: int) -> Cell:
    return cell[0] ^ edge, cell[1] + 1


def without_edge(cell: Cell, edge: int) -> Cell:
    return cell[0] ^ edge, cell[1] - 1


def lone_red_edge(own: Cell, blue: Cell) -> int | None:
    """If x = x′ + 1, the bucket holds exactly one red edge, and that is X ⊕ X′."""
    return own[0] ^ blue[0] if own[1] == blue[1] + 1 else None


def sketch_of(edges: Iterable[int], trials_of: TrialsOf) -> dict[int, Cell]:
    """By bucket, the XOR and the number of the `edges` in it. `trials_of(edge)` gives its buckets, each once.

    >>> nodecap.sketch_of([5, 6], {5: [0], 6: [0, 1]}.get)
    {0: (3, 2), 1: (6, 1)}
    """
    sketch: dict[int, Cell] = {}
    for edge in edges:
        for bucket in trials_of(edge):
            sketch[bucket] = with_edge(sketch.get(bucket, EMPTY), edge)
    return sketch


def peel(own: Sketch, blue: Sketch, trials_of: TrialsOf) -> Peeled:
    """Find the red edges, given the sketch of all a node's `own` edges and that of its `blue` ones.

    An edge is found when it is the only red one in a bucket. `sketch_of` makes both, with this `trials_of`.

    >>> buckets = {5: [0], 6: [0, 1], 7: [1]}.get
    >>> nodecap.peel(nodecap.sketch_of([5, 6, 7], buckets), nodecap.sketch_of([7], buckets), buckets)
    Peeled(red=[6, 5], complete=True)
    """
    remaining = dict(own)
    red: list[int] = []
    unexamined = list(remaining)
    while unexamined:
        bucket = unexamined.pop()
        edge = lone_red_edge(remaining[bucket], blue.get(bucket, EMPTY))
        if edge is not None:
            red.append(edge)
            # Taking the edge out may leave another one alone in any of its buckets.
            for touched in trials_of(edge):
                remaining[touched] = without_edge(remaining[touched], edge)
                unexamined.append(touched)
    return Peeled(red, all(cell[1] == blue.get(bucket, EMPTY)[1] for bucket, cell in remaining.items()))
