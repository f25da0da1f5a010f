"""A real run as a tree of blocks: the phases and primitives that its nodes went through."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from reference.algorithms.active_neighbors import EDGE
from reference.algorithms.inactive_neighbors import NOT_INACTIVE
from reference.model.events import Event, PrimitiveEnded, StraightHop
from reference.model.message import PACKET, Payload
from reference.model.network import Network, Round
from reference.model.node import Node
from reference.model.port import PORTS
from reference.primitives.transfer import DELIVERED, INJECTED

Report = TypeVar("Report", bound=Event)


class Sent(NamedTuple):
    round: int
    sender: int
    receiver: int
    payload: Payload


@dataclass(eq=False)
class Block:
    """One `with node.phase(…)` or `with node.primitive(…)` of all nodes. `entered` has rounds by id."""

    name: str
    outer: "Block | None" = None
    is_phase: bool = True
    inner: dict[tuple[int, str], "Block"] = field(default_factory=dict)  # by place and name
    entered: dict[int, int] = field(default_factory=dict)
    left: int = 0  # by the last node
    mail: list[Sent] = field(default_factory=list)
    straight_hops: list[tuple[int, int, StraightHop]] = field(default_factory=list)  # with round and column
    events: dict[type[Event], dict[int, Any]] = field(default_factory=lambda: defaultdict(dict))
    set_ups: list["Block"] = field(default_factory=list)  # of trees, up to and including this block

    @property
    def began(self) -> int:
        return max(self.entered.values())

    @property
    def rounds(self) -> int:
        """From the last node's entry to the last node's exit, so that successive blocks add up."""
        return self.left - self.began

    def reports(self, kind: type[Report]) -> list[Report]:
        """Each node's last, by id. A primitive's report counts as inside its block."""
        return [event for _, event in sorted(self.events.get(kind, {}).items())]

    def walk(self) -> Iterator["Block"]:
        yield self
        for inner in self.inner.values():
            yield from inner.walk()

    def named(self, name: str) -> list["Block"]:
        return [block for block in self.walk() if block.name == name]


class _Place:
    """Where one node is in the tree. It is also the `with` block that leads out again."""

    def __init__(self, node: Node, root: Block) -> None:
        self.block = self.last_left = root
        self._id, self._post, self._counts = node.id, PORTS[node].post, [0]
        self._accounts: list[Any] = []

    def enter(self, name: str, is_phase: bool, account: Any) -> "_Place":
        key = self._counts[-1], name
        if key not in self.block.inner:
            self.block.inner[key] = Block(name, self.block, is_phase)
        self.block = self.block.inner[key]
        self.block.entered[self._id] = self._post.round
        self._counts[-1] += 1
        self._counts.append(0)
        self._accounts.append(account)
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        self._accounts.pop().__exit__(*error)
        self._counts.pop()
        self.block.left = self._post.round
        self.last_left, self.block = self.block, self.block.outer or self.block

    def note(self, event: Event) -> None:
        if isinstance(event, StraightHop):
            self.block.straight_hops.append((self._post.round, self._id, event))
        else:
            block = self.last_left if isinstance(event, PrimitiveEnded) else self.block
            block.events[type(event)][self._id] = event


class Timeline:
    """Give a run its `engine`, and itself as an observer."""

    def __init__(self) -> None:
        self.root = root = Block("run", entered={0: 1})
        self.kinds_in_a_round: set[frozenset[str]] = set()
        self._places: dict[int, _Place] = {}
        places = self._places

        class TimedNode(Node):
            def __init__(self, *arguments: Any) -> None:
                super().__init__(*arguments)
                places[self.id] = _Place(self, root)

            def phase(self, name: str) -> Any:
                return places[self.id].enter(name, True, super().phase(name))

            def primitive(self, name: str) -> Any:
                return places[self.id].enter(name, False, super().primitive(name))

            def emit(self, event: Event) -> None:
                places[self.id].note(event)
                super().emit(event)

        self.engine = type("TimedNetwork", (Network,), {"node_type": TimedNode})

    def __call__(self, round: Round) -> None:
        self.kinds_in_a_round.add(frozenset(round.mail))
        for kind in (PACKET, INJECTED, DELIVERED, NOT_INACTIVE, EDGE):
            for receiver, messages in round.mail.get(kind, {}).items():
                for message in messages:
                    sent = Sent(round.number, message.sender, receiver, message.payload)
                    self._places[message.sender].block.mail.append(sent)

    def finished(self, rounds: int) -> Block:
        """The tree, with the names that the steps go by."""
        root = self.root
        root.left = rounds + 1
        set_ups: list[Block] = []
        for block in root.walk():
            block.set_ups = set_ups = [*set_ups, block] if block.name == "tree set-up" else set_ups
            if re.fullmatch(r"orientation \d+", block.name):
                block.name = "orientation phase"
            elif block.name == "shared randomness" and not block.inner:
                block.name = "coefficients"
        # The orientation has no block of its own. It is all that comes before the end of its last phase.
        if phases := root.named("orientation phase"):
            first = {key: block for key, block in root.inner.items() if block.began <= phases[-1].began}
            whole = Block("orientation", root, True, first, root.entered, phases[-1].left)
            root.inner = {(0, whole.name): whole} | {k: b for k, b in root.inner.items() if k not in first}
        return root
