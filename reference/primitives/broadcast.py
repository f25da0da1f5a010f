"""The pipelined broadcast from node 0 (Sections 2.2 and 4.2). O(k + log n) rounds for k items."""

from collections.abc import Sequence

from reference.model import snapshots
from reference.model.events import Broadcast
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.butterfly import tree_position

ITEM = "@item"
END = "@end"


async def broadcast(node: Node, items: Sequence[Payload]) -> list[Payload]:
    """Give every node the `items` of node 0, in order. Each is a tuple of ints that fits a message.

    The other nodes' are ignored. All nodes must call it in the same round, and all return in the same round.

    >>> nodecap.simulate(nx.empty_graph(3), lambda node: nodecap.broadcast(node, [(7,), (8, 9)])).outputs[2]
    [(7,), (8, 9)]
    """
    started, given = node.round, tuple(map(snapshots.of_payload, items))
    with node.primitive("broadcast"):
        received = await node.step(run_broadcast)(node, list(given))
    node.emit(Broadcast(started, given, tuple(map(tuple, received))))
    return received


async def run_broadcast(node: Node, items: Sequence[Payload]) -> list[Payload]:
    parent, children, slack = tree_position(node.id, node.n)
    received: list[Payload] = []

    def pass_on(item: Payload) -> None:
        received.append(item)
        for child in children:
            node.send(child, item, ITEM)

    if parent is None:
        for item in items:
            pass_on(item)
            await node.sleep_until(node.round + 1)
    else:
        # Only node 0 knows how many items there are, so a marker follows the last.
        while not node.take(END):
            await node.wait((ITEM, END))
            for message in node.take(ITEM):
                pass_on(message.payload)
    for child in children:
        node.send(child, (), END)
    await node.sleep_until(node.round + slack)
    return received
