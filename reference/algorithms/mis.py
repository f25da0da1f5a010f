"""Maximal independent set, by the algorithm of Métivier et al. (Section 5.2)."""

from reference.model.aggregates import MIN, OR
from reference.model.events import Called, PhaseEnded
from reference.model.message import Payload
from reference.model.node import Node
from reference.model.randomness import random_real
from reference.primitives.aggregate_and_broadcast import anyone
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.trees import MulticastTrees


def mis_priority(node: Node, phase: int) -> Payload:
    """r(u), with the id to break ties."""
    return random_real(node.coin("mis", phase), node.n), node.id


def mis_joins(own: Payload, lowest: Payload | None) -> bool:
    """Whether an undecided node joins, given the lowest priority among its undecided neighbours."""
    return lowest is None or own < lowest


async def maximal_independent_set(node: Node, trees: MulticastTrees) -> bool:
    """Whether this node is in the set. `trees` are from `broadcast_trees`. O((a + log n) log n) rounds.

    No two nodes of the set are neighbours, and every other node has a neighbour in it. All must call it.

    >>> async def program(node):
    ...     return await nodecap.maximal_independent_set(node, await nodecap.broadcast_trees(node))
    >>> nodecap.simulate(nx.star_graph(3), program, seed=1).outputs
    {0: False, 1: True, 2: True, 3: True}
    """
    node.emit(Called("mis", trees.joined))
    in_set: bool | None = None  # None while undecided, which the paper calls active
    phase = 0
    with node.fresh_coins("mis"):
        while await anyone(node, in_set is None):
            phase += 1
            with node.phase(f"mis {phase}"):
                # Local minima join.
                own = node.step(mis_priority)(node, phase) if in_set is None else None
                lowest = await multi_aggregate(node, trees, MIN, own)
                joins = own is not None and node.step(mis_joins)(own, lowest)

                # Their neighbours retire.
                covered = await multi_aggregate(node, trees, OR, (1,) if joins else None)
                if in_set is None and (joins or covered):
                    in_set = joins
                node.emit(PhaseEnded("mis", phase, in_set))
    return bool(in_set)
