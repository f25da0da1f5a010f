"""What a run cost, and which phase and primitive spent it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Cost(NamedTuple):
    rounds: int
    messages: int


@dataclass(slots=True, eq=False)
class Account:
    """The rounds and messages spent right inside a nest of phases and primitives."""

    phases: tuple[str, ...] = ()
    primitives: tuple[str, ...] = ()
    outer: "Account | None" = field(default=None, repr=False)
    rounds: int = 0
    messages: int = 0
    inner_phases: dict[str, "Account"] = field(default_factory=dict, repr=False)
    inner_primitives: dict[str, "Account"] = field(default_factory=dict, repr=False)
    local_messages: int = field(default=0, repr=False)

    def phase(self, name: str) -> "Account":
        if name not in self.inner_phases:
            self.inner_phases[name] = Account((*self.phases, name), self.primitives, self)
        return self.inner_phases[name]

    def primitive(self, name: str) -> "Account":
        if name not in self.inner_primitives:
            self.inner_primitives[name] = Account(self.phases, (*self.primitives, name), self)
        return self.inner_primitives[name]

    def walk(self) -> Iterator["Account"]:
        yield self
        for inner in (*self.inner_primitives.values(), *self.inner_phases.values()):
            yield from inner.walk()

    def __str__(self) -> str:
        return " / ".join(self.phases + self.primitives) or "the program"


@dataclass(slots=True)
class Stats:
    """The totals of a run.

    Attributes:
        capacity, message_bits: The limits on a node's messages in a round, and on the size of one.
        max_sent, max_received, max_message_bits: The peaks, to compare with those.
        rounds: A last one in which nothing is sent does not count.
        messages, local_messages, dropped: Those sent over capacitated links, over local ones, and lost.
        accounts: The costs in each nest of phases and primitives. `by_phase` and `by_primitive` add them up.

    >>> nodecap.simulate(nx.empty_graph(2), nodecap.barrier).stats.by_primitive()
    {'barrier': Cost(rounds=2, messages=2)}
    """

    capacity: int
    message_bits: int
    rounds: int = 0
    messages: int = 0
    max_sent: int = 0
    max_received: int = 0
    max_message_bits: int = 0
    dropped: int = 0
    accounts: Account = field(default_factory=Account, repr=False, compare=False)
    local_messages: int = 0

    @property
    def max_load(self) -> int:
        """The most that one node sent or was sent in a round."""
        return max(self.max_sent, self.max_received)

    def by_primitive(self, local: bool = False) -> dict[str, Cost]:
        """Costs by the primitive that the algorithm called; "direct" is what it did by itself."""
        return self._totals(lambda account: account.primitives[0] if account.primitives else "direct", local)

    def by_phase(self, local: bool = False) -> dict[str, Cost]:
        """Costs by outermost phase; "between phases" is set-up and the tests for the end."""
        return self._totals(lambda account: account.phases[0] if account.phases else "between phases", local)

    def _totals(self, heading: Callable[[Account], str], local: bool) -> dict[str, Cost]:
        """With `local`, the messages are the local ones."""
        totals: dict[str, Cost] = {}
        for account in self.accounts.walk():
            if account.rounds or account.messages or account.local_messages:
                rounds, messages = totals.get(heading(account), (0, 0))
                messages += account.local_messages if local else account.messages
                totals[heading(account)] = Cost(rounds + account.rounds, messages)
        return totals
