"""Help for what the paper says beside its theorems."""

from reference.algorithms.dissemination import gossip, spread_rumor
from reference.model.pram import Pram
from reference.primitives.many_groups import multi_aggregate_many, multicast_many, set_up_groups
from reference.primitives.overlay import look_up

HELP: dict[object, str] = {
    set_up_groups: """
        It is `set_up_trees` for sources that have several groups, which their tags tell apart.

        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            shared: What `share_randomness` returned.
            groups: The pairs (source, tag) that this node wants to hear. A tag is an int of at least 0.

        Returns:
            This node's `MulticastTrees`, for `multicast_many` and `multi_aggregate_many`.

        Raises:
            ValueError: If a source is no node's id, or a tag is negative.

        Example:
            >>> async def program(node):
            ...     trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), [(0, 5)])
            ...     return await nodecap.multicast_many(node, trees, {5: (node.id,), 6: (9,)})
            >>> nodecap.simulate(nx.empty_graph(2), program).outputs
            {0: {(0, 5): (0,)}, 1: {(0, 5): (0,)}}
    """,
    multicast_many: """
        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            trees: What `set_up_groups` returned.
            payloads: By tag, a tuple of ints for that group of this node.
            max_groups: The most payloads that any one node gets.

        Returns:
            `{(source, tag): payload}` for each of this node's groups that was sent something.

        Example:
            >>> async def program(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     trees = await nodecap.set_up_groups(node, shared, [(0, node.id)])
            ...     return await nodecap.multicast_many(node, trees, {0: (7,), 1: (8,)})
            >>> nodecap.simulate(nx.empty_graph(2), program).outputs
            {0: {(0, 0): (7,)}, 1: {(0, 1): (8,)}}
    """,
    multi_aggregate_many: """
        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            trees: What `set_up_groups` returned.
            function: The `AggregateFunction`, such as `SUM`, that makes one value of many.
            payloads: By tag, a tuple of ints for that group of this node.
            max_targets: The most keys that any one node gets.
            mapping: It gives a key of at least 0 and a tuple; by default the tag and the payload.

        Returns:
            `{key: aggregate}` for each key under which something came to this node.

        Example:
            >>> async def program(node):
            ...     groups = [(v, tag) for v in node.neighbors for tag in (0, 1)]
            ...     trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), groups)
            ...     payloads = {0: (1,), 1: (node.id,)}
            ...     return await nodecap.multi_aggregate_many(node, trees, nodecap.SUM, payloads, 2)
            >>> sorted(nodecap.simulate(nx.star_graph(3), program).outputs[0].items())
            [(0, (3,)), (1, (6,))]
    """,
    look_up: """
        Args:
            node: The calling `Node`.
            other: An id, or None if this node wants no other.

        Returns:
            None, in the same round at all nodes.

        Example:
            >>> async def program(node):
            ...     await nodecap.look_up(node, (node.id + 7) % node.n)
            ...     node.send((node.id + 7) % node.n)
            ...     return (await node.next_round())[0].sender
            >>> few = nodecap.Parameters(knowledge="contacts")
            >>> nodecap.simulate(nx.empty_graph(50), program, parameters=few).outputs[7]
            0
    """,
    gossip: """
        Args:
            node: The calling `Node`. It writes to all others, so it must know them.
            token: A tuple of ints.

        Returns:
            The list of all tokens.

        Example:
            >>> nodecap.simulate(nx.empty_graph(3), lambda node: nodecap.gossip(node, (node.id,))).outputs[1]
            [(0,), (1,), (2,)]
    """,
    spread_rumor: """
        Args:
            node: The calling `Node`. It may write to any other, so it must know them.
            rumor: A tuple of ints. Only that of node 0 counts.

        Returns:
            That of node 0.

        Example:
            >>> graph = nx.empty_graph(1000)
            >>> run = nodecap.simulate(graph, lambda node: nodecap.spread_rumor(node, (node.id,)))
            >>> run.outputs[999], run.stats.rounds
            ((0,), 2)
    """,
    Pram: """
        It counts what the run would cost on a CRCW PRAM: processors with a shared memory, which many may
        read and write at once. Pass a new one in the `observers` of each run. It raises the `Violation`
        `pram.delivery` if a message has not arrived after `factor` steps.

        Args:
            n: The number of nodes of the graph.
            seed: Decides the cells that are tried.
            parameters: Those of the run, if its capacity is not the default.

        Attributes:
            cells: How many cells each processor has.
            factor: The most steps that a round may take.
            slowest_round: The most that one has taken so far.

        Example:
            >>> pram = nodecap.Pram(2)
            >>> run = nodecap.simulate(nx.empty_graph(2), nodecap.barrier, observers=[pram])
            >>> run.stats.rounds, pram.steps(run.stats.rounds), pram.factor
            (2, 138, 304)
    """,
}
