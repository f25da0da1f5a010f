"""Breadth-first search trees (Section 5.1)."""

from reference.model.aggregates import MIN
from reference.model.events import Called, PhaseEnded
from reference.model.graph import Visit
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import anyone
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.trees import MulticastTrees


async def breadth_first_search(node: Node, trees: MulticastTrees, source: int) -> Visit | None:
    """This node's distance from `source` and its parent, or None if unreached. O(a + D log n) rounds.

    The parent is the smallest id one edge nearer. All must call it, with `trees` from `broadcast_trees`.

    >>> async def program(node):
    ...     return await nodecap.breadth_first_search(node, await nodecap.broadcast_trees(node), 0)
    >>> nodecap.simulate(nx.cycle_graph(4), program).outputs
    {0: (0, None), 1: (1, 0), 2: (2, 1), 3: (1, 0)}
    """
    node.emit(Called("bfs", trees.joined, is_a_source=node.id == source))
    # The source starts visited (erratum 5). The search ends on an empty frontier, as D is unknown.
    active = node.id == source
    visit: Visit | None = (0, None) if active else None
    phase = 0
    with node.fresh_coins("bfs"):
        while await anyone(node, active):
            phase += 1
            with node.phase(f"bfs {phase}"):
                smallest = await multi_aggregate(node, trees, MIN, (node.id,) if active else None)
                # The paper records the visit one phase later, as δ = i − 1.
                active = False
                if visit is None and smallest is not None:
                    active, visit = True, (phase, smallest[0])
                node.emit(PhaseEnded("bfs", phase, visit))
    return visit
