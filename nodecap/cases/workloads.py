"""Inputs for each primitive, read off a graph so that they are drawn and shrunk like any other case.

An edge makes each end a member of a group of the other. The seed picks the function and the values, and the
delays and who takes part unless the case says.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

from nodecap.cases.case import Case
from proofs_checks.calls import (
    COMMON_START,
    FUNCTIONS,
    WITH_MANY_GROUPS,
    Call,
    key_by_parities,
    make_call,
    tag_with_source,
)
from reference.model.aggregates import AggregateFunction
from reference.model.graph import Graph
from reference.model.message import Payload
from reference.model.node import Node, Program
from reference.model.parameters import Parameters
from reference.model.randomness import coin

# Each primitive, with the step that a variant of it replaces.
PRIMITIVES = {
    "barrier": "barrier",
    "aggregate_and_broadcast": "aggregate_and_broadcast",
    "broadcast": "broadcast",
    "gather_and_broadcast": "gather_and_broadcast",
    "aggregation": "aggregation",
    "tree_setup": "tree_setup",
    "multicast": "multicast",
    "multi_aggregation": "multi_aggregation",
    "multicast_many": "multicast_many",
    "multi_aggregation_many": "multi_aggregation_many",
    "identification": "peel",
    "peeling": "peel",
}

# Gives a node's number of this name, in place of the usual one.
ChosenValue = Callable[[int, str, int], int]

# A second call meets whatever mail and state the first left behind.
CALLS = 2
# On cases this small, `fuzz` makes a third, whose values have several words.
NODES_FOR_A_WIDE_CALL = 5


@dataclass(frozen=True)
class PrimitiveInstance:
    """Run it with `simulate(instance.graph, instance.program, instance.seed)`; `calls` is by id."""

    primitive: str
    graph: nx.Graph[int]
    seed: int
    calls: Sequence[Sequence[Call]]

    async def program(self, node: Node) -> list[object]:
        return [await make_call(self.primitive, node, call) for call in self.calls[node.id]]


def function_of_the_first_call(seed: int) -> AggregateFunction:
    return _function_of(coin(seed, "call", 0))


def _function_of(seed_of_a_call: int) -> AggregateFunction:
    return FUNCTIONS[coin(seed_of_a_call, "function", 0) % len(FUNCTIONS)]


def primitive_instance(
    primitive: str, case: Case, with_a_wide_call: bool = False, chosen: ChosenValue | None = None
) -> PrimitiveInstance:
    """The first call has the `chosen` values. By default those are the case's inputs, if it has any."""

    def of_the_case(u: int, name: str, usual: int) -> int:
        own = case.inputs[u] if case.inputs else None
        value = own.get(name) if isinstance(own, Mapping) else None
        return value if type(value) is int else usual

    # Peeling takes no round, so in a run it is tried within an identification.
    primitive = "identification" if primitive == "peeling" else primitive
    adjacency = case.instance().graph.adjacency
    by_call = [_Inputs(case, adjacency, coin(case.seed, "call", number)) for number in range(CALLS)]
    by_call[0].chosen = chosen or of_the_case
    if with_a_wide_call and case.n <= NODES_FOR_A_WIDE_CALL:
        by_call.append(_Inputs(case, adjacency, coin(case.seed, "call", CALLS), words=3))
    calls = [[inputs.call(primitive, u) for inputs in by_call] for u in range(case.n)]
    return PrimitiveInstance(primitive, case.graph(), case.seed, calls)


@dataclass(frozen=True)
class Primitive:
    """What `fuzz` and `compare` take in place of a `Problem`. It answers the same questions about itself."""

    name: str

    # Its calls are judged as they end, so it has no answer to specify, and no bound or twin of its own.
    specification = inputs = instances = rounds = twin = None
    parameters = requires = ()
    is_the_papers = has_a_weight = True
    takes_a_source = False

    def with_its_defaults(self, parameters: Parameters) -> Parameters:
        return parameters

    def broken_condition(self, instance: object) -> None:
        return None

    def keywords(self, instance: object) -> dict[str, int]:
        return {}

    def expected_messages(self, graph: object) -> float:
        return 0

    def program_on(self, case: Case) -> Program[Any]:
        return primitive_instance(self.name, case, with_a_wide_call=True).program


class _Inputs:
    """The inputs of all nodes to one call."""

    def __init__(self, case: Case, adjacency: Sequence[Mapping[int, int]], seed: int, words: int = 1) -> None:
        self._case, self._copies = case, case.load or 1
        # Several wide words would not fit a message.
        self._weights = Graph(case.n, case.edges).adjacency if case.load and words == 1 else None
        self._least_delay = min(case.delays or [0])
        self._words = words
        self._adjacency = adjacency
        self._seed = seed
        self._function = _function_of(seed)
        self.chosen: ChosenValue = lambda u, name, usual: usual
        self._max_degree = max(map(len, adjacency), default=0)
        self._max_tags = max((len(set(weights.values())) for weights in adjacency), default=0)

    def _pick(self, purpose: str, u: int, choices: int) -> int:
        return coin(self._seed, purpose, u) % choices

    def _value(self, u: int, salt: int = 0) -> Payload:
        first, *others = self._usual_value(u, salt)
        return self.chosen(u, f"value {salt}", first), *others

    def _usual_value(self, u: int, salt: int = 0) -> Payload:
        # Zero and negative values show where "no value" is confused with a value.
        words = [coin(self._seed, "value", u, salt) // 7**place % 7 - 2 for place in range(self._words)]
        if self._weights:
            own = self._weights[u]
            words[0] += (own[salt] if salt in own else next(iter(own.values()), 1)) - 1
        return tuple(words)

    def _speaks(self, u: int) -> bool:
        return bool(self._case.load) or self._pick("all speak", 0, 2) == 0 or self._pick("speaks", u, 2) == 0

    def _delay(self, primitive: str, u: int) -> int:
        if primitive in COMMON_START:
            return self._least_delay
        if self._case.delays:
            return self._case.delays[u]
        return self._pick("delay", u, 3 * min(len(self._adjacency[u]), 10) + 1)

    def _groups(self, u: int) -> list[tuple[int, int]]:
        """The (source, tag) of each group that u is a member of."""
        copies = self._copies
        return [
            (v, tag)
            for v, rank in self._adjacency[u].items()
            for tag in range((rank - 1) * copies, rank * copies)
        ]

    def call(self, primitive: str, u: int) -> Call:
        neighbors, function = self._adjacency[u], self._function
        payload = self._value(u) if self._speaks(u) else None
        # Now and then the bare fact of a message is all that is sent.
        word = () if payload and self._usual_value(u) == (1,) else payload
        arguments: dict[str, Any] = {}
        if primitive == "aggregate_and_broadcast":
            arguments = {"function": function, "value": payload if neighbors else None}
        elif primitive == "broadcast":
            arguments = {
                "items": [self._value(u, v) for v in range(self._max_degree * self._copies)] if u == 0 else []
            }
        elif primitive == "gather_and_broadcast":
            arguments = {"item": word if neighbors else None}
        elif primitive == "aggregation":
            values = {(v, tag): self._value(u, v) for v, tag in self._groups(u) if payload}
            arguments = {"function": function, "values": values, "max_targets": self._max_tags * self._copies}
        elif primitive in WITH_MANY_GROUPS:
            # Both ends of an edge see one weight, so each is the source of the groups that the other joins.
            tags = [tag for _, tag in self._groups(u) if self._pick("sends", u + tag, 4)]
            arguments = {
                "groups": self._groups(u),
                "payloads": {tag: self._value(u, tag) for tag in tags if payload},
            }
            if primitive == "multicast_many":
                arguments["max_groups"] = self._max_degree * self._copies
            else:
                arguments |= {"function": function, "max_targets": 4, "mapping": key_by_parities}
        elif primitive == "identification":
            playing = self._pick("plays", u, 2) == 0
            arguments = {"learning": not playing, "plays_for": list(neighbors) if playing else None}
            # So few trials that peeling is needed, and is sometimes stuck.
            arguments["hashes"] = 1 + self._pick("hashes", 0, 3)
            arguments["trials"] = 1 + self._pick("trials", 0, 2 * self._max_degree + 2)
        elif primitive != "barrier":
            # Either each node joins for itself, or the smaller end of an edge enrols both.
            joined = [v for v in neighbors if v > u or self._pick("enrols", 0, 2)]
            enrolled = [] if self._pick("enrols", 0, 2) else [(u, v) for v in joined]
            arguments = {"sources": joined, "on_behalf": enrolled}
            if primitive == "multi_aggregation":
                arguments |= {"function": function, "payload": payload, "mapping": tag_with_source}
            else:
                arguments |= {"payload": word, "max_groups": self._max_degree}
        return Call(self._delay(primitive, u), arguments)
