"""Help for the paper's algorithms, as parts of a node program."""

from reference.algorithms.bfs import breadth_first_search
from reference.algorithms.broadcast_trees import broadcast_trees
from reference.algorithms.coloring import color_by_levels
from reference.algorithms.identification import identify
from reference.algorithms.matching import maximal_matching
from reference.algorithms.mis import maximal_independent_set
from reference.algorithms.mst import minimum_spanning_forest
from reference.algorithms.orientation import Orientation, orient
from reference.algorithms.peeling import peel, sketch_of

HELP: dict[object, str] = {
    minimum_spanning_forest: """
        Args:
            node: The calling `Node`. All nodes must make the call in the same round.

        Returns:
            A sorted list of ids. Each edge of the forest is listed at one of its two ends.

        Example:
            >>> graph = nx.Graph()
            >>> graph.add_weighted_edges_from([(0, 1, 5), (1, 2, 1), (0, 2, 2)])
            >>> marks = nodecap.simulate(graph, nodecap.minimum_spanning_forest).outputs
            >>> sorted(sorted([u, v]) for u in marks for v in marks[u])
            [[0, 2], [1, 2]]
    """,
    orient: """
        Here a is the arboricity: the least number of forests that together hold all edges.

        Args:
            node: The calling `Node`. Every node must make the call.
            shared: What `share_randomness` returned.

        Returns:
            This node's `Orientation`.

        Example:
            >>> async def program(node):
            ...     orientation = await nodecap.orient(node, await nodecap.share_randomness(node))
            ...     return orientation.out_neighbors
            >>> nodecap.simulate(nx.star_graph(4), program).outputs
            {0: (), 1: (0,), 2: (0,), 3: (0,), 4: (0,)}
    """,
    Orientation: """
        `orient` makes it. In each phase, the nodes with few edges left are active: they direct those edges,
        and leave. An edge points to the higher level, and within a level to the larger id.

        Attributes:
            level: The phase in which this node left, from 1.
            level_count: The number of levels, T, which is the same at every node.
            out_neighbors: The neighbours to which this node's edges point, in ascending order.
            same_level_neighbors: The neighbours that left in the same phase.

        Example:
            >>> async def program(node):
            ...     return await nodecap.orient(node, await nodecap.share_randomness(node))
            >>> nodecap.simulate(nx.star_graph(4), program).outputs[1]
            Orientation(level=1, level_count=2, out_neighbors=(0,), same_level_neighbors=frozenset())
    """,
    broadcast_trees: """
        Here a is the arboricity: the least number of forests that together hold all edges.

        Args:
            node: The calling `Node`. All nodes must make the call in the same round.

        Returns:
            `MulticastTrees` in which each node's group is its neighbours. Over them, a node of any degree can
            tell all its neighbours something.

        Example:
            >>> async def count_neighbors(node):
            ...     trees = await nodecap.broadcast_trees(node)
            ...     return await nodecap.multi_aggregate(node, trees, nodecap.SUM, (1,))
            >>> nodecap.simulate(nx.star_graph(3), count_neighbors).outputs
            {0: (3,), 1: (1,), 2: (1,), 3: (1,)}
    """,
    breadth_first_search: """
        Args:
            node: The calling `Node`. Every node must make the call.
            trees: What `broadcast_trees` returned.
            source: The id of the node at which the search starts, the same at every node.

        Returns:
            (distance, parent), or None if no path leads to this node. The parent is the smallest id among
            the neighbours that are one edge nearer. The source gets (0, None).

        Example:
            >>> async def program(node):
            ...     return await nodecap.breadth_first_search(node, await nodecap.broadcast_trees(node), 0)
            >>> nodecap.simulate(nx.cycle_graph(4), program).outputs
            {0: (0, None), 1: (1, 0), 2: (2, 1), 3: (1, 0)}
    """,
    maximal_independent_set: """
        No two nodes of the set are neighbours, and every other node has a neighbour in it.

        Args:
            node: The calling `Node`. Every node must make the call.
            trees: What `broadcast_trees` returned.

        Returns:
            True at the nodes of the set, and False at the others.

        Example:
            >>> async def program(node):
            ...     return await nodecap.maximal_independent_set(node, await nodecap.broadcast_trees(node))
            >>> nodecap.simulate(nx.star_graph(3), program, seed=1).outputs
            {0: False, 1: True, 2: True, 3: True}
    """,
    maximal_matching: """
        Partners are neighbours, and no two neighbours are both left without one.

        Args:
            node: The calling `Node`. All nodes must make the call in the same round.
            trees: What `broadcast_trees` returned.

        Returns:
            The partner's id, or None.

        Example:
            >>> async def program(node):
            ...     return await nodecap.maximal_matching(node, await nodecap.broadcast_trees(node))
            >>> nodecap.simulate(nx.Graph([(0, 2), (1, 3)]), program).outputs
            {0: 2, 1: 3, 2: 0, 3: 1}
    """,
    color_by_levels: """
        Neighbours get different colours. Here ε is `Parameters.epsilon`, and â is the most out-neighbours, or
        neighbours on its own level, that any node has.

        Args:
            node: The calling `Node`. Every node must make the call.
            shared: What `share_randomness` returned.
            orientation: What `orient` returned.

        Returns:
            The colour, an int from 0.

        Raises:
            ValueError: If the `level` of the orientation is not from 1 to its `level_count`.

        Example:
            >>> async def program(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     return await nodecap.color_by_levels(node, shared, await nodecap.orient(node, shared))
            >>> colors = nodecap.simulate(nx.complete_graph(3), program).outputs
            >>> len(set(colors.values()))
            3
    """,
    identify: """
        Some nodes play, and some others learn. A learner finds out which of its neighbours do not play; those
        are called red. Each edge is hashed into a few buckets, called trials, and `peel` does the rest.

        Args:
            node: The calling `Node`. All nodes must make the call in the same round.
            shared: What `share_randomness` returned.
            learning: Whether this node learns.
            plays_for: None if this node does not play. Otherwise ids of its neighbours, among them all that
                learn.
            hashes: How many hash functions choose a trial for each edge, the same at every node.
            trials: How many trials there are, the same at every node. With too few, red neighbours are
                missed.
            known_red: Neighbours that this node already knows to be red.

        Returns:
            `red`, the ids of the red neighbours that are now known, and `complete`, whether they are all. A
            node that does not learn gets its `known_red` and True.

        Example:
            >>> async def program(node):
            ...     shared = await nodecap.share_randomness(node)
            ...     plays_for = [0] if node.id in (1, 3) else None
            ...     return await nodecap.identify(node, shared, node.id == 0, plays_for, hashes=3, trials=20)
            >>> red, complete = nodecap.simulate(nx.star_graph(4), program).outputs[0]
            >>> sorted(red), complete
            ([2, 4], True)
    """,
    sketch_of: """
        A trial is a numbered bucket of edges. Its cell is the XOR of those edges, and their number. The cells
        together are a sketch, from which `peel` recovers edges. No network is involved.

        Args:
            edges: The edges, each named by an int.
            trials_of: `(edge)`, which returns the trials of that edge, none of them twice.

        Returns:
            `{trial: (XOR, count)}`.

        Example:
            >>> trials = {5: [0], 6: [0, 1]}
            >>> nodecap.sketch_of([5, 6], trials.get)
            {0: (3, 2), 1: (6, 1)}
    """,
    peel: """
        The red edges are those that are not blue. One is found when it is the only red edge in some bucket,
        or trial, of the sketch. Taking it out may leave the next one alone. No network is involved.

        Args:
            own: What `sketch_of` gives for all the edges.
            blue: What it gives for some of them, the blue ones.
            trials_of: The function with which both were made.

        Returns:
            `red`, the list of the red edges that were found, and `complete`, whether they are all.

        Example:
            >>> trials_of = {5: [0], 6: [0, 1], 7: [1]}.get
            >>> own, blue = nodecap.sketch_of([5, 6, 7], trials_of), nodecap.sketch_of([7], trials_of)
            >>> nodecap.peel(own, blue, trials_of)
            Peeled(red=[6, 5], complete=True)
    """,
}
