"""Bugs that need a large graph, large weights or the polynomial hash family."""

from collections import defaultdict

import networkx as nx

from gallery.bug import Bug
from nodecap import MIN, anyone, broadcast_trees, multi_aggregate

RELAYS = 8


def matching_by_recursive_search(graph, seed):
    """Matches on the way back from a depth-first search, which recurses once for each node of a path."""
    seen, matched, pairs = set(), set(), []

    def visit(u):
        seen.add(u)
        for v in graph[u]:
            if v not in seen:
                visit(v)
        free = [v for v in graph[u] if v not in matched]
        if free and u not in matched:
            matched.update((u, free[0]))
            pairs.append((u, free[0]))

    for u in graph:
        if u not in seen:
            visit(u)
    return pairs


def kruskal_on_packed_edges(graph, seed):
    """Sorts edges packed into one number each, with 12 bits for an id."""
    trees, forest = nx.utils.UnionFind(), []
    for key in sorted(weight << 24 | u << 12 | v for u, v, weight in graph.edges(data="weight")):
        u, v = key >> 12 & 0xFFF, key & 0xFFF
        if trees[u] != trees[v]:
            trees.union(u, v)
            forest.append((u, v))
    return forest


async def bfs_with_a_byte_for_the_distance(node, source):
    """An offer packs the sender's id above one byte for its distance."""
    trees, active = await broadcast_trees(node), node.id == source
    visit = (0, None) if active else None
    while await anyone(node, active):
        offer = await multi_aggregate(node, trees, MIN, (node.id << 8 | visit[0] & 0xFF,) if active else None)
        active = visit is None and offer is not None
        if active:
            visit = (offer[0] & 0xFF) + 1, offer[0] >> 8
    return visit


def edge_key_in_32_bits(u, v, weight, n):
    """The key is an unsigned 32-bit number, which is enough for ranks but not for real weights."""
    return (((weight - 1) * n + min(u, v)) * n + max(u, v)) & 0xFFFFFFFF


async def meet_by_an_early_clock(node, shared, red, phase_degree_bound):
    """Reads the clock before it draws the hash functions, as if that never took a round."""
    started = node.round
    end = started + phase_degree_bound + 1
    place, turn = await shared.hash_functions(node, 2)
    schedule = defaultdict(list)
    for v in sorted(red):
        edge = min(node.id, v) * node.n + max(node.id, v)
        schedule[started + turn(edge) % phase_degree_bound].append(edge)
    while node.round < end:
        for edge in schedule.pop(node.round, ()):
            node.send(place(edge) % node.n, (edge,), "edge")
        first_senders = {}
        due = min((later for later in schedule if later > node.round), default=end)
        for message in await node.receive("edge", until=due):
            first = first_senders.setdefault(message.payload, message.sender)
            if first != message.sender:
                node.send(first, (message.sender,), "both-active")
                node.send(message.sender, (first,), "both-active")
    return frozenset(message.payload[0] for message in node.take("both-active"))


async def broadcast_through_eight_relays(node, items):
    """The tree has two levels and a fixed number of relays, so a relay's share outgrows its capacity."""
    if node.id == 0:
        depth, children = 0, range(1, min(RELAYS + 1, node.n))
    elif node.id <= RELAYS:
        depth, children = 1, range(node.id + RELAYS, node.n, RELAYS)
    else:
        depth, children = 2, ()
    received = []
    while True:
        # A leading 1 marks an item, and an empty message the end.
        if node.id == 0:
            word = (1, *items[len(received)]) if len(received) < len(items) else ()
        else:
            word = (await node.receive("word"))[0].payload
        for child in children:
            node.send(child, word, "word")
        if not word:
            break
        received.append(word[1:])
        if node.id == 0:
            await node.sleep_until(node.round + 1)
    await node.sleep_until(node.round + 2 - depth)
    return received


BUGS = {
    "search-recurses-too-deep": Bug("matching", "run.crash", variant=matching_by_recursive_search),
    "ids-packed-in-12-bits": Bug(
        "mst", "mst.forest mst.spanning mst.minimum", variant=kruskal_on_packed_edges
    ),
    "distance-in-a-byte": Bug("bfs", "bfs.distances", variant=bfs_with_a_byte_for_the_distance),
    "edge-key-in-32-bits": Bug(
        "mst", "mst.find-min mst.lightest-edge mst.minimum", replace={"edge_key": edge_key_in_32_bits}
    ),
    "hashing-takes-no-time": Bug(
        "orientation",
        "orientation.edges orientation.levels orientation.residual-degree",
        replace={"find_active_neighbors": meet_by_an_early_clock},
    ),
    "eight-relays-for-everyone": Bug("broadcast", "capacity.send", variant=broadcast_through_eight_relays),
}
