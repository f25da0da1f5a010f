"""A primitive's calls and results as JSON, as docs/wire.md has them, and what the reference gives."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from invariants.answer_form import MalformedAnswer
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.primitives import first_difference
from invariants.rounds import primitive_terms
from nodecap.base.big_integers import ADVICE, rounded
from nodecap.base.letters import Letter
from nodecap.cases.case import Case
from nodecap.cases.workloads import primitive_instance
from nodecap.oracle.protocol import AsJson
from nodecap.variants.runner import JUDGES
from proofs_checks.calls import FUNCTIONS, MAPPINGS, WITH_MANY_GROUPS, Call, make_call
from reference.algorithms.among_strangers import with_stand_ins
from reference.algorithms.edge_ids import arc_id
from reference.algorithms.peeling import peel, sketch_of
from reference.model.events import PrimitiveEnded, Released
from reference.model.graph import Graph, log_n
from reference.model.network import Round
from reference.model.node import Node
from reference.model.parameters import Parameters
from reference.model.randomness import coin
from reference.model.violation import Violation
from reference.primitives.shared_randomness import share_randomness

Json = Any

# The check that judges each primitive's results.
CHECKS = {
    "barrier": "barrier.release",
    "aggregate_and_broadcast": "aggregate-and-broadcast.fold",
    "broadcast": "broadcast.delivery",
    "gather_and_broadcast": "gather.delivery",
    "aggregation": "aggregation.fold",
    "tree_setup": "multicast.delivery",
    "multicast": "multicast.delivery",
    "multi_aggregation": "multi-aggregation.fold",
    "multicast_many": "multicast.delivery",
    "multi_aggregation_many": "multi-aggregation.fold",
    "identification": "identification.red-edges",
    "peeling": "identification.red-edges",
}
_PAIRS = "gather_and_broadcast", "aggregation", "tree_setup", "multicast", *WITH_MANY_GROUPS
_PEELED = "identification", "peeling"


def calls_of(primitive: str, case: Case) -> list[Json]:
    """By id. The seed picks one of the calls that `fuzz` would make."""
    by_node = primitive_instance(primitive, case, with_a_wide_call=True).calls
    calls = [own[coin(case.seed, "which call", 0) % len(own)] for own in by_node]
    adjacency = Graph(case.n, case.edges).adjacency
    if primitive == "peeling":
        return [_sketches(u, adjacency[u], calls, case.seed) for u in range(case.n)]
    written = []
    for call, neighbors in zip(calls, adjacency, strict=True):
        arguments = {name: value for name, value in call.arguments.items() if name != "mapping"}
        if "function" in arguments:
            arguments["function"] = arguments["function"].name
        if "values" in arguments:
            arguments["values"] = [(*group, value) for group, value in arguments["values"].items()]
        if "payloads" in arguments:
            arguments["payloads"] = list(arguments["payloads"].items())
        if primitive == "identification":
            arguments["neighbors"] = list(neighbors)
        written.append({"delay": call.delay, **arguments})
    return written


def _sketches(u: int, neighbors: Mapping[int, int], calls: Sequence[Call], seed: int) -> Json:
    hashes, trials = (calls[u].arguments[name] for name in ("hashes", "trials"))
    arcs = {arc_id(u, v, log_n(len(calls))): v for v in neighbors}
    trials_of = {arc: sorted({coin(seed, "trial", arc, j) % trials for j in range(hashes)}) for arc in arcs}
    blue = [arc for arc, v in arcs.items() if calls[v].arguments["plays_for"] is not None]
    own, blue_rows = (
        sorted((trial, *cell) for trial, cell in sketch_of(some, trials_of.__getitem__).items())
        for some in (arcs, blue)
    )
    return {"trials": list(trials_of.items()), "own_sketch": own, "blue_sketch": blue_rows}


def read_call(primitive: str, written: Json) -> Call:
    def value(words: Json) -> Any:
        return None if words is None else tuple(words)

    readers: dict[str, Any] = {
        "function": {function.name: function for function in FUNCTIONS}.__getitem__,
        "values": lambda rows: {(target, tag): tuple(words) for target, tag, words in rows},
        "payloads": lambda pairs: {tag: tuple(words) for tag, words in pairs},
        "items": lambda items: list(map(tuple, items)),
        "on_behalf": lambda pairs: list(map(tuple, pairs)),
        **dict.fromkeys(("value", "item", "payload"), value),
    }
    arguments = {name: readers[name](given) if name in readers else given for name, given in written.items()}
    arguments.pop("neighbors", None)
    if primitive in MAPPINGS:
        arguments["mapping"] = MAPPINGS[primitive]
    return Call(arguments.pop("delay"), arguments)


def as_lists(value: Any) -> Json:
    if isinstance(value, Mapping | frozenset):
        value = sorted(value.items() if isinstance(value, Mapping) else value)
    return list(map(as_lists, value)) if isinstance(value, tuple | list) else value


@dataclass
class Expected:
    """`terms` is what the primitives' theorems have in their O(·). Contracts give only the `results`."""

    results: list[Json] = field(default_factory=list)
    letters: dict[int, Counter[Letter]] = field(default_factory=dict)  # by round
    rounds: int = 0
    terms: float = 0


def expected_of(
    primitive: str, calls: Sequence[Json], seed: int, parameters: Parameters, engine: str
) -> Expected:
    """Raises `Violation` if the reference fails."""
    expected = Expected()
    if primitive == "peeling":
        for call in calls:
            own, blue = (
                {trial: tuple(cell) for trial, *cell in call[name]} for name in ("own_sketch", "blue_sketch")
            )
            red, complete = peel(own, blue, dict(call["trials"]).__getitem__)
            expected.results.append([sorted(red), complete])
        return expected

    async def program(node: Node) -> object:
        if primitive == "shared_randomness":
            shared = await share_randomness(node)
            first, second = await shared.hash_functions(node, 2)
            return shared.key, first(0), second(7)
        result = await make_call(primitive, node, read_call(primitive, calls[node.id]))
        return node.round if primitive == "barrier" else result

    def observe(round: Round) -> None:
        if round.mail:
            expected.letters[round.number] = letters_of(round)
        for kind, reports in round.reports.items():
            if issubclass(kind, PrimitiveEnded) and (kind is not Released or primitive == "barrier"):
                expected.terms += primitive_terms(instance, [event for _, event in reports[: instance.n]])

    if engine == "contracts":  # The results do not depend on whom a node knows.
        parameters = replace(parameters, knowledge="all")
    edges = [(u, v, 1) for u, call in enumerate(calls) for v in call.get("neighbors", ()) if u < v]
    budget = 10**6 + max((call.get("delay", 0) for call in calls), default=0)
    instance = Instance(Graph(len(calls), edges), replace(parameters, round_budget=budget))
    judgement, spent = JUDGES[engine](
        None, instance, program, seed, observers=[observe], replacements=with_stand_ins({}, parameters)
    )
    if judgement.violation:
        raise judgement.violation
    expected.results, expected.rounds = as_lists(judgement.outputs), getattr(spent, "rounds", 0)
    return expected


def letters_of(round: Round) -> Counter[Letter]:
    return Counter(Letter.of(to, m) for to, m in round.sent())


def fault_in(
    primitive: str, calls: Sequence[Json], results: Sequence[Json], expected: Expected
) -> Violation | None:
    """The contract decides every result but the barrier's, and a right run gives `expected`."""
    witness: Witness | None
    if primitive == "barrier":
        witness = _early_or_apart(calls, results)
    else:
        given = [_in_order(primitive, result) for result in results]
        witness = first_difference(map(AsJson.of, given), map(AsJson.of, expected.results))
        if witness and rounded(given) == rounded(expected.results) and given != expected.results:
            witness = Witness(f"{witness.reason}; {ADVICE}", witness.nodes)
    return Violation(CHECKS[primitive], witness.reason, witness.nodes) if witness else None


def _in_order(primitive: str, result: Json) -> Json:
    try:
        if primitive in _PAIRS and isinstance(result, list | dict):
            return (
                sorted(result)
                if isinstance(result, list)
                else sorted([int(key), v] for key, v in result.items())
            )
        if primitive in _PEELED and isinstance(result, list) and isinstance(result[0], list):
            return [sorted(result[0]), *result[1:]]
    except (TypeError, ValueError, IndexError):
        pass  # It then differs from what is expected, and is quoted as it is.
    return result


def _early_or_apart(calls: Sequence[Json], rounds: Sequence[Json]) -> Witness | None:
    last = max(range(len(calls)), key=lambda v: calls[v]["delay"], default=0)
    for u, round in enumerate(rounds):
        if type(round) is not int or round != rounds[0]:
            return Witness(
                f"node {u} leaves the barrier in round {round!r:.40}, and node 0 in round {rounds[0]!r:.40}",
                [u, 0],
            )
        if round <= calls[last]["delay"]:
            return Witness(
                f"node {u} leaves the barrier in round {round}, before node {last} has come", [u, last]
            )
    return None


def results_in(answer: Json, n: int) -> list[Json]:
    """A list by id, or an object with the ids as its keys."""
    if isinstance(answer, dict) and set(answer) == set(map(str, range(n))):
        return [answer[str(u)] for u in range(n)]
    if not isinstance(answer, list) or len(answer) != n:
        raise MalformedAnswer(f"expected a list of {n} results, not {answer!r:.60}")
    return answer
