"""The Identification Algorithm (Section 4.1): learners find out which neighbours are not playing."""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from reference.algorithms.edge_ids import arc_head, arc_id
from reference.algorithms.peeling import peel, sketch_of
from reference.model.aggregates import XOR_AND_COUNT
from reference.model.events import Identified
from reference.model.node import Node
from reference.primitives.aggregation import aggregate
from reference.primitives.shared_randomness import SharedRandomness


class Identification(NamedTuple):
    """Neighbours known not to be playing, and whether they are all. Only a learner finds any."""

    red: frozenset[int]
    complete: bool


async def identify(
    node: Node,
    shared: SharedRandomness,
    learning: bool,
    plays_for: Collection[int] | None,
    hashes: int,
    trials: int,
    known_red: Collection[int] = (),
) -> Identification:
    """A `learning` node finds its red neighbours: those that do not play, `known_red` among them.

    A playing node passes its potentially learning neighbours as `plays_for`; all others pass None. Each edge
    falls into `hashes` (s) of `trials` (q) buckets, and with too few of those the result is not `complete`.
    All nodes must call it in the same round, with the same s and q, and a `shared` from `share_randomness`.

    >>> async def program(node):
    ...     shared, plays_for = await nodecap.share_randomness(node), [0] if node.id % 2 else None
    ...     return await nodecap.identify(node, shared, node.id == 0, plays_for, hashes=3, trials=20)
    >>> nodecap.simulate(nx.star_graph(4), program).outputs[0]
    Identification(red=frozenset({2, 4}), complete=True)
    """
    functions = await shared.hash_functions(node, hashes)

    @cache
    def buckets_of(edge: int) -> tuple[int, ...]:
        return tuple({h(edge) % trials: None for h in functions})

    def edge_to(neighbor: int) -> int:
        return arc_id(node.id, neighbor, node.log_n)

    # A player adds (id(w, v), 1) to each bucket of w into which their edge falls.
    values = {}
    for learner in plays_for or ():
        edge = arc_id(learner, node.id, node.log_n)
        for bucket in buckets_of(edge):
            values[learner, bucket] = (edge, 1)
    blue = await aggregate(node, shared, XOR_AND_COUNT, values, max_targets=trials)

    # A learner peels. Red edges found earlier stay out of its sketch.
    red, complete = frozenset(known_red), True
    if learning:
        own = sketch_of((edge_to(v) for v in node.neighbors if v not in red), buckets_of)
        found, complete = node.step(peel)(own, blue, buckets_of)
        red |= {arc_head(edge, node.log_n) for edge in found}
    playing = plays_for is not None
    node.emit(Identified(playing, red if learning else None, complete, lambda v: buckets_of(edge_to(v))))
    return Identification(red, complete)
