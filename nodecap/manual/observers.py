"""Help for watching a run: its rounds, its costs, and the observers for other models."""

from reference.model.costs import Stats
from reference.model.k_machine import KMachine, congested_clique
from reference.model.network import Round

HELP: dict[object, str] = {
    Round: """
        An observer is a function in the `observers` of `solve` or `simulate`. It is called with each round in
        which some node ran.

        Attributes:
            number: The round's number, from 1.
            account: The phases and primitives to which the round is charged.
            mail: The messages that were sent in it and will arrive, by kind and then by the receiver's id.
            dropped: (receiver, message) for each message that an overloaded node does not get.
            reports: By the class of the `Event`, (id, event) for each one that was emitted.

        Example:
            >>> def watch(round):
            ...     for receiver, message in round.sent():
            ...         print(f"round {round.number}: {message.sender} to {receiver}")
            >>> run = nodecap.simulate(nx.empty_graph(2), nodecap.barrier, observers=[watch])
            round 1: 1 to 0
            round 2: 0 to 1
    """,
    Stats: """
        Attributes:
            capacity: How many messages a node may send, and may receive, in one round.
            message_bits: How many bits a message may have.
            rounds: The rounds of the run. A last one in which nothing is sent does not count.
            messages, local_messages: The messages that were sent over capacitated links, and local ones.
            max_sent, max_received: The most messages that one node sent, and received, in one round.
            max_message_bits: The size of the largest message.
            dropped: The messages that overloaded nodes did not get.
            accounts: The costs in each nest of phases and primitives. `by_phase` and `by_primitive` add
                them up.

        Example:
            >>> stats = nodecap.simulate(nx.empty_graph(2), nodecap.barrier).stats
            >>> stats.rounds, stats.messages, stats.max_load
            (2, 2, 1)
            >>> stats.by_primitive()
            {'barrier': Cost(rounds=2, messages=2)}
    """,
    KMachine: """
        It counts what the run would cost in the k-machine model, where a link joins every two of k machines.
        Pass a new one in the `observers` of each run.

        Args:
            n: The number of nodes of the graph.
            machines: The number of machines, k.
            seed: Decides which machine each node sits on.

        Attributes:
            placement: The machine of each id.
            link_messages: The messages so far that went from one machine to another.

        Raises:
            ValueError: If `machines` is not a whole number from 1.

        Example:
            >>> machines = nodecap.KMachine(16, 2)
            >>> run = nodecap.simulate(nx.empty_graph(16), nodecap.barrier, observers=[machines])
            >>> run.stats.rounds, machines.rounds(run.stats.rounds)
            (8, 10)
    """,
    congested_clique: """
        In the Congested Clique, a node may send one message a round to each node. Pass this function in the
        `observers` of a run.

        Args:
            round: The `Round`, which the network passes.

        Raises:
            Violation: If one node sent two or more messages to one node in it.

        Example:
            >>> async def twice(node):
            ...     node.send(1 - node.id)
            ...     node.send(1 - node.id)
            >>> try:
            ...     nodecap.simulate(nx.empty_graph(2), twice, observers=[nodecap.congested_clique])
            ... except nodecap.Violation as violation:
            ...     print(violation.reason)
            node 0 sends 2 messages to node 1; the Congested Clique allows one
    """,
}
