"""Holds the real `route` to its model, round by round, by reading its variables whenever it pauses."""

from collections import Counter
from collections.abc import Callable, Coroutine, Iterable, Sequence
from random import Random
from types import SimpleNamespace
from typing import Any

from proofs_checks.paper.claim import Depth, Refuted, presuppose
from proofs_checks.paper.models import routing as model
from proofs_checks.paper.models.logic import Real, State, first_false
from proofs_checks.paper.models.routing import CROSS, STRAIGHT
from reference.model.aggregates import SUM
from reference.model.events import StraightHop
from reference.model.graph import Graph
from reference.model.network import Network, Round
from reference.model.node import Node, Setting
from reference.primitives import routing
from reference.primitives.routing import COMBINING, GROUP, SPREADING, TOKEN, VALUE, Packet

# A packet's value is (copies of the followed input, other inputs). The followed group is 0.


def _copies(packets: Iterable[Packet]) -> int:
    return sum(packet[VALUE][0] for packet in packets if packet[GROUP] == 0)


def _looked_up(table: Counter[Any] | set[Any]) -> Callable[..., Any]:
    return (lambda *key: key in table) if isinstance(table, set) else lambda *key: table[key]


class _RoutingRun:
    """Random packets. When combining they take their paths, and when spreading random trees."""

    def __init__(self, d: int, direction: int, seed: int) -> None:
        self._d, self._direction, self._random = d, direction, Random(seed)
        self._name = f"{'combining' if direction == COMBINING else 'spreading'} in dimension {d}, seed {seed}"
        random, n = self._random, 1 << d
        headers = [
            (random.randrange(9), group, random.randrange(n)) for group in range(random.randint(1, 3 * n))
        ]
        self._packets: list[list[Packet]] = [[] for _ in range(n)]
        for header in headers:
            for place in range(random.randint(1, 5) if direction == COMBINING else 1):
                self._packets[random.randrange(n)].append((*header, int(place == 0), 1))
        self._edges: dict[tuple[int, int, int], Sequence[int]] = {}
        self._followed = headers[0]
        self._coroutines: dict[int, Coroutine[Any, Any, list[Packet]]] = {}
        self._results: dict[int, list[Packet]] = {}
        self._open, self._passed = [0] * n, Counter[Any]()
        self._tokens = {(column, 0) for column in range(n)}
        self._logic = Real(n, d)
        self._setting = SimpleNamespace(
            across=self._across,
            uses=lambda c, level, e: (
                0 <= level < d
                and (self._across(c, level) if e else c) in self._next(c, level, self._followed)
            ),
            given=lambda c: _copies(self._packets[c]),
        )
        self._state = self._state_of(
            {c: [(0, packet) for packet in held] for c, held in enumerate(self._packets)}, {}, {}
        )

    def _level(self, level: int) -> int:
        """From the code's level to the model's, and back."""
        return level if self._direction == COMBINING else self._d - level

    def _bit(self, level: int) -> int:
        return level if self._direction == COMBINING else self._d - 1 - level

    def _across(self, column: int, level: int) -> int:
        return column ^ (1 << self._bit(level)) if 0 <= level < self._d else column

    def _next(self, column: int, level: int, packet: Packet) -> Sequence[int]:
        other = self._across(column, level)
        if self._direction == COMBINING:
            return [other if (column ^ packet[routing.DESTINATION]) >> level & 1 else column]
        choices = [column], [other], [column, other]
        return self._edges.setdefault((column, level, packet[GROUP]), self._random.choice(choices))

    async def _program(self, node: Node) -> None:
        def following(level: int, packet: Packet) -> Sequence[int]:
            return self._next(node.id, self._level(level), packet)

        route = routing.route(node, self._packets[node.id], self._direction, following, SUM.combine, None)
        self._coroutines[node.id] = route
        self._results[node.id] = await route

    def _state_of(
        self,
        incoming: dict[int, list[tuple[int, Packet]]],
        queues: dict[tuple[int, int, int], list[Packet]],
        arrived: dict[int, list[Packet]],
    ) -> State:
        fresh = Counter[Any]()
        for column, packets in incoming.items():
            for level, packet in packets:
                fresh[column, level] += _copies([packet])
        return SimpleNamespace(
            open=list(self._open).__getitem__,
            done=set(self._results).__contains__,
            token=_looked_up(set(self._tokens)),
            incoming=_looked_up(set(fresh)),
            queued=_looked_up({edge for edge, packets in queues.items() if packets}),
            fresh=_looked_up(fresh),
            held=_looked_up(Counter({edge: _copies(packets) for edge, packets in queues.items()})),
            passed=_looked_up(self._passed.copy()),
            arrived=lambda column: _copies(arrived.get(column, ())),
        )

    def _observe(self, round: Round) -> None:
        incoming: dict[int, list[tuple[int, Packet]]] = {column: [] for column in self._coroutines}
        queues, arrived, sent = {}, dict(self._results), {}
        hopped = {(column, self._level(hop.level)) for column, hop in round.reports.get(StraightHop, ())}
        for column, coroutine in self._coroutines.items():
            if column in self._results:
                continue
            local = coroutine.cr_frame.f_locals  # type: ignore[attr-defined]
            presuppose(
                {"open_level", "arrived", "queues", "incoming"} <= set(local), "`route` has other variables"
            )
            self._open[column], arrived[column] = (
                self._level(local["open_level"]),
                list(local["arrived"].values()),
            )
            for (level, to), queue in local["queues"].items():
                queues[column, self._level(level), int(to != column)] = list(queue.values())
            for level, _, packet in local["incoming"]:
                incoming[column].append((self._level(level), packet))
                if (column, self._level(level) - 1) in hopped:
                    sent[column, self._level(level) - 1, STRAIGHT] = packet
        for to, message in round.delivered():
            level = self._bit((to ^ message.sender).bit_length() - 1)
            if message.kind == TOKEN:
                self._tokens.add((to, level + 1))
            else:
                incoming[to].append((level + 1, message.payload))
                sent[message.sender, level, CROSS] = message.payload
        self._passed.update({edge: _copies([packet]) for edge, packet in sent.items()})
        followed = {edge for edge, packet in sent.items() if packet[GROUP] == 0}
        moves = SimpleNamespace(sent=_looked_up(set(sent)), followed=_looked_up(followed))
        before, self._state = self._state, self._state_of(incoming, queues, arrived)
        self._require(
            f"round {round.number}", model.step(self._logic, self._setting, before, moves, self._state)
        )

    def _require(self, when: str, clauses: model.Clauses) -> None:
        if broken := first_false([clauses, model.invariant(self._logic, self._setting, self._state)]):
            raise Refuted(f"{self._name}: {when} departs from the model in `{broken}`")

    def steps(self) -> int:
        self._require("the start", model.initially(self._logic, self._setting, self._state))
        rounds: list[int] = []
        observers = [self._observe, lambda round: rounds.append(round.number)]
        Network[None](Graph(1 << self._d, []), Setting(), observers).run(self._program)
        # The network skips a round in which all sleep, and the model has none before the end.
        if rounds != list(range(1, len(rounds) + 1)):
            raise Refuted(f"{self._name}: all columns idle in some round")
        return len(rounds)


def conforming(depth: Depth) -> tuple[str, list[int]]:
    """What was run, and each run's number of steps."""
    seeds = (20, 20, 20, 8, 2) if depth == "quick" else (50, 100, 100, 100, 30, 10, 3)
    runs = [
        _RoutingRun(d, direction, seed)
        for d, count in enumerate(seeds)
        for direction in (COMBINING, SPREADING)
        for seed in range(count)
    ]
    return f"random combining and spreading in dimensions 0 to {len(seeds) - 1}", [
        run.steps() for run in runs
    ]
