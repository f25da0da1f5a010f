"""Writing to strangers (Section 6): letters travel along a ring on which each node knows log n others."""

from collections.abc import Sequence
from typing import NamedTuple

from reference.model.message import Message, Payload
from reference.model.node import Node

CARRIED = "@carried"
FOUND = "@found"


class Ring(NamedTuple):
    """A node's `place`, from 0 to n − 1, and for each i < λ the node that is 2ⁱ places `ahead`."""

    place: int
    ahead: Sequence[int]


def ring_of_ids(node: Node) -> Ring:
    """The ring that `build_overlay` makes known."""
    return Ring(node.id, [(node.id + (1 << i)) % node.n for i in range(node.log_n)])


async def carry(
    node: Node,
    ring: Ring,
    letters: Sequence[tuple[int, Payload]],
    window: int = 1,
    introduce: tuple[int, ...] = (),
) -> list[Message]:
    """Take each (place, payload) to the node in that place. Returns what came, with that place in front.

    All nodes start in one round, and it takes `window` + λ rounds. A letter makes up to λ + 1 hops, so the
    window must be so long that about n letters leave in a round.
    """
    started, arrived = node.round, []
    leaving: list[list[tuple[int, tuple[int, Payload]]]] = [[] for _ in range(min(window, len(letters)))]
    for index, letter in enumerate(letters):
        leaving[index % window].append((index, letter))
    offset = node.coin("carry offset", started)
    schedule = {started + (offset + turn) % window: batch for turn, batch in enumerate(leaving)}
    contacts, end = node.contacts or (node.id,), started + window + node.log_n

    while node.round < end:
        # The first hop goes to a random contact, so that busy senders do not crowd one part of the ring.
        for index, (place, payload) in schedule.pop(node.round, ()):
            node.send(contacts[(offset + index) % len(contacts)], (place, *payload), CARRIED, introduce)
        for message in await node.receive(CARRIED, until=min(schedule, default=end)):
            # Each further hop clears the lowest bit of the distance.
            if distance := (message.payload[0] - ring.place) % node.n:
                following = ring.ahead[(distance & -distance).bit_length() - 1]
                node.send(following, message.payload, CARRIED, message.introduced)
            else:
                arrived.append(message)
    return arrived


async def meet(node: Node, other: int | None) -> None:
    """This node and `other` get to know each other. λ + 2 rounds from a common start, on the overlay."""
    letters = [] if other is None else [(other, ())]
    with node.primitive("look-up"):
        for request in await carry(node, ring_of_ids(node), letters, introduce=(node.id,)):
            node.send(request.introduced[0], (), FOUND)
        await node.next_round(FOUND)
