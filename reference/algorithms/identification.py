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
    """Identify with s = `hashes` functions and q = `trials` trials.

    A playing node passes its potentially learning neighbours as `plays_for`; all others pass None.
    """
    functions = await shared.hash_functions(node, hashes)

    @cache
    def trials_of(edge: int) -> tuple[int, ...]:
        return tuple({h(edge) % trials: None for h in functions})

    def edge_to(neighbor: int) -> int:
        return arc_id(node.id, neighbor, node.log_n)

    # A player adds (id(w, v), 1) to each trial of w in which their edge takes part.
    values = {}
    for learner in plays_for or ():
        edge = arc_id(learner, node.id, node.log_n)
        for trial in trials_of(edge):
            values[learner, trial] = (edge, 1)
    blue = await aggregate(node, shared, XOR_AND_COUNT, values, max_targets=trials)

    # A learner peels. Red edges found earlier stay out of its sketch.
    red, complete = frozenset(known_red), True
    if learning:
        own = sketch_of((edge_to(v) for v in node.neighbors if v not in red), trials_of)
        found, complete = node.step(peel)(own, blue, trials_of)
        red |= {arc_head(edge, node.log_n) for edge in found}
    playing = plays_for is not None
    node.emit(Identified(playing, red if learning else None, complete, lambda v: trials_of(edge_to(v))))
    return Identification(red, complete)
