"""Broadcast trees (Section 5): for every node, a multicast tree to all of its neighbours."""

from reference.algorithms.orientation import orient
from reference.model.node import Node
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import MulticastTrees, for_the_edges_of, set_up_trees


async def broadcast_trees(node: Node) -> MulticastTrees:
    """Trees in which each node's group is its neighbours, so that a node of any degree can tell them all.

    All nodes must call it in the same round. It orients the graph, and then takes O(a + log n) more rounds.

    >>> async def count_neighbors(node):
    ...     return await nodecap.multi_aggregate(node, await nodecap.broadcast_trees(node), nodecap.COUNT, ())
    >>> nodecap.simulate(nx.star_graph(3), count_neighbors).outputs
    {0: (3,), 1: (1,), 2: (1,), 3: (1,)}
    """
    shared = await share_randomness(node)
    out_neighbors = (await orient(node, shared)).out_neighbors
    # An edge's tail injects both of its memberships, so even a hub injects only O(a) packets.
    with node.phase("broadcast trees"):
        trees = await set_up_trees(node, shared, out_neighbors, [(node.id, v) for v in out_neighbors])
    return for_the_edges_of(node, trees)
