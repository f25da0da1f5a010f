"""Each primitive on the network with its values unknown, held to the contract that every proof assumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

from invariants.instance import Instance
from invariants.judge import judge_run
from proofs_checks.calls import COMMON_START, FUNCTIONS, Call, key_by_parities, make_call
from proofs_checks.paper.all_paths import all_paths, with_each
from proofs_checks.paper.claim import Depth, Outcome, Refuted, presuppose
from proofs_checks.small.exploring import Explorer
from proofs_checks.small.numbers import unknown, value_of
from proofs_checks.small.path import Path
from reference.model.aggregates import MAX, MIN, AggregateFunction
from reference.model.graph import Graph
from reference.model.message import Payload

BITS = 32

# Up to the first n, every set of nodes has values. Up to the second, all nodes have.
SIZES: Mapping[Depth, tuple[int, int]] = {"quick": (4, 9), "deep": (5, 17)}

# By id, the value of each node that has one.
Values = Mapping[int, Payload]


class Calls(NamedTuple):
    """The calls of a primitive that are tried, with the `check` that holds its results to the contract.

    `arguments(u, n, values)` are those of node u, but for the function.
    """

    code: str
    section: str
    check: str
    words: str
    arguments: Callable[[int, int, Values], dict[str, Any]]
    aggregates: bool = False


def _in_all_groups(u: int, n: int, values: Values) -> dict[str, Any]:
    return {"sources": range(n), "on_behalf": [], "payload": values.get(u)}


def _enrolled_twice(u: int, n: int, values: Values) -> dict[str, Any]:
    """A multicast takes another way once a node has enrolled two others."""
    again = list(product(range(n), repeat=2)) if u == 0 and n % 2 else []
    return _in_all_groups(u, n, values) | {"on_behalf": again, "max_groups": n}


def _with_its_ends(source: int, member: int, payload: Payload) -> Payload:
    return *payload, 2 * source + member


def _with_two_groups(u: int, n: int, values: Values) -> dict[str, Any]:
    payloads = {0: values[u], 1: (~values[u][0],)} if u in values else {}
    return {"groups": list(product(range(n), (0, 1))), "payloads": payloads}


_TWO_GROUPS = "a node sends its value x under the tag 0 and ~x under the tag 1, to all nodes"

CALLS: Mapping[str, Calls] = {
    "aggregate_and_broadcast": Calls(
        "aggregate_and_broadcast",
        "2.2",
        "aggregate-and-broadcast.fold",
        "a node gives its value",
        lambda u, n, values: {"value": values.get(u)},
        aggregates=True,
    ),
    "broadcast": Calls(
        "broadcast",
        "2.2",
        "broadcast.delivery",
        "node 0 gives all the values as its items",
        lambda u, n, values: {"items": [] if u else list(values.values())},
    ),
    "gather_and_broadcast": Calls(
        "gather_and_broadcast",
        "4.2",
        "gather.delivery",
        "a node gives its value",
        lambda u, n, values: {"item": values.get(u)},
    ),
    "aggregation": Calls(
        "aggregate",
        "2.2",
        "aggregation.fold",
        "node u gives its value to the group (0, 0), and to the group (n − 1, 1 + u mod 2)",
        lambda u, n, values: {
            "values": {(0, 0): values[u], (n - 1, 1 + u % 2): values[u]} if u in values else {},
            "max_targets": 3,
        },
        aggregates=True,
    ),
    "multicast": Calls(
        "multicast",
        "2.2",
        "multicast.delivery",
        "a node sends its value, in trees from set_up_trees in which all have joined all groups, "
        "and in which at odd n node 0 has enrolled them all again",
        _enrolled_twice,
    ),
    "multi_aggregation": Calls(
        "multi_aggregate",
        "2.2",
        "multi-aggregation.fold",
        "a node sends its value, in trees from set_up_trees in which all have joined all groups, "
        "with a mapping that appends 2·source + member",
        lambda u, n, values: _in_all_groups(u, n, values) | {"mapping": _with_its_ends},
        aggregates=True,
    ),
    "multicast_many": Calls(
        "multicast_many",
        "2.2",
        "multicast.delivery",
        _TWO_GROUPS,
        lambda u, n, values: _with_two_groups(u, n, values) | {"max_groups": 2 * n},
    ),
    "multi_aggregation_many": Calls(
        "multi_aggregate_many",
        "2.2",
        "multi-aggregation.fold",
        f"{_TWO_GROUPS}, with a mapping to four keys by the parities of the tag and of source + member",
        lambda u, n, values: _with_two_groups(u, n, values) | {"max_targets": 4, "mapping": key_by_parities},
        aggregates=True,
    ),
}


class _Layout(NamedTuple):
    """A call without its values, which the `givers` have."""

    primitive: str
    n: int
    givers: Sequence[int]
    function: AggregateFunction | None

    def values_on(self, path: Path) -> Values:
        half = 2 ** (BITS - 1)
        return {u: (unknown(path, "value", u, -half, half - 1, usual=u),) for u in self.givers}

    def call_of(self, u: int, values: Values) -> Call:
        arguments = CALLS[self.primitive].arguments(u, self.n, values)
        if self.function:
            arguments["function"] = self.function
        return Call(0 if self.primitive in COMMON_START else u % 2, arguments)

    def run(self, values: Values) -> list[object]:
        judgement, stats = judge_run(
            None,
            Instance(Graph(self.n, [])),
            lambda node: make_call(self.primitive, node, self.call_of(node.id, values)),
        )
        if judgement.violation:
            plain = with_each(value_of, values)
            presuppose(
                all(type(number) is int for (number,) in values.values()),
                f"on {plain}, only a run with unknown numbers fails: {judgement.violation}",
            )
            function = f" and {self.function.name}" if self.function else ""
            raise Refuted(f"with n = {self.n}, the values {plain}{function}: {judgement.violation}")
        check = CALLS[self.primitive].check
        presuppose(any(made.name == check for made in judgement.checks), f"a run was not held to {check}")
        return [list(judgement.outputs), stats.rounds, stats.messages]


def _layouts(primitive: str, any_set: int, largest: int) -> Iterator[_Layout]:
    functions = FUNCTIONS if CALLS[primitive].aggregates else [None]
    for n, function in product(range(1, largest + 1), functions):
        if n <= any_set:
            sets = [givers for size in range(n + 1) for givers in combinations(range(n), size)]
        else:  # Each order of the values that MIN or MAX compares is a run of its own.
            sets = [(0, n - 1) if function in (MIN, MAX) else tuple(range(n))]
        yield from (_Layout(primitive, n, givers, function) for givers in sets)


def keeps_its_contract(primitive: str, depth: Depth) -> Outcome:
    calls, explorer, (any_set, largest) = CALLS[primitive], Explorer(), SIZES[depth]
    layouts = list(_layouts(primitive, any_set, largest))
    paths = sum(1 for layout in layouts for _ in all_paths(explorer, layout.values_on, layout.run))
    clauses = [
        f"all values of one signed number of {BITS} bits, in one call in which {calls.words}",
        f"any set of nodes has values for n up to {any_set}, and all have for n up to {largest}",
    ]
    if calls.aggregates:
        clauses[-1] += (
            f", except that under min and max only the first and the last have from n = {any_set + 1} on"
        )
        clauses.append(f"the functions {', '.join(function.name for function in FUNCTIONS)}")
    if primitive not in COMMON_START:
        clauses.append("nodes with odd ids come a round late")
    clauses.append("the coins of the seed 0, and the default parameters")
    return Outcome("checked", "; ".join(clauses), {"calls": len(layouts), "paths": paths})
