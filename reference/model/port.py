"""The network's side of a node. It is kept here and not on the node, so that no attribute leads to it."""

from reference.model.costs import Account, Meter
from reference.model.post import Post


class Port(Meter):
    """The network stamps, counts and charges a node's messages by this, and by nothing that the node says."""

    __slots__ = ("coin_keys", "id", "mail", "n", "post", "seed", "sent", "stats")

    def __init__(self, id: int, n: int, seed: int, post: Post, account: Account) -> None:
        super().__init__(account)
        self.id, self.n, self.seed, self.post, self.stats = id, n, seed, post, post.stats
        self.sent = 0  # in this round
        # For speed only: the post's mail, and each purpose's first state.
        self.mail = post.mail
        self.coin_keys: dict[str, int] = {}


# By node, for as long as its run lasts.
PORTS: dict[object, Port] = {}
