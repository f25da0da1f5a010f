"""Random-rank routing on the butterfly (Appendix B.2), for combining and for spreading (B.4)."""

from collections.abc import Callable, Collection, Iterable

from reference.model.aggregates import Combine
from reference.model.events import StraightHop
from reference.model.graph import butterfly_dimension
from reference.model.message import PACKET, Payload
from reference.model.node import Node
from reference.primitives.butterfly import column_count, next_column
from reference.primitives.shared_randomness import HashFunction

TOKEN = "@token"
ROUTED = PACKET, TOKEN

# A packet is the payload (rank, group, destination, *value), so packets compare by rank, then group.
Packet = Payload
GROUP, DESTINATION, HEADER, VALUE = 1, 2, slice(3), slice(3, None)

# (level, group) to the columns, one level nearer to 0, from which that group's packets came.
Children = dict[tuple[int, int], set[int]]

# Directions, as the change of level along an edge.
COMBINING, SPREADING = 1, -1


def make_packet(node: Node, placement: HashFunction, group: int, value: Payload) -> Packet:
    """One hash value gives both the group's column h(i) on level d and its rank ρ(i)."""
    rest, destination = divmod(placement(group), column_count(node.n))
    # No node knows the congestion C, so K ≥ 8C is met by taking K = 8·4^λ ≥ 8n².
    return rest % (8 << 2 * node.log_n), group, destination, *value


def keep_either(left: Payload, right: Payload) -> Payload:
    """How packets combine where those of one group are all alike, or never meet."""
    return left


def contention_winner(waiting: Collection[Packet]) -> Packet:
    """The packet that gets an edge: the one of smallest rank, and then of smallest group."""
    return min(waiting)


async def combine_packets(
    node: Node, packets: Iterable[Packet], combine: Combine, children: Children | None = None
) -> list[Packet]:
    """Route from level 0 to each packet's destination on level d. The edges used go into `children`."""

    def towards_destination(level: int, packet: Packet) -> tuple[int]:
        return (next_column(node.id, level, packet[DESTINATION]),)

    with node.primitive("combining"):
        return await node.step(route)(node, packets, COMBINING, towards_destination, combine, children)


async def spread_packets(node: Node, packets: Iterable[Packet], children: Children) -> list[Packet]:
    """Copy each packet from its tree's root on level d to all the leaves on level 0."""

    def along_tree(level: int, packet: Packet) -> Iterable[int]:
        return children.get((level, packet[GROUP]), ())

    with node.primitive("spreading"):
        return await node.step(route)(node, packets, SPREADING, along_tree, keep_either, None)


async def route(
    node: Node,
    packets: Iterable[Packet],
    direction: int,
    next_columns: Callable[[int, Packet], Iterable[int]],
    combine: Combine,
    children: Children | None,
) -> list[Packet]:
    """Play this node's column until its last level has both end tokens, and return what arrived there.

    All columns must start in the same round. They return in different rounds.
    """
    column, dimension = node.id, butterfly_dimension(node.n)
    if column >> dimension:
        return []
    # Erratum 15: the tokens travel in the packets' direction.
    first, last = (0, dimension) if direction == COMBINING else (dimension, 0)
    # The edge that leads to level i flips bit i − 1 when combining, and bit i when spreading.
    bit_to_level = 1 if direction == COMBINING else 0
    winner = node.step(contention_winner)

    queues: dict[tuple[int, int], dict[int, Packet]] = {}  # by (level, next column), then by group
    arrived: dict[int, Packet] = {}
    incoming = [(first, column, packet) for packet in packets]  # (level, previous column, packet)
    cross_tokens = {first}  # The levels that expect nothing more over their cross edge.
    open_level = first  # The levels before it have sent their tokens.

    while True:
        # Rule 1: packets of one group that meet are combined.
        for level, previous, packet in incoming:
            if children is not None and level != first:
                children.setdefault((level, packet[GROUP]), set()).add(previous)
            if level == last:
                _store(arrived, packet, combine)
                continue
            for following in next_columns(level, packet):
                edge = level, following
                if edge in queues:
                    _store(queues[edge], packet, combine)
                else:
                    queues[edge] = {packet[GROUP]: packet}
        if open_level == last and last in cross_tokens:
            return list(arrived.values())

        # Rule 2: each edge carries one packet, and the others are delayed.
        incoming = []
        if queues:
            waiting, queues = queues, {}
            for (level, following), queue in waiting.items():
                if len(queue) == 1:  # For speed only: most packets have no rival.
                    group, packet = queue.popitem()
                else:
                    group = winner(queue.values())[GROUP]
                    packet = queue.pop(group)
                    queues[level, following] = queue
                if following == column:
                    incoming.append((level + direction, column, packet))
                    node.emit(StraightHop(level, group))
                else:
                    node.send(following, packet, PACKET)

        # A level that has both tokens and no packets sends its own. The one on the straight edge is no
        # message: moving `open_level` on stands for it.
        if open_level in cross_tokens:
            across = column ^ (1 << (open_level + direction - bit_to_level))
            if not queues or ((open_level, column) not in queues and (open_level, across) not in queues):
                node.send(across, (), TOKEN)
                open_level += direction

        busy = queues or incoming or open_level in cross_tokens
        await node.wait(ROUTED, node.round + 1 if busy else None)
        for message in node.take(PACKET):
            sender = message.sender
            incoming.append(((sender ^ column).bit_length() - 1 + bit_to_level, sender, message.payload))
        for message in node.take(TOKEN):
            cross_tokens.add((message.sender ^ column).bit_length() - 1 + bit_to_level)


def _store(packets: dict[int, Packet], packet: Packet, combine: Combine) -> None:
    held = packets.get(packet[GROUP])
    if held is not None:
        packet = held[HEADER] + tuple(combine(held[VALUE], packet[VALUE]))
    packets[packet[GROUP]] = packet
