"""What travels between nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import total_ordering
from operator import attrgetter
from typing import TYPE_CHECKING

Payload = tuple[int, ...]

# A kind costs a byte, so a run may use 256 of them. More would carry information for free.
KIND_BITS = 8
MAX_KINDS = 2**KIND_BITS
MAX_KIND_LENGTH = 32
DEFAULT_KIND = "message"

# The primitives' kinds start with this. Such mail waits until it is asked for by name, so that
# a slow node's own `next_round` does not swallow the barrier token of a fast one.
RESERVED_PREFIX = "@"

# The kind of a packet that crosses from one butterfly column to another.
PACKET = "@packet"


# Only `Node.send` makes messages, and a constructor would be a fifth of their cost.
@dataclass(slots=True, init=False, order=True, unsafe_hash=True)
class Message:
    """A flat tuple of ints, the `payload`, with a short name as its `kind` and the id of its `sender`.

    It costs 8 bits plus, for each int, its bit length + 1. `introduced` has the ids that it makes known, and
    `local` says whether it came over a local link. `Node.send` makes messages.

    >>> async def greet(node):
    ...     node.send(1 - node.id, (4, 2), kind="hello")
    ...     return await node.next_round()
    >>> nodecap.simulate(nx.empty_graph(2), greet).outputs[0]
    [Message(sender=1, kind='hello', payload=(4, 2))]
    """

    sender: int
    kind: str
    payload: Payload

    # Only a `MarkedMessage` has other values, so a plain message pays nothing for them.
    if TYPE_CHECKING:
        introduced: tuple[int, ...]
        local: bool
    else:
        introduced = ()
        local = False


@total_ordering
class _ComparedWithAnyMessage:
    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and _contents(self) == _contents(other)

    def __lt__(self, other: object) -> bool:
        return _contents(self) < _contents(other) if isinstance(other, Message) else NotImplemented

    def __hash__(self) -> int:
        return hash(_contents(self))


_contents = attrgetter("sender", "kind", "payload", "introduced", "local")


@dataclass(slots=True, eq=False)
class MarkedMessage(_ComparedWithAnyMessage, Message):
    """One that introduces nodes, or goes over a local link."""

    introduced: tuple[int, ...] = field()
    local: bool = field()


def fault_of_a_new_kind(kind: str, kinds_so_far: int, sender: int) -> str | None:
    if len(kind) > MAX_KIND_LENGTH or kinds_so_far >= MAX_KINDS:
        return f"node {sender} uses the kind {kind!r:.40}, but kinds are up to 256 short names"
    return None


def advice_on_a_bare(number: int) -> str:
    return f"write ({number},) and not {number}"


def size_in_bits(numbers: Payload) -> int:
    return KIND_BITS + sum(number.bit_length() + 1 for number in numbers)


# The messages of one round, by kind and then by receiver.
Mail = Mapping[str, Mapping[int, list[Message]]]
