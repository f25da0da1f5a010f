"""All that a node program can see and do."""

from collections.abc import Callable, Container, Coroutine, Generator, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from types import coroutine
from typing import Any, Final, NoReturn, TypeVar, cast

from reference.model.events import Called, Collective, Event, OnOtherEdges
from reference.model.graph import edges_of_a_node, log_n
from reference.model.knowledge import contacts_of
from reference.model.message import (
    DEFAULT_KIND,
    KIND_BITS,
    RESERVED_PREFIX,
    MarkedMessage,
    Message,
    Payload,
    advice_on_a_bare,
    size_in_bits,
)
from reference.model.parameters import Parameters
from reference.model.port import PORTS, Port
from reference.model.randomness import Coins, coin, require_seed, splitmix
from reference.model.unknown import Unknown, is_a_word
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
    inputs: Sequence[Any] = ()  # by id
    coins: Coins | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", require_seed(self.seed))


class _ProgramKinds:
    """Every kind that is not reserved for a primitive."""

    def __contains__(self, kind: object) -> bool:
        return not str(kind).startswith(RESERVED_PREFIX)

    def __str__(self) -> str:
        return "any message"


_PROGRAM_KINDS = _ProgramKinds()
_NOBODY = ()
_BITS_AROUND_ONE_NUMBER = size_in_bits((0,))  # the kind and the sign


class _AccountBlock:
    """The `with` block of a phase or a primitive. The call that returned it has opened the account."""

    def __init__(self, node: "Node") -> None:
        self._node = node

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        port = PORTS[self._node]
        if port.sent:
            port.charge()
        port.account = port.account.outer or port.account


class Node:
    """One node's view of the network, which makes the nodes and calls `async def program(node)` with each.

    Rounds count from 1, and mail arrives in the round after it is sent. The attributes are the node's own
    copies, and the network relies on none of them.

    Attributes:
        id, n, log_n: Its number from 0 to n − 1, the number of nodes, and λ = max(1, ⌈log₂ n⌉).
        neighbors, input: The ids of its neighbours in the graph, and its own input or None.
        round: The number of the current round.
        capacity: How many messages it may send, and may receive, in one round.
        parameters: The run's `Parameters`.

    >>> async def hear_neighbors(node):
    ...     for neighbor in node.neighbors:
    ...         node.send(neighbor)
    ...     return [message.sender for message in await node.next_round()]
    >>> nodecap.simulate(nx.path_graph(3), hear_neighbors).outputs
    {0: [1], 1: [0, 2], 2: [1]}
    """

    __slots__ = ("__dict__", "capacity", "id", "input", "log_n", "n", "neighbors", "parameters", "round")

    has_overlay = False  # until `build_overlay` has run

    def __init__(
        self, port: Port, weights: Mapping[int, int], setting: Setting, mailbox: dict[str, list[Message]]
    ) -> None:
        id, n = port.id, port.n
        self.id: Final = id
        self.n: Final = n
        self.log_n: Final = log_n(n)
        self.neighbors: Final = tuple(weights)
        self.parameters: Final = setting.parameters
        self.capacity: Final = setting.parameters.capacity(n)
        self.input: Final[Any] = deepcopy(setting.inputs[id]) if setting.inputs else None
        self.round = 1
        self._weights = dict(weights)
        self._replacements = dict(setting.replacements)
        self._mailbox = mailbox
        self._block = _AccountBlock(self)
        PORTS[self] = port

    def weight(self, neighbor: int) -> int:
        """The weight of the edge to `neighbor`: its rank from 1 to W, or with `weights="values"` itself."""
        if neighbor not in self._weights:
            raise ValueError(f"node {self.id} has no neighbour {neighbor!r}")
        if self in PORTS:  # Otherwise the weights are the program's own.
            PORTS[self].post.weights_were_read = True
        return self._weights[neighbor]

    def with_edges(self, weights: Mapping[int, int]) -> "Node":
        """This node with other edges, given as `{neighbour: weight}`. It sends nothing.

        Every primitive and algorithm takes the result, and then works on the graph that all nodes' edges
        make. Both ends must name an edge, with one weight of at least 1.
        """
        return _NodeWithOtherEdges(self, edges_of_a_node(self.id, self.n, weights))

    def coin(self, purpose: str, *counters: int) -> int:
        """This node's 64-bit coin at the given address. The same address gives the same coin."""
        port = PORTS[self]
        if port.coins is not None:
            address = purpose + port.purpose_ending, port.id, *counters
            return port.coins(address, lambda address: coin(port.seed, *address))
        state = port.coin_keys.get(purpose)
        if state is None:
            state = port.coin_keys[purpose] = coin(port.seed, purpose + port.purpose_ending, port.id)
        for counter in counters:
            state = splitmix(state, counter)
        return state

    def fresh_coins(self, algorithm: str) -> AbstractContextManager[None]:
        """In a `with` block around an algorithm, each later call of it has other coins than the first."""
        return PORTS[self].fresh_coins(algorithm)

    @cached_property
    def contacts(self) -> tuple[int, ...]:
        """The 2λ random other nodes that this node knows from the start, even with `knowledge="contacts"`."""
        port = PORTS[self]
        return contacts_of(port.seed, port.id, port.n)

    def send(
        self, to: int, payload: Payload = (), kind: str = DEFAULT_KIND, introduce: tuple[int, ...] = ()
    ) -> None:
        """Send one message to any node, neighbour or not. It gets to know the nodes in `introduce`."""
        port = PORTS[self]
        if introduce is not _NOBODY:
            return _send_marked(port, to, payload, kind, introduce, local=False)
        # Exact types, as an instance of a subclass could carry more than is measured.
        if (
            type(to) is not int
            or type(payload) is not tuple
            or (kind is not DEFAULT_KIND and type(kind) is not str)
        ):
            if isinstance(to, Unknown):
                return self.send(to.as_an_id(port.n), payload, kind)
            _refuse(port, to, payload, kind)
        if len(payload) == 1 and type(payload[0]) is int:  # For speed only: the loop would give the same.
            bits = _BITS_AROUND_ONE_NUMBER + payload[0].bit_length()
        else:
            bits = KIND_BITS
            for value in payload:
                if type(value) is not int and type(value) is not bool:
                    bits = _size_of_any(port, to, payload, kind, payload)
                    break
                bits += value.bit_length() + 1

        message = Message()
        message.sender = port.id
        message.kind = kind
        message.payload = payload
        try:
            inboxes = port.mail[kind]
        except KeyError:
            inboxes = port.mail[kind] = {}
        inbox = inboxes.get(to)
        if inbox is not None:
            inbox.append(message)
        elif 0 <= to < port.n:
            inboxes[to] = [message]
        else:
            _refuse(port, to, payload, kind)

        sent = port.sent + 1
        stats = port.stats
        if sent > stats.max_sent or bits > stats.max_message_bits:
            port.post.record_peak(port.id, port.post.round, sent, bits)
        port.sent = sent
        return None

    def send_local(
        self, to: int, payload: Payload = (), kind: str = DEFAULT_KIND, introduce: tuple[int, ...] = ()
    ) -> None:
        """Send one message to a neighbour over their edge. It does not count against the capacity."""
        _send_marked(PORTS[self], to, payload, kind, introduce, local=True)

    def take(self, kind: str | None = None) -> list[Message]:
        """Remove and return the mail of one kind, or, kind by kind, all that no primitive owns.

        Within a kind, older mail comes first, and one round's mail is in the order of the senders.
        """
        if kind is not None:
            return self._mailbox.pop(kind) if kind in self._mailbox else []
        if not self._mailbox:
            return []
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

    @coroutine
    def sleep_until(self, round: int) -> Generator[Wait, int, None]:
        """Sleep until `round` has begun. Mail that comes meanwhile is kept."""
        if round > self.round:
            self.round = yield (), round

    @coroutine
    def next_round(self, kind: str | None = None) -> Generator[Wait, int, list[Message]]:
        """End this round, then `take` the mail."""
        self.round = yield (), self.round + 1
        mailbox = self._mailbox
        if kind is None and DEFAULT_KIND in mailbox and len(mailbox) == 1:
            return mailbox.pop(DEFAULT_KIND)  # For speed only: `take` would give the same.
        return self.take(kind)

    async def receive(self, kind: str | None = None, until: int | None = None) -> list[Message]:
        """Sleep until there is mail to `take`, or round `until` has begun, then take it."""
        await self.wait(_PROGRAM_KINDS if kind is None else (kind,), until)
        return self.take(kind)

    def emit(self, event: Event) -> None:
        """Report a step to the checkers and the trace."""
        port = PORTS[self]
        port.post.reports[type(event)].append((port.id, event))

    def phase(self, name: str) -> _AccountBlock:
        """`with node.phase(name):` charges the block's rounds and messages to that phase."""
        port = PORTS[self]
        port.charge()
        port.account = port.account.phase(name)
        return self._block

    def primitive(self, name: str) -> _AccountBlock:
        """`with node.primitive(name):` charges the block's rounds and messages to that primitive."""
        port = PORTS[self]
        if port.sent:
            port.charge()
        port.account = port.account.inner_primitives.get(name) or port.account.primitive(name)
        return self._block

    def step(self, default: Rule) -> Rule:
        """`default`, unless this run replaces that step by a variant's."""
        if default in self._replacements:
            return cast(Rule, self._replacements[default])
        return default


def _of_the_original(name: str) -> Any:
    return property(
        lambda node: getattr(node.original, name), lambda node, value: setattr(node.original, name, value)
    )


class _NodeWithOtherEdges(Node):
    """Only its edges are its own. In all else it is the `original`, which the network made."""

    _FIXED = "id", "n", "log_n", "parameters", "capacity", "input"
    _MAIL = "send", "send_local", "take", "wait", "sleep_until", "next_round", "receive"
    _OTHERS = "coin", "fresh_coins", "phase", "primitive", "step", "with_edges"

    round, has_overlay, contacts = map(_of_the_original, ("round", "has_overlay", "contacts"))

    def __init__(self, original: Node, weights: dict[int, int]) -> None:
        self.original, self._weights = original, weights
        for name in (*self._FIXED, *self._MAIL, *self._OTHERS):
            setattr(self, name, getattr(original, name))
        self.neighbors = tuple(weights)  # type: ignore[misc]

    def emit(self, event: Event) -> None:
        if isinstance(event, (Collective, Called)):
            self.original.emit(OnOtherEdges(event, self._weights))
        self.original.emit(event)


def _send_marked(port: Port, to: int, payload: Payload, kind: str, introduce: Payload, local: bool) -> None:
    def is_an_id(value: object) -> bool:
        return type(value) is int and 0 <= value < port.n

    def plain(id: int) -> int:
        return id.as_an_id(port.n) if isinstance(id, Unknown) else id

    to, introduce = plain(to), tuple(map(plain, introduce)) if type(introduce) is tuple else introduce
    if not (is_an_id(to) and type(payload) is tuple and all(map(is_a_word, payload)) and type(kind) is str):
        _refuse(port, to, payload, kind)
    if type(introduce) is not tuple or not all(map(is_an_id, introduce)):
        reason = (
            f"node {port.id} introduces {introduce!r:.80}, which is no tuple of ids from 0 to {port.n - 1}"
        )
        port.post.refuse(Violation("message.form", reason, [port.id], port.post.round))
    message = MarkedMessage(port.id, kind, payload, introduce, local)
    port.mail.setdefault(kind, {}).setdefault(to, []).append(message)
    if local:
        port.post.local.append((to, message))
        port.account.local_messages += 1
    else:
        bits = _size_of_any(port, to, payload, kind, payload + introduce)
        port.post.record_peak(port.id, port.post.round, port.sent + 1, bits)
        port.sent += 1


def _size_of_any(port: Port, to: int, payload: Payload, kind: str, numbers: Payload) -> int:
    """Some of the numbers may be unknowns, or no numbers at all."""
    if not all(map(is_a_word, numbers)):
        _refuse(port, to, payload, kind)
    unknown = next((number for number in numbers if isinstance(number, Unknown)), None)
    return size_in_bits(numbers) if unknown is None else unknown.size_of(numbers, port.stats.message_bits)


def _refuse(port: Port, to: object, payload: object, kind: object) -> NoReturn:
    reason = (
        f"node {port.id} sends {payload!r:.80} of the kind {kind!r:.40} to {to!r:.40}, but a message is "
        f"a plain string and a flat tuple of ints, sent to an id from 0 to {port.n - 1}"
    )
    if type(payload) is int:
        reason += f"; {advice_on_a_bare(payload)}"
    port.post.refuse(Violation("message.form", reason, [port.id], port.post.round))
