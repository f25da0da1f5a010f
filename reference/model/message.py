"""What travels between nodes."""

from collections.abc import Mapping
from dataclasses import dataclass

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
    """A kind and a flat tuple of ints. It costs 8 bits plus, for each int, its bit length + 1."""

    sender: int
    kind: str
    payload: Payload


# The messages of one round, by kind and then by receiver.
Mail = Mapping[str, Mapping[int, list[Message]]]
