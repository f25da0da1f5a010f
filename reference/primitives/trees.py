"""The Multicast Tree Setup Algorithm (Appendix B.3). O(L/n + ℓ/log n + log n) rounds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from reference.model.events import Membership, TreesBuilt
from reference.model.node import Node
from reference.model.port import port_of
from reference.model.violation import Violation
from reference.model.words import made_for_other_edges
from reference.primitives.aggregate_and_broadcast import barrier_with_a_flag
from reference.primitives.routing import DESTINATION, Children, combine_packets, keep_either, make_packet
from reference.primitives.shared_randomness import HashFunction, SharedRandomness
from reference.primitives.transfer import inject


@dataclass(frozen=True)
class MulticastTrees:
    """One node's column of a family of trees in the butterfly. A group is named by its source's id.

    Attributes:
        shared: The `SharedRandomness` of the set-up.
        joined: The pairs (source, member) that this node enrolled, for itself or for others.
        placement: The set-up's hash function, which a multicast must reuse to find the roots.
        children: By level and source, the columns in which that tree goes on.
        leaves: By source, the members u whose leaf l(i, u) is in this column.
        may_repeat: Whether a membership may have many leaves, as some node has enrolled two others.
        neighbors: In broadcast trees, those of the node for which they were made. Otherwise None.

    >>> nodecap.simulate(nx.path_graph(2), nodecap.broadcast_trees).outputs[0].joined
    (Membership(source=0, member=1), Membership(source=1, member=0))
    """

    shared: SharedRandomness
    joined: Sequence[Membership]
    placement: HashFunction
    children: Children
    leaves: dict[int, list[int]]
    may_repeat: bool = False
    neighbors: tuple[int, ...] | None = None


def for_the_edges_of(node: Node, trees: MulticastTrees) -> MulticastTrees:
    """Mark the trees as this node's broadcast trees."""
    return replace(trees, neighbors=node.neighbors)


def memberships_in(node: Node, trees: MulticastTrees) -> tuple[Membership, ...]:
    """What this node has enrolled. Broadcast trees serve only the edges that they were made for."""
    if trees.neighbors not in (None, node.neighbors):
        other = min(set(node.neighbors).symmetric_difference(trees.neighbors or ()))
        reason = made_for_other_edges("the trees", node.id, other, other in node.neighbors)
        port_of(node).post.refuse(Violation("graph.same-edges", reason, [node.id, other], node.round))
    return tuple(trees.joined)


async def set_up_trees(
    node: Node, shared: SharedRandomness, sources: Iterable[int], on_behalf: Iterable[tuple[int, int]] = ()
) -> MulticastTrees:
    """Join the group of each node in `sources`, and enrol each (source, member) of `on_behalf`.

    A source's group is the set of nodes that get what it sends in `multicast` or `multi_aggregate`, as often
    as the trees are used. Enrolling others is how Section 5 spares a hub the injection of all its
    memberships. `shared` is from `share_randomness`. All nodes must call it, in any round.

    >>> async def join_node_0(node):
    ...     return (await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [0])).joined
    >>> nodecap.simulate(nx.empty_graph(3), join_node_0).outputs[2]
    (Membership(source=0, member=2),)
    """
    wanted = {(source, node.id) for source in sources}.union(on_behalf)
    joined = tuple(Membership(*pair) for pair in sorted(wanted))
    for membership in joined:
        if not (0 <= membership.source < node.n and 0 <= membership.member < node.n):
            raise ValueError(f"{membership} names a node that does not exist")
    started = node.round
    with node.primitive("tree set-up"):
        trees = await node.step(run_tree_setup)(node, shared, joined)
    root = make_packet(node, trees.placement, node.id, ())[DESTINATION]
    children = {edge: frozenset(columns) for edge, columns in trees.children.items()}
    leaves = {source: tuple(members) for source, members in trees.leaves.items()}
    node.emit(TreesBuilt(started, joined, root, children, leaves))
    # Multicasts are judged by the memberships in the trees, which are therefore not the protocol's to say.
    return trees if trees.joined is joined else replace(trees, joined=joined)


async def run_tree_setup(
    node: Node, shared: SharedRandomness, joined: Sequence[Membership]
) -> MulticastTrees:
    # A leaf notes its members now, because combining forgets them.
    leaves: dict[int, list[int]] = {}
    memberships = [tuple(membership) for membership in joined]
    for source, member in await node.step(inject)(node, memberships, node.log_n):
        leaves.setdefault(source, []).append(member)

    # The edges that the empty packets use on their way to h(i) are the tree.
    [placement] = await shared.hash_functions(node, 1)
    children: Children = {}
    await combine_packets(
        node, [make_packet(node, placement, source, ()) for source in leaves], keep_either, children
    )
    # If only its source and its member enrol a membership, as in the paper, it has at most two leaves.
    enrols_strangers = any(node.id not in membership for membership in joined)
    may_repeat = await barrier_with_a_flag(node, enrols_strangers)
    return MulticastTrees(shared, joined, placement, children, leaves, may_repeat)
