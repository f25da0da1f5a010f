"""Where nodes hand in a round's messages and events, and where the sender's limits are enforced."""

from collections import defaultdict
from typing import Any, NoReturn

from reference.model.costs import Stats
from reference.model.events import Event
from reference.model.message import Message
from reference.model.violation import Violation

# The events of one round by type, each with the node that reported it.
Reports = dict[type[Event], list[tuple[int, Any]]]


class Post:
    """Nodes only ever write here; the network empties it after each round."""

    __slots__ = ("local", "mail", "refusal", "reports", "round", "stats", "weights_were_read")

    def __init__(self, stats: Stats) -> None:
        self.stats = stats
        self.round = 1
        self.weights_were_read = False
        self.mail: dict[str, dict[int, list[Message]]] = {}
        self.local: list[tuple[int, Message]] = []  # those of `mail` that are local, with their receivers
        self.reports: Reports = defaultdict(list)
        self.refusal: Violation | None = None

    def record_peak(self, sender: int, round: int, sent: int, bits: int) -> None:
        """Note a message that sets a new peak. No other message can break a limit."""
        stats = self.stats
        stats.max_sent = max(stats.max_sent, sent)
        stats.max_message_bits = max(stats.max_message_bits, bits)
        if sent > stats.capacity:
            reason = f"node {sender} sends more than {stats.capacity} messages"
            self.refuse(Violation("capacity.send", reason, [sender], round, {"limit": stats.capacity}))
        if bits > stats.message_bits:
            reason = f"node {sender} sends a message of {bits} bits; the limit is {stats.message_bits}"
            evidence = {"bits": bits, "limit": stats.message_bits}
            self.refuse(Violation("message.size", reason, [sender], round, evidence))

    def refuse(self, violation: Violation) -> NoReturn:
        # Kept as well as raised, so that a program cannot catch it and carry on.
        self.refusal = self.refusal or violation
        raise violation
