"""The Multicast Algorithm (Appendix B.4). O(C + ℓ̂/log n + log n) rounds."""

from reference.model import snapshots
from reference.model.events import Multicast
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.routing import (
    DESTINATION,
    GROUP,
    VALUE,
    combine_packets,
    keep_either,
    make_packet,
    spread_packets,
)
from reference.primitives.transfer import deliver
from reference.primitives.trees import MulticastTrees, memberships_in

TO_ROOT = "@to-root"


async def multicast(
    node: Node, trees: MulticastTrees, payload: Payload | None, max_groups: int = 1
) -> dict[int, Payload]:
    """Send `payload`, a tuple of ints or None, to this node's group in `trees`. Gives what came, by source.

    No node is a member of more than `max_groups` groups (ℓ̂), a number on which all agree.
    All nodes must call it in the same round.

    >>> async def hear_node_2(node):
    ...     trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [2])
    ...     return await nodecap.multicast(node, trees, (10 * node.id,))
    >>> nodecap.simulate(nx.empty_graph(3), hear_node_2).outputs[0]
    {2: (20,)}
    """
    payload = snapshots.of_value(payload)
    call = node.round, memberships_in(node, trees), payload, max_groups
    with node.primitive("multicast"):
        received = await node.step(run_multicast)(node, trees, payload, max_groups)
    node.emit(Multicast(*call, snapshots.of_values(received)))
    return received


async def run_multicast(
    node: Node, trees: MulticastTrees, payload: Payload | None, max_groups: int
) -> dict[int, Payload]:
    at_leaves = await node.step(spread_to_leaves)(node, trees, payload)
    if trees.may_repeat:
        at_leaves = await without_repeats(node, trees, at_leaves)
    letters = [(member, (source, *value)) for source, member, value in at_leaves]
    return {letter[0]: letter[1:] for letter in await node.step(deliver)(node, letters, max_groups)}


async def without_repeats(
    node: Node, trees: MulticastTrees, at_leaves: list[tuple[int, int, Payload]]
) -> list[tuple[int, int, Payload]]:
    """The copies for one membership combine on their way to one column, so that only one is delivered."""
    n = node.n
    # The numbers below n are taken: they have placed the trees.
    packets = [
        make_packet(node, trees.placement, (source + 1) * n + member, value)
        for source, member, value in at_leaves
    ]
    combined = await combine_packets(node, packets, keep_either)
    await barrier(node)
    return [(packet[GROUP] // n - 1, packet[GROUP] % n, packet[VALUE]) for packet in combined]


async def spread_to_leaves(
    node: Node, trees: MulticastTrees, payload: Payload | None
) -> list[tuple[int, int, Payload]]:
    """The Spreading Phase. Returns (source, member, payload) for each leaf in this column."""
    if payload is not None:
        packet = make_packet(node, trees.placement, node.id, payload)
        node.send(packet[DESTINATION], packet, TO_ROOT)
    at_roots = [message.payload for message in await node.next_round(TO_ROOT)]
    arrived = await spread_packets(node, at_roots, trees.children)
    await barrier(node)
    return [
        (packet[GROUP], member, packet[VALUE])
        for packet in arrived
        for member in trees.leaves.get(packet[GROUP], ())
    ]
