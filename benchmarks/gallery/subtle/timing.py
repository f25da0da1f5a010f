"""Stand-ins for primitives that are wrong only for certain times of the calls."""

from gallery.bug import Bug
from nodecap import barrier
from nodecap.steps import combine_packets, deliver, inject, make_packet, tree_position


async def aggregate_with_a_short_clock(node, function, value):
    """The root names the common last round in 16 bits, which later in a run lies in the past."""
    parent, children, slack = tree_position(node.id, node.n)
    total = None if value is None else function.lift(value)
    missing = len(children)
    while missing:
        for message in await node.receive("up"):
            missing -= 1
            if message.payload:
                part = message.payload[1:]
                total = part if total is None else function.combine(total, part)
    word = () if total is None else (1, *total)
    if parent is None:
        word = ((node.round + slack) & 0xFFFF, *word)
    else:
        node.send(parent, word, "up")
        word = (await node.receive("down"))[0].payload
    for child in children:
        node.send(child, word, "down")
    await node.sleep_until(word[0])
    return word[2:] if word[1:] else None


async def barrier_that_repeats_its_token(node):
    """A node that has waited long sends its token again, and its parent counts tokens, not senders."""
    parent, children, slack = tree_position(node.id, node.n)
    tokens = 0
    while tokens < len(children):
        tokens += len(await node.receive("arrived"))
    if parent is not None:
        node.send(parent, (), "arrived")
        while not await node.receive("go", until=node.round + 100 * node.log_n):
            node.send(parent, (), "arrived")
    for child in children:
        node.send(child, (), "go")
    await node.sleep_until(node.round + slack)


async def aggregation_with_a_time_to_live(node, shared, function, values, max_targets):
    """Takes a packet that has waited 2,000 rounds for a leftover of an earlier call, and discards it."""
    inputs = [
        (node.round, tag * node.n + target, *function.lift(value)) for (target, tag), value in values.items()
    ]
    injected = await inject(node, inputs, node.log_n)
    fresh = [held[1:] for held in injected if node.round - held[0] < 2000]
    [placement] = await shared.hash_functions(node, 1)
    packets = [make_packet(node, placement, held[0], held[1:]) for held in fresh]
    combined = await combine_packets(node, packets, function.combine)
    await barrier(node)
    letters = [(packet[1] % node.n, (packet[1] // node.n, *packet[3:])) for packet in combined]
    delivered = await deliver(node, letters, max_targets)
    await barrier(node)
    return {result[0]: result[1:] for result in delivered}


async def barrier_by_blocks(node):
    """A block is a leader and as many others as it can hear at once, but it writes to itself as well."""
    size = node.capacity + 1
    leader = node.id - node.id % size
    node.send(leader, (), "here")
    if node.id == leader:
        missing = min(size, node.n - leader)
        while missing:
            missing -= len(await node.receive("here"))
        # The leaders report along a binary tree of blocks, each when it is asked.
        block = leader // size
        below = [b * size for b in (2 * block + 1, 2 * block + 2) if b * size < node.n]
        for other in below:
            node.send(other, (), "ask")
        missing = len(below)
        while missing:
            missing -= len(await node.receive("done"))
        if block:
            [question] = await node.receive("ask")
            node.send(question.sender, (), "done")
    parent, children, slack = tree_position(node.id, node.n)
    if parent is not None:
        await node.receive("go")
    for child in children:
        node.send(child, (), "go")
    await node.sleep_until(node.round + slack)


BUGS = {
    "last-round-in-16-bits": Bug(
        "aggregate_and_broadcast", "run.lockstep barrier.release", variant=aggregate_with_a_short_clock
    ),
    "repeated-token-counts-twice": Bug(
        "barrier", "barrier.release run.lockstep run.deadlock", variant=barrier_that_repeats_its_token
    ),
    "early-packets-expire": Bug("aggregation", "aggregation.fold", variant=aggregation_with_a_time_to_live),
    "whole-block-arrives-at-once": Bug("barrier", "capacity.receive", variant=barrier_by_blocks),
}
