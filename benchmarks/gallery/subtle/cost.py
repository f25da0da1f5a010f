"""Variants whose answers are always right, but whose rounds grow much faster than the reference's."""

from gallery.bug import Bug
from nodecap import MIN, SUM, aggregate_and_broadcast, anyone, broadcast_trees, multi_aggregate


def draw_the_first_free_colour(node, repetition, palette):
    """First fit in place of a draw: neighbours choose alike, and a directed path settles from its end."""
    return palette[0]


async def tell_neighbors(node, has_news):
    """Gives the neighbours that have news. Both ends of an edge work out the same turn for it."""
    started = node.round
    for place, v in sorted(((node.id + v) % node.n, v) for v in node.neighbors if has_news):
        await node.sleep_until(started + place // node.capacity)
        node.send(v, (), "news")
    await node.sleep_until(started - (-node.n // node.capacity))
    return {message.sender for message in node.take("news")}


async def orientation_by_smallest_last(node):
    """Copies the sequential peeling: only one node, that of the least residual degree, leaves in a phase."""
    remaining, out_neighbors = set(node.neighbors), None
    while await anyone(node, out_neighbors is None and bool(remaining)):
        own = (len(remaining), node.id) if out_neighbors is None and remaining else None
        leaves = await aggregate_and_broadcast(node, MIN, own) == own
        if leaves:
            out_neighbors = sorted(remaining)
        remaining -= await tell_neighbors(node, leaves)
    return out_neighbors or []


async def bfs_for_the_worst_depth(node, source):
    """Never tests for the end, but runs as many phases as a path through all inner nodes could need."""
    trees, active = await broadcast_trees(node), node.id == source
    visit = (0, None) if active else None
    [inner] = await aggregate_and_broadcast(node, SUM, (int(len(node.neighbors) > 1),))
    for phase in range(1, inner + 2):
        heard = await multi_aggregate(node, trees, MIN, (node.id,) if active else None)
        active = visit is None and heard is not None
        if active:
            visit = phase, heard[0]
    return visit


BUGS = {
    "first-fit-colours": Bug("coloring", "cost.slowdown", replace={"draw_color": draw_the_first_free_colour}),
    "peels-one-node-a-phase": Bug("orientation", "cost.slowdown", variant=orientation_by_smallest_last),
    "runs-for-the-worst-depth": Bug("bfs", "cost.slowdown", variant=bfs_for_the_worst_depth),
}
