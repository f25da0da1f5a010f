"""The remarks of Section 2.2: a node is the source of several groups, and gets several aggregates.

A group is (source, tag). Inside the butterfly its number is tag·n + source, as in an aggregation. Nodes
may make these calls in different rounds.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from reference.model import snapshots
from reference.model.aggregates import AggregateFunction
from reference.model.events import (
    Group,
    GroupMapping,
    GroupsBuilt,
    ManyAggregated,
    ManyMulticast,
    Membership,
)
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.aggregation import aggregate_inputs, group_number
from reference.primitives.multicast import without_repeats
from reference.primitives.routing import (
    GROUP,
    VALUE,
    combine_packets,
    keep_either,
    make_packet,
    spread_packets,
)
from reference.primitives.shared_randomness import SharedRandomness
from reference.primitives.transfer import deliver, inject
from reference.primitives.trees import MulticastTrees, memberships_in, run_tree_setup


def keep_tag(source: int, tag: int, member: int, payload: Payload) -> tuple[int, Payload]:
    return tag, payload


async def set_up_groups(node: Node, shared: SharedRandomness, groups: Iterable[Group]) -> MulticastTrees:
    """Join each of these `groups` (source, tag), with tags from 0. O(L/n + ℓ/log n + log n) rounds.

    It is `set_up_trees` for sources that have several groups, and `multicast_many` and
    `multi_aggregate_many` take the result. `shared` is from `share_randomness`.

    >>> async def program(node):
    ...     trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), [(0, 5)])
    ...     return await nodecap.multicast_many(node, trees, {5: (7,), 6: (9,)})
    >>> nodecap.simulate(nx.empty_graph(2), program).outputs[1]
    {(0, 5): (7,)}
    """
    joined = tuple(sorted({Membership(group_number(node, *group), node.id) for group in groups}))
    started = node.round
    with node.primitive("tree set-up"):
        trees = await node.step(run_tree_setup)(node, shared, joined)
    node.emit(GroupsBuilt(started, joined, dict(trees.children), dict(trees.leaves)))
    return replace(trees, joined=joined)


async def multicast_many(
    node: Node, trees: MulticastTrees, payloads: Mapping[int, Payload], max_groups: int = 1
) -> dict[Group, Payload]:
    """Send each of the `payloads` to this node's group of that tag. Gives what came, by (source, tag).

    `trees` are from `set_up_groups`. No node gets more than `max_groups` payloads (ℓ̂).
    O(C + (k + ℓ̂)/log n + log n) rounds, if no node has more than k payloads.

    >>> async def program(node):
    ...     trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), [(0, node.id)])
    ...     return await nodecap.multicast_many(node, trees, {0: (7,), 1: (8,)})
    >>> nodecap.simulate(nx.empty_graph(2), program).outputs
    {0: {(0, 0): (7,)}, 1: {(0, 1): (8,)}}
    """
    payloads = _by_tag(node, payloads)
    call = node.round, memberships_in(node, trees), dict(payloads), max_groups
    with node.primitive("multicast of many"):
        received = await node.step(run_multicast_many)(node, trees, payloads, max_groups)
    node.emit(ManyMulticast(*call, snapshots.of_values(received)))
    return received


async def run_multicast_many(
    node: Node, trees: MulticastTrees, payloads: Mapping[int, Payload], max_groups: int
) -> dict[Group, Payload]:
    at_leaves = await _spread_many(node, trees, payloads)
    if trees.may_repeat:  # Then they are from `set_up_trees`, and all their tags are 0.
        copies = [(source, member, value) for source, _, member, value in at_leaves]
        once = await without_repeats(node, trees, copies)
        at_leaves = [(source, 0, member, value) for source, member, value in once]
    letters = [(member, (source, tag, *value)) for source, tag, member, value in at_leaves]
    delivered = await node.step(deliver)(node, letters, max_groups)
    return {(letter[0], letter[1]): letter[2:] for letter in delivered}


async def multi_aggregate_many(
    node: Node,
    trees: MulticastTrees,
    function: AggregateFunction,
    payloads: Mapping[int, Payload],
    max_targets: int = 1,
    mapping: GroupMapping = keep_tag,
) -> dict[int, Payload]:
    """Send each of the `payloads` to this node's group of that tag. Gives, by key, what `function` makes.

    `trees` are from `set_up_groups`. Each leaf applies `mapping(source, tag, member, payload)`, which gives a
    key from 0 and an input under it: by default the tag and the payload. No node gets more than `max_targets`
    keys (ℓ̂). O(C + (k + ℓ̂)/log n + log n) rounds, if no node has more than k payloads.

    >>> async def count_and_sum(node):
    ...     groups = [(v, tag) for v in node.neighbors for tag in (0, 1)]
    ...     trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), groups)
    ...     return await nodecap.multi_aggregate_many(node, trees, nodecap.SUM, {0: (1,), 1: (node.id,)}, 2)
    >>> sorted(nodecap.simulate(nx.star_graph(3), count_and_sum).outputs[0].items())
    [(0, (3,)), (1, (6,))]
    """
    functions = snapshots.of_aggregate(function), snapshots.of_function(mapping)
    payloads = _by_tag(node, payloads)
    call = node.round, memberships_in(node, trees), dict(payloads), *functions, max_targets
    with node.primitive("multi-aggregation of many"):
        step = node.step(run_multi_aggregation_many)
        results = await step(node, trees, function, payloads, max_targets, mapping)
    node.emit(ManyAggregated(*call, snapshots.of_values(results)))
    return results


async def run_multi_aggregation_many(
    node: Node,
    trees: MulticastTrees,
    function: AggregateFunction,
    payloads: Mapping[int, Payload],
    max_targets: int,
    mapping: GroupMapping,
) -> dict[int, Payload]:
    inputs = []
    for source, tag, member, payload in await _spread_many(node, trees, payloads):
        key, value = mapping(source, tag, member, payload)
        inputs.append((group_number(node, member, key), *function.lift(value)))
    return await aggregate_inputs(node, trees.shared, function, inputs, 1, max_targets)


def _by_tag(node: Node, payloads: Mapping[int, Payload]) -> dict[int, Payload]:
    for tag in payloads:
        group_number(node, node.id, tag)  # A stand-in for the step need not refuse a wrong one.
    return snapshots.of_values(payloads)


async def _spread_many(
    node: Node, trees: MulticastTrees, payloads: Mapping[int, Payload]
) -> list[tuple[int, int, int, Payload]]:
    """Returns (source, tag, member, payload) for each leaf in this column."""
    # A source may have more payloads than it can send in a round, so they reach the roots as in an
    # aggregation.
    numbered = [(group_number(node, node.id, tag), *payload) for tag, payload in payloads.items()]
    injected = await node.step(inject)(node, numbered, node.log_n)
    packets = [make_packet(node, trees.placement, held[0], held[1:]) for held in injected]
    at_roots = await combine_packets(node, packets, keep_either)
    await barrier(node)
    arrived = await spread_packets(node, at_roots, trees.children)
    await barrier(node)
    return [
        (packet[GROUP] % node.n, packet[GROUP] // node.n, member, packet[VALUE])
        for packet in arrived
        for member in trees.leaves.get(packet[GROUP], ())
    ]
