"""Broadcast trees (Section 5): for every node, a multicast tree to all of its neighbours."""

from reference.algorithms.orientation import orient
from reference.model.node import Node
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import MulticastTrees, for_the_edges_of, set_up_trees


async def broadcast_trees(node: Node) -> MulticastTrees:
    """Orient the graph, then set up the trees in O(a + log n) more rounds."""
    shared = await share_randomness(node)
    out_neighbors = (await orient(node, shared)).out_neighbors
    # An edge's tail injects both of its memberships, so even a hub injects only O(a) packets.
    with node.phase("broadcast trees"):
        trees = await set_up_trees(node, shared, out_neighbors, [(node.id, v) for v in out_neighbors])
    return for_the_edges_of(node, trees)
