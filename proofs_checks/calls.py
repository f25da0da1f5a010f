"""One call of a primitive, given as data, and how a node makes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reference.algorithms.identification import identify
from reference.model.aggregates import COUNT, MAX, MIN, OR, SUM, XOR
from reference.model.message import Payload
from reference.model.node import Node
from reference.model.words import counted
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, barrier
from reference.primitives.aggregation import aggregate
from reference.primitives.broadcast import broadcast
from reference.primitives.gather import gather_and_broadcast
from reference.primitives.many_groups import multi_aggregate_many, multicast_many, set_up_groups
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import set_up_trees

COMMON_START = "broadcast", "gather_and_broadcast"
WITH_MANY_GROUPS = "multicast_many", "multi_aggregation_many"
FUNCTIONS = SUM, MIN, COUNT, XOR, MAX, OR


@dataclass(frozen=True)
class Call:
    """One node's part in one call: the rounds for which it lags, and the primitive's arguments by name."""

    delay: int
    arguments: Mapping[str, Any]

    def __str__(self) -> str:
        shown = {
            name: getattr(value, "name", getattr(value, "__name__", value))
            for name, value in self.arguments.items()
        }
        return ", ".join(
            [f"{name}={value}" for name, value in shown.items()] + [f"{counted(self.delay, 'round')} late"]
        )


async def make_call(primitive: str, node: Node, call: Call) -> object:
    arguments = dict(call.arguments)
    if primitive in COMMON_START:
        await node.sleep_until(node.round + call.delay)
        return await (broadcast if primitive == "broadcast" else gather_and_broadcast)(node, **arguments)
    if primitive in ("barrier", "aggregate_and_broadcast"):
        await node.sleep_until(node.round + call.delay)
        return await (barrier(node) if primitive == "barrier" else aggregate_and_broadcast(node, **arguments))

    shared = await share_randomness(node)
    await node.sleep_until(node.round + call.delay)
    if primitive == "aggregation":
        return await aggregate(node, shared, **arguments)
    if primitive == "identification":
        if node.parameters.hash_family == "polynomial":
            await barrier(node)  # Drawing such hash functions needs a common start.
        return await identify(node, shared, **arguments)
    if primitive in WITH_MANY_GROUPS:
        trees = await set_up_groups(node, shared, arguments.pop("groups"))
        return await (multicast_many if primitive == "multicast_many" else multi_aggregate_many)(
            node, trees, **arguments
        )
    trees = await set_up_trees(node, shared, arguments.pop("sources"), arguments.pop("on_behalf"))
    return await (multi_aggregate if primitive == "multi_aggregation" else multicast)(
        node, trees, **arguments
    )


def tag_with_source(source: int, member: int, payload: Payload) -> Payload:
    return *payload, source, member % 2


def key_by_parities(source: int, tag: int, member: int, payload: Payload) -> tuple[int, Payload]:
    return 2 * (tag % 2) + (source + member) % 2, payload


MAPPINGS = {"multi_aggregation": tag_with_source, "multi_aggregation_many": key_by_parities}
