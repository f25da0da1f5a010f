"""The Aggregation Algorithm (Appendix B.2). O(L/n + (ℓ₁ + ℓ̂₂)/log n + log n) rounds."""

from collections.abc import Mapping, Sequence

from reference.model import snapshots
from reference.model.aggregates import AggregateFunction
from reference.model.events import Aggregated, Group
from reference.model.message import Payload
from reference.model.node import Node
from reference.model.unknown import pinned
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.routing import GROUP, VALUE, combine_packets, make_packet
from reference.primitives.shared_randomness import SharedRandomness
from reference.primitives.transfer import deliver, inject


def group_number(node: Node, id: int, tag: int) -> int:
    """It holds the id of the group's target or source, as the paper's own group names do."""
    if not 0 <= id < node.n or tag < 0:
        raise ValueError(f"a group is (a node's id, a tag of at least 0), not {(id, tag)}")
    number: int = pinned(tag) * node.n + pinned(id)
    return number


async def aggregate(
    node: Node,
    shared: SharedRandomness,
    function: AggregateFunction,
    values: Mapping[Group, Payload],
    max_targets: int = 1,
) -> dict[int, Payload]:
    """Aggregate each group's values at its target, by `function`. `shared` is from `share_randomness`.

    `values` maps each group (target, tag) of which this node is a member to its input, a tuple of ints. The
    target is an id, and the tag an int from 0. No node is the target of more than `max_targets` groups (ℓ̂₂),
    a number on which all agree. The result maps the tags of this node's own groups to their aggregates; a
    group with no members is absent. Nodes may call it in different rounds, and all return in one.

    >>> async def sum_of_neighbors(node):
    ...     values = {(neighbor, 0): (node.id,) for neighbor in node.neighbors}
    ...     return await nodecap.aggregate(node, await nodecap.share_randomness(node), nodecap.SUM, values)
    >>> nodecap.simulate(nx.path_graph(4), sum_of_neighbors).outputs
    {0: {0: (1,)}, 1: {0: (2,)}, 2: {0: (4,)}, 3: {0: (2,)}}
    """
    for group in values:
        group_number(node, *group)  # A stand-in for the step need not refuse a wrong one.
    values = snapshots.of_values(values)
    call = node.round, snapshots.of_aggregate(function), dict(values), max_targets
    with node.primitive("aggregation"):
        results = await node.step(run_aggregation)(node, shared, function, values, max_targets)
    node.emit(Aggregated(*call, snapshots.of_values(results)))
    return results


async def run_aggregation(
    node: Node,
    shared: SharedRandomness,
    function: AggregateFunction,
    values: Mapping[Group, Payload],
    max_targets: int,
) -> dict[int, Payload]:
    inputs = [(group_number(node, *group), *function.lift(value)) for group, value in values.items()]
    return await aggregate_inputs(node, shared, function, inputs, node.log_n, max_targets)


async def aggregate_inputs(
    node: Node,
    shared: SharedRandomness,
    function: AggregateFunction,
    inputs: Sequence[Payload],
    batch: int,
    max_targets: int,
) -> dict[int, Payload]:
    """The three phases, on inputs of the form (tag·n + target, *value)."""
    # Preprocessing, which ends with a barrier of its own.
    injected = await node.step(inject)(node, inputs, batch)

    # Combining.
    [placement] = await shared.hash_functions(node, 1)
    packets = [make_packet(node, placement, held[0], held[1:]) for held in injected]
    combined = await combine_packets(node, packets, function.combine)
    await barrier(node)

    # Postprocessing.
    letters = [(packet[GROUP] % node.n, (packet[GROUP] // node.n, *packet[VALUE])) for packet in combined]
    delivered = await node.step(deliver)(node, letters, max_targets)
    await barrier(node)
    return {result[0]: result[1:] for result in delivered}
