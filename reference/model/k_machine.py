"""Appendix A: a run's real messages on k machines, from this model or from the Congested Clique."""

from collections import Counter

from reference.model.errors import InputError
from reference.model.network import Round
from reference.model.randomness import coin
from reference.model.violation import Violation


class KMachine:
    """An observer that counts what one run on `n` nodes would cost on so many `machines`.

    The `seed` decides the `placement`, each id's random machine. A link joins every two machines, and carries
    one message a round each way. `link_messages` counts those.

    >>> machines = nodecap.KMachine(16, 2)
    >>> run = nodecap.simulate(nx.empty_graph(16), nodecap.barrier, observers=[machines])
    >>> run.stats.rounds, machines.rounds(run.stats.rounds)
    (8, 10)
    """

    def __init__(self, n: int, machines: int, seed: int = 0) -> None:
        if type(machines) is not int or machines < 1:
            raise InputError(f"the number of machines must be a whole number from 1, not {machines!r}")
        self.machines = machines
        self.placement = [coin(seed, "machine", u) % machines for u in range(n)]
        self.link_messages = 0
        self._extra_rounds = 0

    def __call__(self, round: Round) -> None:
        place = self.placement
        links = Counter((place[m.sender], place[to]) for to, m in round.sent())
        queues = [length for (first, second), length in links.items() if first != second]
        self.link_messages += sum(queues)
        # The next round may begin only when the longest queue has drained.
        self._extra_rounds += max(queues, default=1) - 1

    def rounds(self, simulated: int) -> int:
        """The machines' rounds for a run of `simulated` rounds. Even a silent round takes one."""
        return simulated + self._extra_rounds


def congested_clique(round: Round) -> None:
    """An observer that raises a `Violation` if a node sends two messages to one node in a `round`.

    That is the Congested Clique's limit. Lift this model's with `capacity_factor=n`.

    >>> nodecap.simulate(nx.empty_graph(2), nodecap.barrier, observers=[nodecap.congested_clique]).outputs
    {0: None, 1: None}
    """
    pairs = Counter((message.sender, to) for to, message in round.sent() if not message.local)
    for (sender, to), count in pairs.most_common(1):
        if count > 1:
            reason = f"node {sender} sends {count} messages to node {to}; the Congested Clique allows one"
            raise Violation("clique.one-message-per-pair", reason, [sender, to], round.number)
