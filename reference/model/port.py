"""The network's side of a node. It is kept here and not on the node, so that no attribute leads to it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from reference.model.costs import Account
from reference.model.post import Post
from reference.model.randomness import A_PROGRAMS_OWN_KEY, HASH, IN_A_LATER_CALL, Coins


class Port:
    """The network stamps, counts and charges a node's messages by this, and by nothing that the node says."""

    __slots__ = (
        *("account", "charged", "id", "mail", "n", "post", "seed", "sent", "stats"),
        *("calls", "coefficients", "coin_keys", "coins", "purpose_ending", "shared_keys"),
    )

    def __init__(self, id: int, n: int, seed: int, coins: Coins | None, post: Post) -> None:
        self.id, self.n, self.seed, self.post, self.stats = id, n, seed, post, post.stats
        self.account: Account = post.stats.accounts  # to which its costs go now
        self.sent = 0  # in this round
        self.charged = 0  # how many of those an account has paid for; one by one would be slower
        self.coins = coins
        self.calls: dict[str, int] = {}  # how many of each algorithm have begun
        self.purpose_ending = ""  # of all coins, in the call that is under way
        self.shared_keys: dict[int, int] = {}  # each with its number
        self.coefficients = 0  # how many the polynomial family has drawn, under all keys
        # For speed only: the post's mail, and each purpose's first state.
        self.mail = post.mail
        self.coin_keys: dict[str, int] = {}

    def charge(self) -> None:
        """Let the open account pay for what was sent so far. It must, before another is opened."""
        self.account.messages += self.sent - self.charged
        self.charged = self.sent

    @contextmanager
    def fresh_coins(self, algorithm: str) -> Iterator[None]:
        call = self.calls[algorithm] = self.calls.get(algorithm, 0) + 1
        outside = self.purpose_ending, self.coin_keys
        self.purpose_ending = "" if call == 1 else f"{IN_A_LATER_CALL}{call} of {algorithm}"
        self.coin_keys = {}
        try:
            yield
        finally:
            self.purpose_ending, self.coin_keys = outside


# By node, for as long as its run lasts.
PORTS: dict[object, Port] = {}


def port_of(node: object) -> Port:
    port = PORTS.get(node) or PORTS.get(getattr(node, "original", None))  # `with_edges` makes no port.
    if port is None:
        raise TypeError(
            "a primitive takes no copy or wrapper of the node; for other edges, use node.with_edges"
        )
    return port


def number_the_key(node: object, key: int) -> None:
    """A setting that decides hash values names a key by its number, as the key itself goes by the seed."""
    port = port_of(node)
    if port.coins is not None:
        port.shared_keys.setdefault(key, len(port.shared_keys) + 1)


def as_set_for(node: object, key: int, number: int, function: Callable[[int], int]) -> Callable[[int], int]:
    """The hash function of this key and number, with any of its values that the run's setting decides."""
    port = port_of(node)
    coins = port.coins
    if coins is None:
        return function
    key_number = port.shared_keys.get(key, A_PROGRAMS_OWN_KEY)
    return lambda argument: coins((HASH, number, argument, key_number), lambda address: function(address[2]))
