"""Help for what a node program sees: the node, its messages, its events and the constants."""

from reference.model.events import Event, PhaseEnded
from reference.model.message import Message
from reference.model.node import Node
from reference.model.parameters import Parameters

HELP: dict[object, str] = {
    Node: """
        The network makes the nodes, and calls `async def program(node)` with each.

        Attributes:
            id: This node's number, from 0 to n − 1.
            n: The number of nodes.
            log_n: max(1, ⌈log₂ n⌉).
            neighbors: The ids of its neighbours in the graph.
            contacts: The ids of 2λ random other nodes, which it knows even with `knowledge="contacts"`.
            input: Its own input, or None.
            round: The number of the current round.
            capacity: How many messages it may send, and may receive, in one round.
            parameters: The run's `Parameters`.

        Example:
            >>> async def hear_neighbors(node):
            ...     for neighbor in node.neighbors:
            ...         node.send(neighbor)
            ...     return [message.sender for message in await node.next_round()]
            >>> nodecap.simulate(nx.path_graph(3), hear_neighbors).outputs
            {0: [1], 1: [0, 2], 2: [1]}
    """,
    Message: """
        `Node.send` makes messages, and `next_round`, `receive` and `take` return them.

        Attributes:
            sender: The id of the node that sent it.
            kind: A short name by which the receiver can ask for it; by default "message".
            payload: The tuple of ints.
            introduced: The ids of the nodes that it introduces.
            local: Whether it came over a local link.

        Example:
            >>> async def greet(node):
            ...     node.send(1 - node.id, (4, 2), kind="hello")
            ...     return await node.next_round()
            >>> nodecap.simulate(nx.empty_graph(2), greet).outputs[0]
            [Message(sender=1, kind='hello', payload=(4, 2))]
    """,
    Event: """
        An event is a report that a node makes with `node.emit`. It costs nothing, and no node can read it.

        Example:
            >>> from dataclasses import dataclass
            >>> @dataclass
            ... class Counted(nodecap.Event):
            ...     degree: int
            >>> async def program(node):
            ...     node.emit(Counted(len(node.neighbors)))
            >>> def watch(round):
            ...     print(round.reports.get(Counted))
            >>> run = nodecap.simulate(nx.path_graph(2), program, observers=[watch])
            [(0, Counted(degree=1)), (1, Counted(degree=1))]
    """,
    PhaseEnded: """
        The `Event` by which a node reports its state after a phase, which is one pass of an algorithm's loop.
        All nodes must emit it in the same round. The `invariants` of a `Problem` then get the states.

        Args:
            problem: The name of the problem.
            phase: The number of the phase.
            state: None, an int, or a tuple of such.

        Example:
            >>> async def program(node):
            ...     node.emit(nodecap.PhaseEnded("ids", 1, node.id))
            >>> def show(graph, states):
            ...     print(states)
            >>> ids = nodecap.Problem("ids", program, lambda graph, answer: None, invariants={"show": show})
            >>> solution = nodecap.solve(ids, nx.path_graph(3))
            {0: 0, 1: 1, 2: 2}
    """,
    Parameters: """
        Below, λ is max(1, ⌈log₂ n⌉). A factor of a bound scales what a check allows, and not the algorithm.

        Args:
            capacity_factor: A node may send, and may receive, this many times λ messages in a round.
            message_bits_factor, message_bits_extra: A message may have factor · λ + extra bits.
            overflow: If a node is sent too much, "stop" ends the run and "drop" loses a random excess.
            round_budget: The most rounds. By default a million, or for `solve` twice the problem's bound if
                that is more.
            hash_family: The hash functions that the nodes share: "pseudorandom", or "polynomial", whose
                coefficients cost rounds to send.
            sketch_trials: How many one-bit tests the MST makes to see if a range holds an edge that leaves a
                component; by default 2λ + 36.
            packed_trials: Whether those tests travel together. False gives the paper's one at a time.
            identification_constant: The paper's c, from which the next four follow by default.
            first_step_hashes, first_step_trials: `hashes` and `trials` of the orientation's first `identify`.
            second_step_hashes, second_step_trials: Those of its second, for nodes that the first has failed.
            epsilon: The colouring's ε. A larger one allows more colours; see `palette_size`.
            congestion_factor: The factor of the bound on the multicast trees that meet in one place.
            primitive_rounds_factor: The factor of the bound on the rounds of one call of a primitive.
            mst_rounds_factor: That for the MST.
            orientation_rounds_factor: That for the orientation.
            application_rounds_factor: That for what BFS, MIS, matching and colouring add to the orientation.
            weights: What `node.weight` gives: "ranks", an edge's place among the different weights from 1, or
                "values", the weight itself. By default ranks, but values for your own `Problem`.
            local_links: What `node.send_local` may send over an edge: nothing with "none", one message of the
                usual size in each direction and round with "congest", and anything with "local".
            knowledge: Whom a node may write to: "all", or with "contacts" only the nodes that it knows.

        Raises:
            ValueError: If a value has the wrong type or is out of range.

        Example:
            >>> tight = nodecap.Parameters(capacity_factor=2)
            >>> tight.capacity(1024)
            20
            >>> nodecap.simulate(nx.empty_graph(8), nodecap.barrier, parameters=tight).stats.capacity
            6
    """,
}
