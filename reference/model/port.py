"""The network's side of a node. It is kept here and not on the node, so that no attribute leads to it."""

from reference.model.costs import Meter
from reference.model.message import Message
from reference.model.post import Post


class Port:
    """The network stamps, counts and charges a node's messages by this, and by nothing that the node says."""

    __slots__ = ("coin_keys", "id", "inboxes", "kind", "meter", "n", "post", "seed", "sent", "stats")

    def __init__(self, id: int, n: int, seed: int, post: Post, meter: Meter) -> None:
        self.id, self.n, self.seed, self.post, self.stats, self.meter = id, n, seed, post, post.stats, meter
        self.sent = 0  # in this round
        # For speed only: the kind last sent, this round's mail of that kind, and each purpose's first state.
        self.kind = ""
        self.inboxes: dict[int, list[Message]] = {}
        self.coin_keys: dict[str, int] = {}


# By node, for as long as its run lasts.
PORTS: dict[object, Port] = {}
