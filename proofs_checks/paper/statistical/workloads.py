"""Programs that call one primitive under a chosen load, each with the plan that it must keep."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from proofs_checks.paper.analysis import algorithms, primitives
from proofs_checks.paper.analysis.steps import PlanPart, direct
from reference.algorithms import broadcast_trees, find_min
from reference.model.aggregates import SUM
from reference.model.node import Node, Program
from reference.primitives import (
    aggregate_and_broadcast,
    aggregation,
    broadcast,
    gather,
    multi_aggregation,
    multicast,
    trees,
)
from reference.primitives.shared_randomness import share_randomness

# The groups of a node, as (target or source, tag).
Load = Callable[[Node], Iterable[tuple[int, int]]]


class Workload(NamedTuple):
    program: Program[Any]
    plan: Sequence[PlanPart]
    about: Sequence[str]


def one_group(node: Node) -> Iterable[tuple[int, int]]:
    """A star: all are in the group of node 0."""
    return [(0, 0)]


def hub(node: Node) -> Iterable[tuple[int, int]]:
    """A star both ways: node 0 is in everyone's group, and everyone has a group of its own at node 0."""
    return [(v, 0) for v in range(node.n)] if node.id == 0 else [(0, node.id)]


def crowd(node: Node) -> Iterable[tuple[int, int]]:
    """Everyone is in 3λ groups, which have few members each."""
    return [(node.coin("load", k) % node.n, node.id % 8) for k in range(3 * node.log_n)]


def one_target(node: Node) -> Iterable[tuple[int, int]]:
    """Everyone has a group of its own at node 0."""
    return [(0, node.id)]


def everyone(node: Node) -> Iterable[tuple[int, int]]:
    """Every node is in a group of every node, and these never combine."""
    return [(v, node.id) for v in range(node.n)]


def _most_at_one_node(load: Load, n: int) -> int:
    return 1 if load is one_group else 8 if load is crowd else n


def meeting(spread: int) -> Workload:
    """The nodes come within `spread` rounds, and the last one takes them all."""

    async def program(node: Node) -> None:
        await node.sleep_until(1 + (spread if node.id == node.n // 2 else node.coin("late") % (spread + 1)))
        await aggregate_and_broadcast.aggregate_and_broadcast(node, SUM, (node.id,))
        await aggregate_and_broadcast.barrier(node)

    return Workload(program, [direct(spread), primitives.barrier().times(2)], ["aggregate-and-broadcast"])


def broadcasting(items: int) -> Workload:
    async def program(node: Node) -> None:
        await broadcast.broadcast(node, [(item,) for item in range(items)])

    return Workload(program, [primitives.broadcast()], ["broadcast"])


def gathering(every: int) -> Workload:
    async def program(node: Node) -> None:
        await gather.gather_and_broadcast(node, None if node.id % every else (1,))

    return Workload(program, [primitives.gather()], ["gather"])


def aggregating(load: Load) -> Workload:
    async def program(node: Node) -> None:
        shared, values = await share_randomness(node), dict.fromkeys(load(node), (1,))
        await aggregation.aggregate(node, shared, SUM, values, _most_at_one_node(load, node.n))

    return Workload(program, [primitives.key(), primitives.aggregation()], ["aggregation"])


def on_trees(load: Load, use: str) -> Workload:
    """Sets up trees, and makes the `use` of them, unless that is the set-up itself."""

    async def program(node: Node) -> None:
        sources = {source for source, _ in load(node)}
        built = await trees.set_up_trees(node, await share_randomness(node), sources)
        if use == "multicast":
            most = 1 if load is one_group else 3 * node.log_n if load is crowd else node.n
            await multicast.multicast(node, built, (node.id,), most)
        elif use == "multi-aggregation":
            await multi_aggregation.multi_aggregate(node, built, SUM, (1,))

    then = {
        "multicast": [primitives.multicast()],
        "multi-aggregation": [algorithms.neighbor_aggregation()],
    }.get(use, [])
    return Workload(program, [primitives.key(), primitives.tree_setup(), *then], [use])


def to_neighbors(every: int) -> Workload:
    """Sets up the broadcast trees, and then one node in `every` sends, unless that is 0."""

    async def program(node: Node) -> None:
        built = await broadcast_trees.broadcast_trees(node)
        if every:
            await multi_aggregation.multi_aggregate(node, built, SUM, None if node.id % every else (1,))

    plan = [
        algorithms.orientation(),
        algorithms.broadcast_trees(),
        algorithms.neighbor_aggregation().times(bool(every)),
    ]
    return Workload(program, plan, ["neighbor-aggregation" if every else "broadcast-trees"])


def first_search() -> Workload:
    """FindMin as in the MST's first phase."""

    async def program(node: Node) -> None:
        alone = find_min.Component(node.id, await trees.set_up_trees(node, await share_randomness(node), []))
        max_weight = await aggregate_and_broadcast.maximum(node, max(map(node.weight, node.neighbors)))
        with node.phase("find min"):
            await find_min.find_lightest_edge(node, alone, max_weight)

    plan = [primitives.key(), primitives.tree_setup(), primitives.barrier(), algorithms.find_min()]
    return Workload(program, plan, [])
