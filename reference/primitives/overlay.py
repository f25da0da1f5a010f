"""The butterfly from random contacts (Section 6). The paper leaves the construction to a citation.

1. A spanning tree grows from node 0 along the contacts. Subtrees report their sizes, until node 0 has n.
2. Going down the tree, each node learns its *place* in the preorder, and meets the node in the next place.
3. In each of λ rounds, a node introduces the nodes 2ⁱ places before and after it to each other.
4. Each node u writes round that ring to the node in place u, which hands it the nodes of the ids u ± 2ⁱ.

That takes about three times the tree's height and 2λ + 4 rounds. It fails only if the contacts leave the
nodes disconnected, or a node is overloaded.
"""

from reference.model.events import Began
from reference.model.node import Node
from reference.primitives.ring import Ring, carry, meet

ASK, OFFER, GROWN, PLACE = "@ask", "@offer", "@grown", "@place"
AHEAD, BEHIND = "@ahead", "@behind"


async def build_overlay(node: Node) -> None:
    """Afterwards each node u knows all u ± 2ⁱ mod n, among which are its neighbours in the butterfly.

    Nodes may call it in different rounds, and all return in one. A second call does nothing.
    """
    if node.has_overlay:
        return
    node.has_overlay = True
    with node.primitive("overlay"):
        place, successor = await _line_up(node)
        await _sort_by_id(node, Ring(place, await _double(node, successor)))
        if node.parameters.hash_family == "polynomial":  # Its coefficients go down a tree of their own.
            await meet(node, (node.id - 1) // 2 if node.id else None)


async def look_up(node: Node, other: int | None) -> None:
    """Get to know the node of the id `other`, if any, so as to write to it. Where all know all, do nothing.

    All nodes must call it in the same round, and at most O(log n) may look up one node. O(log n) rounds.

    >>> async def write_to_a_stranger(node):
    ...     await nodecap.look_up(node, (node.id + 7) % node.n)
    ...     node.send((node.id + 7) % node.n)
    >>> few = nodecap.Parameters(knowledge="contacts")
    >>> nodecap.simulate(nx.empty_graph(50), write_to_a_stranger, parameters=few).stats.dropped
    0
    """
    if node.parameters.knowledge == "contacts":
        if other is not None and not 0 <= other < node.n:
            raise ValueError(f"there is no node {other} to look up")
        await build_overlay(node)
        node.emit(Began("look-up"))
        await meet(node, other)


async def _line_up(node: Node) -> tuple[int, int]:
    """Grow a spanning tree from node 0. Gives this node's place in its preorder, and who comes next."""
    sizes: dict[int, int] = {}  # of each child's subtree
    height, reported = 0, 0
    parent = 0 if node.id == 0 else None
    uninvited, invited = set(node.contacts), set[int]()
    for contact in node.contacts if parent is None else ():
        node.send(contact, (), ASK)

    while not (placed := node.take(PLACE)):
        uninvited.update(message.sender for message in node.take(ASK))
        offers = [message.sender for message in node.take(OFFER)]
        invited.update(offers)  # They are in the tree already.
        if parent is None and offers:
            parent = min(offers, key=lambda other: node.coin("overlay parent", other))
        for message in node.take(GROWN):
            sizes[message.sender], height = message.payload[0], max(height, message.payload[1] + 1)
        size = 1 + sum(sizes.values())
        if size == node.n:
            break  # Only node 0 gets here, and it does so when the last node has joined.
        due = [] if parent is None else sorted(uninvited - invited)
        # With those that have asked, a node has about 4λ to invite, and some node has many more.
        now, later = due[: 3 * node.log_n], due[3 * node.log_n :]
        for other in now:
            node.send(other, (), OFFER)
        invited.update(now)
        if parent is not None and node.id and size > reported:
            node.send(parent, (size, height), GROWN)
            reported = size
        await node.wait((ASK, OFFER, GROWN, PLACE), node.round + 1 if later else None)

    # Each child is told its place, how long the deepest node still needs, and the node after its subtree.
    place, rounds_left, after = (*placed[0].payload, *placed[0].introduced) if placed else (0, height, 0)
    children = sorted(sizes, key=lambda child: node.coin("overlay order", child))
    childs_place = place + 1
    for child, following in zip(children, [*children[1:], after], strict=False):
        node.send(child, (childs_place, rounds_left - 1), PLACE, (following,))
        childs_place += sizes[child]
    await node.sleep_until(node.round + rounds_left)
    return place, children[0] if children else after


async def _double(node: Node, successor: int) -> list[int]:
    """A node introduces the two that are 2ⁱ places away from it, and so 2ⁱ⁺¹ from each other."""
    ahead = [successor]
    node.send(successor, (), BEHIND)
    behind = (await node.next_round(BEHIND))[0].sender
    while len(ahead) < node.log_n:
        node.send(behind, (), AHEAD, (ahead[-1],))
        node.send(ahead[-1], (), BEHIND, (behind,))
        ahead += (await node.next_round(AHEAD))[0].introduced
        [behind] = node.take(BEHIND)[0].introduced
    return ahead


async def _sort_by_id(node: Node, ring: Ring) -> None:
    """The node in place u acts for the node of id u, and hands it the neighbours of that place."""
    [letter] = await carry(node, ring, [(node.id, ())], introduce=(node.id,))
    for other in ring.ahead:
        node.send(other, (), BEHIND, letter.introduced)
    for message in await node.next_round(BEHIND):
        node.send(letter.introduced[0], (), BEHIND, message.introduced)
    for message in await node.next_round(BEHIND):
        node.send(message.introduced[0], (), AHEAD)
    await node.next_round(AHEAD)
