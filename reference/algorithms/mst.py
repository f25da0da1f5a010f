"""Minimum spanning forest: Borůvka's algorithm with heads and tails (Section 3)."""

from itertools import count

from reference.algorithms.find_min import Component, find_lightest_edge, hear_leader
from reference.model.events import ComponentsMerged, PhaseEnded
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import maximum
from reference.primitives.multicast import multicast
from reference.primitives.overlay import look_up
from reference.primitives.shared_randomness import share_randomness
from reference.primitives.trees import set_up_trees

NEW_LEADER = "@new-leader"


def merges(own_heads: bool, other_heads: bool) -> bool:
    """Tails joins heads. A component that is joined therefore stays where it is."""
    return not own_heads and other_heads


async def minimum_spanning_forest(node: Node) -> list[int]:
    """The neighbours whose edge this node marks, in order. Each edge of the forest is marked at one end.

    All nodes must call it in the same round. O(log³ n) rounds, or the paper's O(log⁴ n) if the bits of a
    sketch travel one at a time.

    >>> graph = nx.Graph([(0, 1, {"weight": 5}), (1, 2, {"weight": 1}), (0, 2, {"weight": 2})])
    >>> marks = nodecap.simulate(graph, nodecap.minimum_spanning_forest).outputs
    >>> sorted(sorted([u, v]) for u in marks for v in marks[u])
    [[0, 2], [1, 2]]
    """
    if any(node.weight(v) < 1 for v in node.neighbors):  # FindMin searches the keys from 0 on.
        raise ValueError("the MST needs weights of at least 1; with weights=ranks, any will do")
    with node.fresh_coins("mst"):
        shared = await share_randomness(node)
        # W, which the paper takes as known.
        max_weight = await maximum(node, max(map(node.weight, node.neighbors), default=1))
        component = Component(node.id, await set_up_trees(node, shared, []))
        marks: list[int] = []

        for phase in count(1):
            with node.phase(f"mst {phase}"):
                # Every leader flips a coin for its component.
                heads = await hear_leader(node, component, (node.coin("mst", phase) % 2,)) == (1,)

                # Every component finds its lightest outgoing edge {u, v}.
                with node.phase("find min"):
                    edges_remain, v = await find_lightest_edge(node, component, max_weight)
                if not edges_remain:
                    break  # A disconnected graph never becomes one component.

                # In a tails component, u joins the group of v to learn its coin and its leader.
                asks = [] if heads or v is None else [v]
                across = await set_up_trees(node, shared, asks)
                answers = await multicast(node, across, (int(heads), component.leader))

                # If that is heads, u marks the edge, and the new leader's id goes round by way of the old.
                await look_up(node, None if v is None else component.leader)
                marked = None
                for neighbor, (other_heads, other_leader) in answers.items():
                    if node.step(merges)(heads, bool(other_heads)):
                        marked = neighbor
                        marks.append(neighbor)
                        node.send(component.leader, (other_leader,), NEW_LEADER)
                news = await node.next_round(NEW_LEADER)
                announced = await hear_leader(node, component, news[0].payload if news else None)
                leader = component.leader if announced is None else announced[0]
                node.emit(ComponentsMerged(component.leader, leader, marked))

                # The components' trees are built anew.
                component = Component(leader, await set_up_trees(node, shared, {leader} - {node.id}))
                node.emit(PhaseEnded("mst", phase, (leader, marked)))
    return sorted(marks)
