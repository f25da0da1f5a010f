"""The Multi-Aggregation Algorithm (Appendix B.5). O(C + log n) rounds."""

from reference.model import snapshots
from reference.model.aggregates import AggregateFunction, keep_payload
from reference.model.events import LeafMapping, MultiAggregated
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregation import aggregate_inputs
from reference.primitives.multicast import spread_to_leaves
from reference.primitives.trees import MulticastTrees, memberships_in


async def multi_aggregate(
    node: Node,
    trees: MulticastTrees,
    function: AggregateFunction,
    payload: Payload | None,
    mapping: LeafMapping = keep_payload,
) -> Payload | None:
    """Send `payload`, a tuple of ints or None, to this node's group in `trees`, and aggregate what comes.

    The result is that of `function`, or None if nothing came. Each leaf first applies
    `mapping(source, member, payload)`, as Section 5.3 needs. It runs at the leaf, so it may use only its
    arguments and what all nodes know. All nodes must call this in the same round.

    >>> async def largest_neighbor(node):
    ...     trees = await nodecap.broadcast_trees(node)
    ...     return await nodecap.multi_aggregate(node, trees, nodecap.MAX, (node.id,))
    >>> nodecap.simulate(nx.path_graph(4), largest_neighbor).outputs
    {0: (1,), 1: (2,), 2: (3,), 3: (2,)}
    """
    functions = snapshots.of_aggregate(function), snapshots.of_function(mapping)
    payload = snapshots.of_value(payload)
    call = node.round, memberships_in(node, trees), *functions, payload
    with node.primitive("multi-aggregation"):
        result = await node.step(run_multi_aggregation)(node, trees, function, payload, mapping)
    node.emit(MultiAggregated(*call, snapshots.of_value(result)))
    return result


async def run_multi_aggregation(
    node: Node,
    trees: MulticastTrees,
    function: AggregateFunction,
    payload: Payload | None,
    mapping: LeafMapping,
) -> Payload | None:
    # Multicast as far as the leaves, which map each packet to the group (member, tag 0).
    inputs = [
        (member, *function.lift(mapping(source, member, value)))
        for source, member, value in await node.step(spread_to_leaves)(node, trees, payload)
    ]
    # The leaves send these out one after the other, and the rest is an aggregation.
    results = await aggregate_inputs(node, trees.shared, function, inputs, batch=1, max_targets=1)
    return results.get(0)  # None if nothing came.
