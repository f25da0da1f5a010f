"""Finding a component's lightest outgoing edge by parity sketches and binary search (Section 3)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reference.algorithms.edge_ids import arc_id
from reference.model.aggregates import XOR
from reference.model.events import LightestEdgeFound
from reference.model.message import Payload
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import anyone
from reference.primitives.aggregation import aggregate
from reference.primitives.multicast import multicast
from reference.primitives.trees import MulticastTrees

# The keys from the first number to the second, both included.
Range = tuple[int, int]


@dataclass(frozen=True)
class Component:
    """A node's knowledge of its component: the leader l(C), and the trees from leaders to members."""

    leader: int
    trees: MulticastTrees


async def hear_leader(node: Node, component: Component, word: Payload | None) -> Payload | None:
    """Multicast the leader's `word`, if any, to its component. The others' `word` is ignored."""
    leads = node.id == component.leader
    heard = await multicast(node, component.trees, word if leads else None)
    return word if leads else heard.get(component.leader)


def edge_key(u: int, v: int, weight: int, n: int) -> int:
    """(weight, smaller id, larger id) as one number below W·n². Tied weights alone would name no edge."""
    return ((weight - 1) * n + min(u, v)) * n + max(u, v)


def range_parity(edges: Iterable[tuple[int, int]], low: int, high: int) -> int:
    """h↑(u) + h↓(u) mod 2 in every bit, over the (key, sketch) pairs whose key is in the range."""
    parity = 0
    for key, sketch in edges:
        if low <= key <= high:
            parity ^= sketch
    return parity


async def find_lightest_edge(node: Node, component: Component, max_weight: int) -> tuple[bool, int | None]:
    """FindMin. O(log Wn) multicasts and aggregations, or O(log Wn · log n) with one bit at a time.

    Returns whether any component has an outgoing edge, and, at the inner end of this component's
    lightest one, the neighbour at its other end.
    """
    # Drawn anew in each phase, and used for all of its ranges.
    h = await component.trees.shared.parity_hash(node, node.parameters.parity_trials(node.n))
    # h↑(C) = h↓(C) exactly if their sum is even, so one bit stands for both. Both ends of an inner
    # edge add the same sketch, and it cancels.
    sketches = {
        v: h(arc_id(node.id, v, node.log_n)) ^ h(arc_id(v, node.id, node.log_n)) for v in node.neighbors
    }
    keys = {v: node.step(edge_key)(node.id, v, node.weight(v), node.n) for v in node.neighbors}
    edges = [(keys[v], sketches[v]) for v in node.neighbors]

    # A component may have no outgoing edge, so test the whole range first. Only leaders keep a range.
    low, high = 0, max_weight * node.n**2 - 1
    has_edge = await has_outgoing_edge(node, component, edges, (low, high))
    if not await anyone(node, has_edge):
        node.emit(LightestEdgeFound(component.leader, None, sketches))
        return False, None

    # All components take the same number of steps, enough for the longest search.
    for _ in range(high.bit_length()):
        middle = (low + high) // 2
        if await has_outgoing_edge(node, component, edges, (low, middle) if has_edge else None):
            high = middle
        else:
            low = middle + 1

    # The edge has one end in the component, and that end knows the key as its own.
    lightest = await hear_leader(node, component, (low,) if has_edge else None)
    neighbor = next((v for v, key in keys.items() if (key,) == lightest), None)
    node.emit(LightestEdgeFound(component.leader, neighbor, sketches))
    return True, neighbor


async def has_outgoing_edge(
    node: Node, component: Component, edges: Sequence[tuple[int, int]], leaders_range: Range | None
) -> bool:
    """At a leader, whether the sketch shows an outgoing edge in its range. False at all other nodes."""
    trials = node.parameters.parity_trials(node.n)
    at_once = trials if node.parameters.packed_trials else 1
    found = False
    for first in range(0, trials, at_once):
        asked = await hear_leader(node, component, leaders_range)
        # The leader takes part too, and the component's sum is mod 2 as well.
        values = {}
        if asked is not None:
            parity = node.step(range_parity)(edges, *asked)
            values[component.leader, 0] = ((parity >> first) % (1 << at_once),)
        sums = await aggregate(node, component.trees.shared, XOR, values)
        found = found or sums.get(0, (0,)) != (0,)
    return found
