"""Few known ids (Section 6): a node may write only to the nodes that it knows."""

from itertools import count

from reference.model.graph import Graph, log_n
from reference.model.message import Mail
from reference.model.randomness import coin
from reference.model.violation import Violation


def contacts_of(seed: int, id: int, n: int) -> tuple[int, ...]:
    """2λ different other nodes, drawn uniformly, or all others if there are no more."""
    contacts: dict[int, None] = {}
    draws = (coin(seed, "contact", id, index) % n for index in count())
    while len(contacts) < min(2 * log_n(n), n - 1):
        if (drawn := next(draws)) != id:
            contacts[drawn] = None
    return tuple(contacts)


class Knowledge:
    """Whom each node knows. A number in a payload tells it nothing, even if that number is an id."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self._known = [{u, *graph.adjacency[u], *contacts_of(seed, u, graph.n)} for u in range(graph.n)]

    def require_known(self, round: int, mail: Mail) -> None:
        for inboxes in mail.values():
            for receiver, messages in inboxes.items():
                for message in messages:
                    for other in (receiver, *message.introduced):
                        if other not in self._known[message.sender]:
                            deed = "writes to" if other == receiver else "introduces"
                            reason = f"node {message.sender} {deed} node {other}, which it does not know"
                            evidence = {"kind": message.kind}
                            raise Violation(
                                "knowledge.receiver", reason, [message.sender, other], round, evidence
                            )

    def learn(self, delivered: Mail) -> None:
        for inboxes in delivered.values():
            for receiver, messages in inboxes.items():
                for message in messages:
                    self._known[receiver].update((message.sender, *message.introduced))
