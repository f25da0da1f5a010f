"""The examples by which the search was designed."""

from gallery.bug import Bug
from nodecap import MIN, OR, STEPS, anyone, broadcast_trees, multi_aggregate
from nodecap.steps import aggregate_inputs, tree_position


def long_priority(node, phase):
    return (node.coin("mis", phase) >> 40,)


def joins_on_a_tie(own, lowest):
    return lowest is None or own <= lowest


def parity_in_16_bits(edges, low, high):
    return STEPS["range_parity"](edges, low, high) & 0xFFFF


async def barrier_that_gives_up(node):
    parent, children, slack = tree_position(node.id, node.n)
    missing, deadline = len(children), node.round + 32 * node.log_n
    while missing and node.round < deadline:
        missing -= len(await node.receive("up", until=deadline))
    if parent is not None:
        node.send(parent, (), "up")
        await node.receive("down")
    for child in children:
        node.send(child, (), "down")
    await node.sleep_until(node.round + slack)


async def aggregation_in_a_hurry(node, shared, function, values, max_targets):
    """It injects half its capacity a round."""
    inputs = [(tag * node.n + target, *function.lift(value)) for (target, tag), value in values.items()]
    return await aggregate_inputs(node, shared, function, inputs, node.capacity // 2, max_targets)


async def mis_by_ids_first(node):
    trees, in_set, phase = await broadcast_trees(node), None, 0
    while await anyone(node, in_set is None):
        phase += 1
        own = (node.id, node.coin("mis", phase) % node.n) if in_set is None else None
        lowest = await multi_aggregate(node, trees, MIN, own)
        joins = own is not None and (lowest is None or own < lowest)
        covered = await multi_aggregate(node, trees, OR, (1,) if joins else None)
        if in_set is None and (joins or covered):
            in_set = joins
    return in_set


TIE = {"mis_priority": long_priority, "mis_joins": joins_on_a_tie}

BUGS = {
    "long-priorities-tie": Bug("mis", "mis.independent", replace=TIE),
    "parity-in-16-bits": Bug("mst", "mst.find-min", replace={"range_parity": parity_in_16_bits}),
    "barrier-gives-up": Bug("barrier", "barrier.release", barrier_that_gives_up),
    "injects-half-the-capacity": Bug("aggregation", "capacity.receive", aggregation_in_a_hurry),
    "ids-before-coins": Bug("mis", "cost.slowdown", mis_by_ids_first, options={"max_slowdown": 5}),
}
