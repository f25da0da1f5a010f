"""Aggregate-and-Broadcast, and the barrier made of it (Appendix B.1). O(log n) rounds."""

from reference.model import snapshots
from reference.model.aggregates import MAX, OR, AggregateFunction
from reference.model.events import AggregatedAndBroadcast, Released
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.butterfly import tree_position

UP = "@up"
DOWN = "@down"


async def aggregate_and_broadcast(
    node: Node, function: AggregateFunction, value: Payload | None
) -> Payload | None:
    """Give every node the aggregate of all values under `function`, or None if no node has one.

    A `value` is a tuple of ints, or None. Nodes may call it in different rounds, and all return in one.

    >>> async def sum_of_degrees(node):
    ...     return await nodecap.aggregate_and_broadcast(node, nodecap.SUM, (len(node.neighbors),))
    >>> nodecap.simulate(nx.path_graph(3), sum_of_degrees).outputs
    {0: (4,), 1: (4,), 2: (4,)}
    """
    value = snapshots.of_value(value)
    call = node.round, snapshots.of_aggregate(function), value
    with node.primitive("aggregate-and-broadcast"):
        result = await node.step(run_aggregate_and_broadcast)(node, function, value)
    node.emit(AggregatedAndBroadcast(*call, snapshots.of_value(result)))
    return result


async def run_aggregate_and_broadcast(
    node: Node, function: AggregateFunction, value: Payload | None
) -> Payload | None:
    parent, children, slack = tree_position(node.id, node.n)
    total = None if value is None else tuple(function.lift(value))

    # Aggregation phase: hear every child. A leading 1 marks a value; an empty message is a bare token.
    missing = len(children)
    while missing:
        await node.wait((UP,))
        for message in node.take(UP):
            missing -= 1
            if message.payload:
                part = message.payload[1:]
                total = part if total is None else tuple(function.combine(total, part))
    word = () if total is None else (1, *total)

    # Broadcast phase: the root's word replaces this node's own.
    if parent is not None:
        node.send(parent, word, UP)
        await node.wait((DOWN,))
        word = node.take(DOWN)[0].payload
    for child in children:
        node.send(child, word, DOWN)

    # Nodes hear in different rounds, so each waits for the farthest.
    await node.sleep_until(node.round + slack)
    return word[1:] if word else None


async def barrier(node: Node) -> None:
    """Wait until every node has called this. All return in the same round, O(log n) after the last call.

    >>> nodecap.simulate(nx.empty_graph(4), nodecap.barrier).stats.rounds
    4
    """
    started = node.round
    with node.primitive("barrier"):
        await node.step(run_barrier)(node)
    node.emit(Released(started))


async def run_barrier(node: Node) -> None:
    await run_aggregate_and_broadcast(node, OR, None)


async def barrier_with_a_flag(node: Node, raised: bool) -> bool:
    """A barrier that also says whether any node has raised a flag. If none has, it sends the same."""
    started = node.round
    with node.primitive("barrier"):
        flags = await run_aggregate_and_broadcast(node, OR, (1,) if raised else None)
    node.emit(Released(started))
    return flags is not None


async def anyone(node: Node, condition: bool) -> bool:
    """Whether `condition` holds at some node. All must call it, in any round, and all return in one.

    >>> nodecap.simulate(nx.empty_graph(3), lambda node: nodecap.anyone(node, node.id == 2)).outputs
    {0: True, 1: True, 2: True}
    """
    return await aggregate_and_broadcast(node, OR, (1,) if condition else None) is not None


async def maximum(node: Node, number: int) -> int:
    """The largest `number` of any node. All must call it, in any round, and all return in one.

    >>> nodecap.simulate(nx.path_graph(3), lambda node: nodecap.maximum(node, len(node.neighbors))).outputs
    {0: 2, 1: 2, 2: 2}
    """
    largest = await aggregate_and_broadcast(node, MAX, (number,))
    return number if largest is None else largest[0]
