"""Help for the primitives: the ways of communicating that all nodes call together."""

from reference.model.aggregates import AggregateFunction
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, anyone, barrier, maximum
from reference.primitives.aggregation import aggregate
from reference.primitives.broadcast import broadcast
from reference.primitives.gather import gather_and_broadcast
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import SharedRandomness, share_randomness
from reference.primitives.trees import MulticastTrees, set_up_trees

HELP: dict[object, str] = {
    AggregateFunction: """
        It says how many values, each a tuple of ints, become one, which is called their aggregate. `MIN` and
        `MAX` compare whole tuples, `SUM`, `XOR` and `OR` work place by place, and `COUNT` counts the values.

        Args:
            name: What traces and reports call it.
            combine: `(left, right)`, which makes one tuple of two.
            lift: `(value)`, which is applied to each value first. By default it changes nothing.

        Example:
            >>> from math import gcd
            >>> GCD = nodecap.AggregateFunction("gcd", lambda left, right: (gcd(left[0], right[0]),))
            >>> async def program(node):
            ...     return await nodecap.aggregate_and_broadcast(node, GCD, (12 + 6 * node.id,))
            >>> nodecap.simulate(nx.empty_graph(3), program).outputs
            {0: (6,), 1: (6,), 2: (6,)}
    """,
    aggregate_and_broadcast: """
        Args:
            node: The calling `Node`. Every node must make the call.
            function: The `AggregateFunction`, such as `SUM`, that makes one value of many.
            value: This node's tuple of ints, or None if it has none.

        Returns:
            The same tuple at every node, or None.

        Example:
            >>> async def sum_of_degrees(node):
            ...     return await nodecap.aggregate_and_broadcast(node, nodecap.SUM, (len(node.neighbors),))
            >>> nodecap.simulate(nx.path_graph(3), sum_of_degrees).outputs
            {0: (4,), 1: (4,), 2: (4,)}
    """,
    barrier: """
        Args:
            node: The calling `Node`.

        Returns:
            None, O(log n) rounds after the last node's call.

        Example:
            >>> async def program(node):
            ...     await node.sleep_until(10 * node.id)
            ...     await nodecap.barrier(node)
            ...     return node.round
            >>> nodecap.simulate(nx.empty_graph(3), program).outputs
            {0: 22, 1: 22, 2: 22}
    """,
    anyone: """
        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            condition: Whether it holds at this node.

        Returns:
            The same bool at every node, in the same round.

        Example:
            >>> async def has_a_leaf(node):
            ...     return await nodecap.anyone(node, len(node.neighbors) == 1)
            >>> nodecap.simulate(nx.path_graph(3), has_a_leaf).outputs
            {0: True, 1: True, 2: True}
    """,
    maximum: """
        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            number: This node's int.

        Returns:
            The same int at every node, in the same round.

        Example:
            >>> async def max_degree(node):
            ...     return await nodecap.maximum(node, len(node.neighbors))
            >>> nodecap.simulate(nx.path_graph(3), max_degree).outputs
            {0: 2, 1: 2, 2: 2}
    """,
    broadcast: """
        Args:
            node: The calling `Node`.
            items: Tuples of ints, each small enough for one message.

        Returns:
            The list of node 0's items.

        Example:
            >>> async def program(node):
            ...     return await nodecap.broadcast(node, [(7,), (8, 9)] if node.id == 0 else [])
            >>> nodecap.simulate(nx.empty_graph(3), program).outputs[2]
            [(7,), (8, 9)]
    """,
    gather_and_broadcast: """
        Args:
            node: The calling `Node`.
            item: This node's tuple of ints, or None if it has none.

        Returns:
            `{id: item}` for the nodes that have one, the same at every node.

        Example:
            >>> async def program(node):
            ...     return await nodecap.gather_and_broadcast(node, (10 * node.id,) if node.id % 2 else None)
            >>> nodecap.simulate(nx.empty_graph(4), program).outputs[0]
            {1: (10,), 3: (30,)}
    """,
    share_randomness: """
        The key is a coin that node 0 broadcasts. From it, all nodes derive the same hash functions.

        Args:
            node: The calling `Node`.

        Returns:
            This node's `SharedRandomness`, which `aggregate`, `set_up_trees` and `orient` need.

        Example:
            >>> run = nodecap.simulate(nx.empty_graph(3), nodecap.share_randomness)
            >>> run.outputs[0].key == run.outputs[2].key
            True
    """,
    SharedRandomness: """
        `share_randomness` makes it. One serves for a whole run.

        Attributes:
            key: The 64-bit number that all nodes know.
            drawn: How many functions have been drawn; with the polynomial family, how many coefficients.

        Example:
            >>> async def roll_a_die(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     [hashed] = await shared.hash_functions(node, 1)
            ...     return 1 + hashed(42) % 6
            >>> rolls = nodecap.simulate(nx.empty_graph(3), roll_a_die).outputs
            >>> rolls[0] == rolls[1] == rolls[2]
            True
    """,
    aggregate: """
        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            shared: What `share_randomness` returned.
            function: The `AggregateFunction`, such as `SUM`, that makes one value of many.
            values: `{(target, tag): tuple of ints}`. The target is the id of the node that gets the
                aggregate, and the tag, an int from 0, tells apart the groups of one target.
            max_targets: The most tags that any one target has.

        Returns:
            `{tag: aggregate}` for the groups whose target is this node. All return in the same round.

        Raises:
            ValueError: If a target is no node's id, or a tag is negative.

        Example:
            >>> async def sum_of_neighbors(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     values = {(neighbor, 0): (node.id,) for neighbor in node.neighbors}
            ...     return await nodecap.aggregate(node, shared, nodecap.SUM, values)
            >>> nodecap.simulate(nx.path_graph(4), sum_of_neighbors).outputs
            {0: {0: (1,)}, 1: {0: (2,)}, 2: {0: (4,)}, 3: {0: (2,)}}
    """,
    set_up_trees: """
        A node's group is the set of nodes, its members, that get what it sends as a source in `multicast` or
        `multi_aggregate`. Each group gets a tree along which that travels.

        Args:
            node: The calling `Node`. Every node must make the call, in any round.
            shared: What `share_randomness` returned.
            sources: The ids of the nodes that this node wants to hear.
            on_behalf: Pairs of ids (source, member), each of which puts that member into that group.

        Returns:
            This node's `MulticastTrees`, which can be used many times. All return in the same round.

        Raises:
            ValueError: If a source or a member is no node's id.

        Example:
            >>> async def hear_the_next(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     trees = await nodecap.set_up_trees(node, shared, [(node.id + 1) % node.n])
            ...     return await nodecap.multicast(node, trees, (10 * node.id,))
            >>> nodecap.simulate(nx.empty_graph(3), hear_the_next).outputs
            {0: {1: (10,)}, 1: {2: (20,)}, 2: {0: (0,)}}
    """,
    MulticastTrees: """
        `set_up_trees` and `broadcast_trees` make it, for `multicast` and `multi_aggregate`. The trees lie in
        the butterfly, a network of levels and columns in which one node plays each column.

        Attributes:
            shared: The `SharedRandomness` of the set-up.
            joined: The pairs (source, member) that this node enrolled, for itself or for others.
            placement: The hash function that decides where the root of each source's tree is.
            children: For each tree and level in this node's column, the columns in which the tree goes on.
            leaves: By source, the members to which this node hands on what that source sends.
            may_repeat: Whether some node has enrolled a pair of two other nodes.
            neighbors: In broadcast trees, those of the node for which they were made. Otherwise None.

        Example:
            >>> async def program(node):
            ...     trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [0])
            ...     return trees.joined
            >>> nodecap.simulate(nx.empty_graph(3), program).outputs[2]
            (Membership(source=0, member=2),)
    """,
    multicast: """
        Args:
            node: The calling `Node`.
            trees: What `set_up_trees` or `broadcast_trees` returned. They fix who is in which node's group.
            payload: A tuple of ints, or None to send nothing.
            max_groups: The most groups that any one node is in.

        Returns:
            `{source: payload}` for each node that sent something and has this node in its group.

        Example:
            >>> async def hear_node_2(node):
            ...     trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), [2])
            ...     return await nodecap.multicast(node, trees, (99,) if node.id == 2 else None)
            >>> nodecap.simulate(nx.empty_graph(3), hear_node_2).outputs
            {0: {2: (99,)}, 1: {2: (99,)}, 2: {2: (99,)}}
    """,
    multi_aggregate: """
        Args:
            node: The calling `Node`.
            trees: What `set_up_trees` or `broadcast_trees` returned. They fix who is in which node's group.
            function: The `AggregateFunction`, such as `SUM`, that makes one value of many.
            payload: A tuple of ints, or None to send nothing.
            mapping: `(source, member, payload)`, which returns the tuple that counts for that member. By
                default it is the payload itself.

        Returns:
            A tuple, or None if nothing was sent to this node.

        Example:
            >>> async def largest_neighbor(node):
            ...     trees = await nodecap.broadcast_trees(node)
            ...     return await nodecap.multi_aggregate(node, trees, nodecap.MAX, (node.id,))
            >>> nodecap.simulate(nx.path_graph(4), largest_neighbor).outputs
            {0: (1,), 1: (2,), 2: (3,), 3: (2,)}
    """,
}
