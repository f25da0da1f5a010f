"""All that a node program can see and do."""

from collections.abc import Callable, Container, Coroutine, Generator, Mapping
from dataclasses import dataclass, field
from types import coroutine
from typing import Any, Final, NoReturn, TypeVar, cast

from reference.model.costs import Ledger
from reference.model.events import Event
from reference.model.graph import log_n
from reference.model.message import DEFAULT_KIND, KIND_BITS, RESERVED_PREFIX, Message, Payload
from reference.model.parameters import Parameters
from reference.model.post import Post
from reference.model.randomness import coin, require_seed, splitmix
from reference.model.violation import Violation

Output = TypeVar("Output")
Rule = TypeVar("Rule", bound=Callable[..., Any])
Program = Callable[["Node"], Coroutine[Any, Any, Output]]

# From a step of the reference to its stand-in.
Replacements = Mapping[Callable[..., Any], Callable[..., Any]]

# What a pausing node tells the network: the kinds that wake it, and the round that does.
Wait = tuple[Container[str], int | None]


@dataclass(frozen=True)
class Setting:
    """What is fixed before a run."""

    seed: int = 0
    parameters: Parameters = field(default_factory=Parameters)
    replacements: Replacements = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_seed(self.seed)


class _ProgramKinds:
    """Every kind that is not reserved for a primitive."""

    def __contains__(self, kind: object) -> bool:
        return not str(kind).startswith(RESERVED_PREFIX)

    def __str__(self) -> str:
        return "any message"


_PROGRAM_KINDS = _ProgramKinds()


class Node:
    """One node's view of the network. Rounds count from 1; mail arrives in the round after it is sent."""

    __slots__ = (
        "_coin_keys",
        "_ledger",
        "_mail",
        "_mailbox",
        "_post",
        "_replacements",
        "_seed",
        "_sent",
        "_stats",
        "_weights",
        "capacity",
        "id",
        "log_n",
        "n",
        "neighbors",
        "parameters",
        "round",
    )

    def __init__(
        self,
        id: int,
        n: int,
        weights: Mapping[int, int],
        setting: Setting,
        post: Post,
        mailbox: dict[str, list[Message]],
        ledger: Ledger,
    ) -> None:
        self.id: Final = id
        self.n: Final = n
        self.log_n: Final = log_n(n)
        self.neighbors: Final = tuple(weights)
        self.parameters: Final = setting.parameters
        self.capacity: Final = setting.parameters.capacity(n)
        self.round = 1
        self._weights = weights
        self._seed = setting.seed
        self._replacements = setting.replacements
        self._post = post
        self._mail = post.mail
        self._stats = post.stats
        self._mailbox = mailbox
        self._ledger = ledger
        self._coin_keys: dict[str, int] = {}
        self._sent = 0

    def weight(self, neighbor: int) -> int:
        """The weight, from 1 to W, of the edge to `neighbor`."""
        if neighbor not in self._weights:
            raise ValueError(f"node {self.id} has no neighbour {neighbor!r}")
        return self._weights[neighbor]

    def coin(self, purpose: str, *counters: int) -> int:
        """This node's 64-bit coin at the given address. The same address gives the same coin."""
        state = self._coin_keys.get(purpose)
        if state is None:
            state = self._coin_keys[purpose] = coin(self._seed, purpose, self.id)
        for counter in counters:
            state = splitmix(state, counter)
        return state

    def send(self, to: int, payload: Payload = (), kind: str = DEFAULT_KIND) -> None:
        """Send one message to any node, neighbour or not."""
        if type(to) is not int or type(payload) is not tuple:
            self._refuse(to, payload)
        bits = KIND_BITS
        for value in payload:
            if type(value) is not int and type(value) is not bool:
                self._refuse(to, payload)
            bits += value.bit_length() + 1

        message = Message()
        message.sender = self.id
        message.kind = kind
        message.payload = payload
        inboxes = self._mail[kind]
        if to in inboxes:
            inboxes[to].append(message)
        elif 0 <= to < self.n:
            inboxes[to] = [message]
        else:
            self._refuse(to, payload)

        self._sent = sent = self._sent + 1
        stats = self._stats
        if sent > stats.max_sent or bits > stats.max_message_bits:
            self._post.record_peak(self.id, self.round, sent, bits)
        self._ledger.account.messages += 1

    def _refuse(self, to: object, payload: object) -> NoReturn:
        reason = (
            f"node {self.id} sends {payload!r:.80} to {to!r:.40}, "
            f"but a message is a flat tuple of ints sent to an id from 0 to {self.n - 1}"
        )
        self._post.refuse(Violation("message.form", reason, [self.id], self.round))

    def take(self, kind: str | None = None) -> list[Message]:
        """Remove and return the mail of one kind, or, kind by kind, all that no primitive owns.

        Within a kind, older mail comes first, and one round's mail is in the order of the senders.
        """
        if kind is not None:
            return self._mailbox.pop(kind) if kind in self._mailbox else []
        if len(self._mailbox) == 1 and DEFAULT_KIND in self._mailbox:
            return self._mailbox.pop(DEFAULT_KIND)
        inbox: list[Message] = []
        for held in sorted(self._mailbox):
            if not held.startswith(RESERVED_PREFIX):
                inbox += self._mailbox.pop(held)
        return inbox

    @coroutine
    def wait(self, kinds: Container[str], until: int | None = None) -> Generator[Wait, int, None]:
        """Sleep until mail of one of these kinds is here, or round `until` has begun."""
        if self._mailbox:
            for held in self._mailbox:
                if held in kinds:
                    return
        if until is None or until > self.round:
            self.round = yield kinds, until
            self._sent = 0

    @coroutine
    def sleep_until(self, round: int) -> Generator[Wait, int, None]:
        """Sleep until `round` has begun. Mail that comes meanwhile is kept."""
        if round > self.round:
            self.round = yield (), round
            self._sent = 0

    @coroutine
    def next_round(self, kind: str | None = None) -> Generator[Wait, int, list[Message]]:
        """End this round, then `take` the mail."""
        self.round = yield (), self.round + 1
        self._sent = 0
        return self.take(kind)

    async def receive(self, kind: str | None = None, until: int | None = None) -> list[Message]:
        """Sleep until there is mail to `take`, or round `until` has begun, then take it."""
        await self.wait(_PROGRAM_KINDS if kind is None else (kind,), until)
        return self.take(kind)

    def emit(self, event: Event) -> None:
        """Report a step to the checkers and the trace."""
        self._post.reports[type(event)].append((self.id, event))

    def phase(self, name: str) -> Ledger:
        """`with node.phase(name):` charges the block's rounds and messages to that phase."""
        ledger = self._ledger
        ledger.account = ledger.account.phase(name)
        return ledger

    def primitive(self, name: str) -> Ledger:
        """`with node.primitive(name):` charges the block's rounds and messages to that primitive."""
        ledger = self._ledger
        ledger.account = ledger.account.inner_primitives.get(name) or ledger.account.primitive(name)
        return ledger

    def step(self, default: Rule) -> Rule:
        """`default`, unless this run replaces that step by a variant's."""
        if default in self._replacements:
            return cast(Rule, self._replacements[default])
        return default
