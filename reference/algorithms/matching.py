"""Maximal matching, by the algorithm of Israeli and Itai (Section 5.3)."""

from collections.abc import Sequence
from itertools import count

from reference.model.aggregates import MIN
from reference.model.events import Called, PhaseEnded
from reference.model.message import Payload
from reference.model.node import Node
from reference.model.randomness import random_real, splitmix
from reference.primitives.aggregate_and_broadcast import anyone
from reference.primitives.aggregation import aggregate
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.trees import MulticastTrees

ACCEPT = "@accept"
PROPOSE = "@propose"


def matching_proposal(node: Node, phase: int, candidates: Sequence[int]) -> int:
    """One of a node's one or two neighbours on its path or cycle. A fixed rule could stall on a cycle."""
    return candidates[node.coin("matching propose", phase) % len(candidates)]


def matching_partner(proposed_to: int | None, proposed_by: Sequence[int]) -> int | None:
    """An edge joins the matching if both of its ends chose it."""
    return proposed_to if proposed_to in proposed_by else None


async def maximal_matching(node: Node, trees: MulticastTrees) -> int | None:
    """This node's partner, or None. `trees` are from `broadcast_trees`. O((a + log n) log n) rounds.

    Partners are neighbours, and no two neighbours both lack one. All nodes must call it in the same round.

    >>> async def program(node):
    ...     return await nodecap.maximal_matching(node, await nodecap.broadcast_trees(node))
    >>> nodecap.simulate(nx.Graph([(0, 2), (1, 3)]), program).outputs
    {0: 2, 1: 3, 2: 0, 3: 1}
    """

    def annotate(source: int, member: int, payload: Payload) -> Payload:
        # The leaf derives r from the source's coin. A coin of its own would tie the answer to the routing.
        return random_real(splitmix(payload[0], member), node.n), source

    node.emit(Called("matching", trees.joined))
    partner: int | None = None
    with node.fresh_coins("matching"):
        for phase in count(1):
            with node.phase(f"matching {phase}"):
                # Every unmatched node picks an unmatched neighbour at random.
                offer = (node.coin("matching pick", phase),) if partner is None else None
                lowest = await multi_aggregate(node, trees, MIN, offer, annotate)
                picked = lowest[1] if lowest is not None and partner is None else None
                if not await anyone(node, picked is not None):
                    break  # The matching is maximal: no two unmatched nodes are adjacent.

                # A picked node accepts the smallest id, and says so.
                picks = {} if picked is None else {(picked, 0): (node.id,)}
                accepted = (await aggregate(node, trees.shared, MIN, picks)).get(0, ())  # one id, or none
                if accepted:
                    node.send(accepted[0], (), ACCEPT)
                accepted_by = [message.sender for message in await node.next_round(ACCEPT)]

                # On the resulting paths and cycles, every node proposes one of its edges.
                candidates = sorted({*accepted, *accepted_by})
                proposed_to = node.step(matching_proposal)(node, phase, candidates) if candidates else None
                if proposed_to is not None:
                    node.send(proposed_to, (), PROPOSE)
                proposed_by = [message.sender for message in await node.next_round(PROPOSE)]
                if partner is None:
                    partner = node.step(matching_partner)(proposed_to, proposed_by)
                node.emit(PhaseEnded("matching", phase, partner))
    return partner
