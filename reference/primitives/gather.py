"""The pipelined gather and broadcast for U_high (Section 4.2). O(k + log n) rounds for k items."""

from reference.model import snapshots
from reference.model.events import Gathered
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.broadcast import broadcast
from reference.primitives.butterfly import column_count
from reference.primitives.routing import GROUP, VALUE, combine_packets, keep_either

TO_COLUMN = "@to-column"


async def gather_and_broadcast(node: Node, item: Payload | None) -> dict[int, Payload]:
    """Give every node all items, by the id of their owner. All nodes must call it in the same round.

    An `item` is a tuple of ints, or None.

    >>> async def program(node):
    ...     return await nodecap.gather_and_broadcast(node, (10 * node.id,) if node.id % 2 else None)
    >>> nodecap.simulate(nx.empty_graph(4), program).outputs[0]
    {1: (10,), 3: (30,)}
    """
    item = snapshots.of_value(item)
    call = node.round, item
    with node.primitive("gather-and-broadcast"):
        received = await node.step(run_gather)(node, item)
    node.emit(Gathered(*call, snapshots.of_values(received)))
    return received


async def run_gather(node: Node, item: Payload | None) -> dict[int, Payload]:
    # Each owner is a group of its own with rank 0: nothing combines, and the smallest id goes first.
    if item is not None:
        node.send(node.id % column_count(node.n), (0, node.id, 0, *item), TO_COLUMN)
    packets = [message.payload for message in await node.next_round(TO_COLUMN)]
    gathered = await combine_packets(node, packets, keep_either)
    await barrier(node)
    items = await broadcast(node, [(packet[GROUP], *packet[VALUE]) for packet in sorted(gathered)])
    return {owned[0]: owned[1:] for owned in items}
