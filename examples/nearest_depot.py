"""A problem with inputs and weights: some nodes are depots, and each node learns its distance to the nearest.

nodecap run examples/nearest_depot.py:nearest_depot lesmis
nodecap fuzz examples/nearest_depot.py:nearest_depot
nodecap fuzz examples/nearest_depot.py:nearest_depot examples/nearest_depot.py:trusts_the_first_offer
"""

import networkx as nx
from hypothesis import strategies as st

import nodecap
from nodecap import Node


async def tell_neighbors(node: Node, distance: int | None) -> list[int]:
    """Gives the distance by way of each neighbour that told one. It takes ⌈n / capacity⌉ rounds.

    Both ends of an edge work out the same turn for it, and no node has more edges in a turn than it may use.
    """
    started = node.round
    for place, v in sorted(((node.id + v) % node.n, v) for v in node.neighbors):
        if distance is not None:
            await node.sleep_until(started + place // node.capacity)
            node.send(v, (distance,))
    await node.sleep_until(started + turns(node.n, node.capacity))
    return [message.payload[0] + node.weight(message.sender) for message in node.take()]


def turns(n: int, capacity: int) -> int:
    return -(-n // capacity)


async def bellman_ford(node: Node, improves: bool = True) -> int | None:
    """None if no depot can be reached. The weights must not be negative."""
    distance = news = 0 if node.input else None
    while await nodecap.anyone(node, news is not None):
        best = min(await tell_neighbors(node, news), default=None)
        is_better = best is not None and (distance is None or (improves and best < distance))
        distance, news = (best, best) if is_better else (distance, None)
    return distance


async def trusts_the_first_offer(node: Node) -> int | None:
    """A wrong variant: the path of fewest edges need not be the shortest."""
    return await bellman_ford(node, improves=False)


def dijkstra(graph: nx.Graph, seed: int = 0) -> dict[int, int | None]:
    depots = {u for u, is_depot in graph.nodes(data="input") if is_depot}
    distances = nx.multi_source_dijkstra_path_length(graph, depots) if depots else {}
    return {u: distances.get(u) for u in graph}


def distances_are_right(graph: nx.Graph, answer: dict[int, int | None]) -> str | None:
    for u, right in dijkstra(graph).items():
        if answer[u] != right:
            return f"node {u} gives the distance {answer[u]} in place of {right}"
    return None


nearest_depot = nodecap.Problem(
    "nearest-depot",
    program=bellman_ford,
    check=distances_are_right,
    inputs=st.booleans(),
    # Up to n phases and a last test. A test crosses the butterfly twice.
    rounds=lambda g: (g.n + 1) * (turns(g.n, 8 * g.log_n) + 2 * g.log_n),
    twin=dijkstra,
)
