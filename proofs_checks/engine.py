"""The contracts engine: a network on which each primitive is computed at once from all nodes' calls.

Direct messages travel as ever. A primitive takes one step of the clock, so the clock counts no rounds.
"""

from collections import Counter, namedtuple
from collections.abc import Callable, Collection, Generator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from inspect import signature
from operator import attrgetter
from types import coroutine
from typing import Any, NoReturn, cast

from invariants import contracts, preconditions
from invariants.contracts import Contract
from invariants.findings import Check, Witness
from invariants.instance import Instance
from invariants.judge import Judgement, judge_run
from invariants.problems import Specified
from invariants.values import require_values_that_fit
from reference.model.errors import InputError
from reference.model.events import Event, Membership, PhaseEnded, PrimitiveEnded
from reference.model.graph import Graph
from reference.model.network import Network
from reference.model.node import Node, Output, Program, Setting, Wait
from reference.model.port import Port
from reference.model.violation import Violation
from reference.primitives.aggregate_and_broadcast import run_aggregate_and_broadcast, run_barrier
from reference.primitives.aggregation import run_aggregation
from reference.primitives.broadcast import run_broadcast
from reference.primitives.gather import run_gather
from reference.primitives.many_groups import run_multi_aggregation_many, run_multicast_many
from reference.primitives.multi_aggregation import run_multi_aggregation
from reference.primitives.multicast import run_multicast
from reference.primitives.shared_randomness import SharedRandomness
from reference.primitives.trees import MulticastTrees, run_tree_setup


@dataclass
class Work:
    """What a run on contracts did: the `calls` of each primitive, and each problem's `phases`."""

    calls: Counter[str] = field(default_factory=Counter)
    phases: Counter[str] = field(default_factory=Counter)
    direct_messages: int = 0


class _Primitive:
    """A contract, and the form in which it sees the arguments of its `step`.

    Some protocols draw a hash function to place their packets. So must we, or all later ones would be others.
    """

    def __init__(self, step: Callable[..., Any], contract: Contract, draws: bool = False) -> None:
        self.step, self.contract, self.draws = step, contract, draws
        names = list(signature(step).parameters)[1:]
        of_trees = {name: property(attrgetter(f"trees.{name}")) for name in ("joined", "shared")}
        members = {"__slots__": (), **(of_trees if "trees" in names else {})}
        self.call: Callable[[Any], Any] = partial(
            tuple.__new__, type("Call", (cast(Any, namedtuple)("Call", names),), members)
        )


_PRIMITIVES = (
    _Primitive(run_barrier, contracts.BARRIER),
    _Primitive(run_aggregate_and_broadcast, contracts.AGGREGATE_AND_BROADCAST),
    _Primitive(run_broadcast, contracts.BROADCAST),
    _Primitive(run_gather, contracts.GATHER),
    _Primitive(run_aggregation, contracts.AGGREGATION, draws=True),
    _Primitive(run_tree_setup, contracts.TREE_SETUP, draws=True),
    _Primitive(run_multicast, contracts.MULTICAST),
    _Primitive(run_multi_aggregation, contracts.MULTI_AGGREGATION, draws=True),
    _Primitive(run_multicast_many, contracts.MANY_MULTICASTS),
    _Primitive(run_multi_aggregation_many, contracts.MANY_AGGREGATIONS, draws=True),
)


class _NotBuilt(dict[Any, Any]):
    """The inside of a family of trees. One object stands for it at all nodes."""

    def __init__(self, name: str) -> None:
        self.name = name

    def get(self, *arguments: object) -> NoReturn:
        raise LookupError("the contracts engine builds no trees; use the network for this program")

    __missing__ = get


def trees_of(graph: Graph) -> list[MulticastTrees]:
    """By id, what `broadcast_trees` would give on this engine."""
    inside = _NotBuilt("the graph")
    joined = [[Membership(v, u) for v in neighbors] for u, neighbors in enumerate(graph.adjacency)]
    return [MulticastTrees(SharedRandomness(0), own, int, inside, inside) for own in joined]


class _OtherNodes:
    """What a caller waits for. No mail wakes it."""

    def __init__(self, contract: Contract) -> None:
        self._name = contract.name

    def __contains__(self, kind: object) -> bool:
        return False

    def __str__(self) -> str:
        return f"the other nodes to call {self._name}"


_NO_ACCOUNT: Any = nullcontext()


class QuietNode(Node):
    """No protocol runs, so a primitive has no costs, and nothing to report."""

    __slots__ = ()

    def __init__(self, port: Port, weights: Mapping[int, int], setting: Setting, *others: Any) -> None:
        super().__init__(port, weights, setting, *others)
        self._replacements = cast(Any, setting.replacements)  # For speed only: one copy stays in the cache.

    def emit(self, event: Event) -> None:
        if not isinstance(event, PrimitiveEnded):
            super().emit(event)

    def primitive(self, name: str) -> Any:
        return _NO_ACCOUNT


class ContractEngine(Network[Output]):
    node_type = QuietNode

    def __init__(
        self,
        graph: Graph,
        setting: Setting,
        *others: Any,
        work: Work | None = None,
        skip: Collection[str] = (),
        fired: set[str] | None = None,
    ) -> None:
        """`fired` gets the names of the preconditions that had something to judge."""
        self._work, self._skip = work or Work(), skip
        self._fired = set() if fired is None else fired
        # For speed only: a pseudorandom function that nobody keeps is drawn by counting it.
        self._drawing_is_free = setting.parameters.hash_family == "pseudorandom"
        self._callers: list[Any] = [None] * graph.n  # each one's primitive
        self.arguments: list[Any] = [None] * graph.n  # of each one's latest call
        self._results: Sequence[Any] = ()
        stand_ins = {primitive.step: self._stand_in(primitive) for primitive in _PRIMITIVES}
        super().__init__(graph, replace(setting, replacements={**setting.replacements, **stand_ins}), *others)

    def _stand_in(self, primitive: _Primitive) -> Callable[..., Any]:
        callers, all_arguments = self._callers, self.arguments
        wait: Wait = _OtherNodes(primitive.contract), None
        builds_trees = primitive.contract is contracts.TREE_SETUP

        @coroutine
        def meet(node: Node, *arguments: Any) -> Generator[Wait, int, Any]:
            callers[node.id], all_arguments[node.id] = primitive, arguments
            node.round = yield wait
            return self._results[node.id]

        async def meet_and_draw(node: Node, *arguments: Any) -> Any:
            result, call = await meet(node, *arguments), primitive.call(arguments)
            [placement] = await call.shared.hash_functions(node, 1)
            return (
                MulticastTrees(call.shared, call.joined, placement, result, result)
                if builds_trees
                else result
            )

        return meet_and_draw if builds_trees or (primitive.draws and not self._drawing_is_free) else meet

    def _compute(self) -> None:
        early = [id for id, caller in enumerate(self._callers) if caller] if any(self._callers) else []
        super()._compute()
        if ended := self._post.reports.get(PhaseEnded):
            self._work.phases.update(event.problem for id, event in ended if id == 0)
        if all(self._callers):
            self._answer(early)
            self._callers[:] = [None] * self._graph.n
            self._scheduler.due.update(range(self._graph.n))

    def _answer(self, early: Sequence[int]) -> None:
        """`early` are those who called before this step of the clock."""
        primitive, n = self._callers[0], self._graph.n
        if self._callers.count(primitive) < n:
            names = [caller.contract.name for caller in self._callers]
            self._require("primitive.same-call", preconditions.alike("call the primitives", names))
        contract, calls = primitive.contract, list(map(primitive.call, self.arguments))
        self._require("primitive.same-call", preconditions.same_arguments(contract, calls))
        if contract.common_start:
            self._require("primitive.common-start", preconditions.none_early(contract, early, n))
        try:
            inputs = contract.inputs(calls)
            require_values_that_fit(contract, calls, inputs, self.stats.message_bits)
            inboxes = contract.inboxes_of(calls, inputs)
        except Violation:
            raise
        except Exception as error:  # in the program's own function or mapping
            self._scheduler.blame(0, error)
            raise
        if contract.load_bound:
            self._require(
                "primitive.load-bound", preconditions.load_bound(contract, calls, list(map(len, inboxes)))
            )
        if contract.aggregates and hasattr(calls[0], "joined"):
            self._require("primitive.repeated-member", preconditions.repeated_member(contract, calls))
        self._results = list(map(contract.result, inboxes))
        self._work.calls[contract.name] += 1
        if contract is contracts.TREE_SETUP:
            self._results = [_NotBuilt(f"set-up {self._work.calls[contract.name]}")] * n
        elif primitive.draws and self._drawing_is_free:
            for call in calls:
                call.shared.drawn += 1

    def _require(self, check: str, witness: Witness | None) -> None:
        if check not in self._skip:
            self._fired.add(check)
            if witness:
                raise Violation(check, witness.reason, witness.nodes)


def judge_on_contracts(
    problem: Specified | None,
    instance: Instance,
    program: Program[Any],
    seed: int = 0,
    *,
    skip: Collection[str] = (),
    **options: Any,
) -> tuple[Judgement, Work]:
    """`judge_run`, with no check and no figure of what did not run."""
    if instance.parameters.knowledge == "contacts":
        raise InputError(
            "whom a node knows depends on every message, so knowledge=contacts needs the network"
        )
    for step in options.get("replacements") or ():
        if step.__module__.startswith("reference.primitives"):
            raise InputError("the contracts engine runs no primitive, so none of their steps can be replaced")
    work, fired = Work(), set[str]()
    engine = partial(ContractEngine[Any], work=work, skip=skip, fired=fired)
    judgement, stats = judge_run(
        problem, instance, program, seed, skip={*skip, "rounds.theorem"}, engine=engine, **options
    )
    judgement.checks += map(Check, sorted(fired - {check.name for check in judgement.checks}))
    for check in judgement.checks:
        if check.witness:
            check.witness.round = None
    work.direct_messages = stats.messages + stats.local_messages
    return judgement, work
