"""Gossip and broadcast (Section 1), each in the fewest rounds that its lower bound allows."""

from reference.model.events import Began
from reference.model.message import Payload
from reference.model.node import Node

GOSSIP = "@gossip"
RUMOR = "@rumor"


async def gossip(node: Node, token: Payload) -> list[Payload]:
    """Give every node the `token`, a tuple of ints, of all, by id. All nodes must know each other.

    ⌈(n − 1)/capacity⌉ rounds from a common start.

    >>> nodecap.simulate(nx.empty_graph(3), lambda node: nodecap.gossip(node, (node.id,))).outputs[1]
    [(0,), (1,), (2,)]
    """
    tokens = [token] * node.n
    node.emit(Began("gossip"))
    with node.primitive("gossip"):
        for first in range(1, node.n, node.capacity):
            # All nodes use the same offsets, so each gets as many as it sends.
            for offset in range(first, min(first + node.capacity, node.n)):
                node.send((node.id + offset) % node.n, token, GOSSIP)
            for message in await node.next_round(GOSSIP):
                tokens[message.sender] = message.payload
    return tokens


async def spread_rumor(node: Node, rumor: Payload) -> Payload:
    """Give every node the `rumor`, a tuple of ints, of node 0. All nodes must know each other.

    ⌈log n / log(capacity + 1)⌉ rounds from a common start.

    >>> run = nodecap.simulate(nx.empty_graph(1000), lambda node: nodecap.spread_rumor(node, (node.id,)))
    >>> run.outputs[999], run.stats.rounds
    ((0,), 2)
    """
    informed = 1  # The nodes below this id have it.
    node.emit(Began("rumor"))
    with node.primitive("rumor"):
        while informed < node.n:
            following = min(node.n, informed * (node.capacity + 1))
            for other in range(node.id + informed, following, informed) if node.id < informed else ():
                node.send(other, rumor, RUMOR)
            for message in await node.next_round(RUMOR):
                rumor = message.payload
            informed = following
    return rumor
