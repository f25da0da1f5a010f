"""What `solve`, `check` and `simulate` return."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from invariants.answer_form import Answer
from invariants.findings import Check, Verdict, first_violation
from nodecap.base.showing import Shown, Table
from proofs_checks.engine import Work
from reference.model.costs import Stats
from reference.model.node import Output
from reference.model.violation import Violation
from reference.model.words import counted


@dataclass(frozen=True, repr=False)
class Report(Shown):
    """A verdict with its checks. It is true only if all held.

    Attributes:
        verdict: "ok", "violated" or "unlucky".
        checks: Each `Check` that fired. `violation` is the first failure, if any.
        labels: The label of each id. Witnesses name nodes by id.
        never_fired: The checks that could have applied, and had nothing to judge or were skipped.

    Example:
        >>> nodecap.check("mis", nx.path_graph(3), [1])
        <Report ok, 2 checks held>
    """

    verdict: Verdict
    checks: Sequence[Check]
    labels: Sequence[Hashable]
    never_fired: Sequence[str] = field(default=(), kw_only=True)

    @property
    def ok(self) -> bool:
        return self.verdict == "ok"

    @property
    def violation(self) -> Violation | None:
        return first_violation(self.checks)

    def __bool__(self) -> bool:
        return self.ok

    def _headline(self) -> str:
        return f"{self.verdict}, {self.violation or counted(len(self.checks), 'check') + ' held'}"

    def _tables(self) -> list[Table]:
        return [_checks(self.checks, self.never_fired)]


@dataclass(frozen=True, repr=False)
class Solution(Report):
    """A `Report` on one run of a problem.

    Attributes:
        answer: Over labels, and None if the run was stopped. `summary` has it in a few words.
        weight: The total weight of the answer, for a problem that `has_a_weight`.
        stats: The run's `Stats`, or None unless it ran on the network.
        work: On the contracts engine, its `calls` by primitive, `phases` by problem, and `direct_messages`.
        inputs: Each node's input by its label, if the nodes had any.
        reached: The rare branches that some node took.

    Example:
        >>> nodecap.solve("mst", nx.cycle_graph(4), engine="sequential")
        <Solution mst on 4 nodes: 3 edges, weight 3; ok, 3 checks held>
    """

    problem: str
    seed: int
    nodes: int
    edges: int
    answer: Answer
    weight: float | None
    stats: Stats | None
    reached: frozenset[str]
    inputs: Mapping[Any, Any] = field(default_factory=dict)
    summary: str = ""
    has_a_weight: bool = False
    work: Work | None = None

    def _headline(self) -> str:
        parts = self.summary, _costs(self.stats, self.work), super()._headline()
        return f"{self.problem} on {counted(self.nodes, 'node')}: {'; '.join(filter(None, parts))}"


@dataclass(frozen=True, repr=False)
class Run(Shown, Generic[Output]):
    """What `simulate` gives.

    Attributes:
        outputs: By label. Inside an output, nodes are the ids that the program saw.
        stats, work: As in a `Solution`.
        checks, labels, never_fired: As in a `Report`.

    Example:
        >>> nodecap.simulate(nx.empty_graph(2), nodecap.barrier)
        <Run on 2 nodes: 2 rounds, 2 messages>
    """

    outputs: Mapping[Any, Output]
    stats: Stats | None
    checks: Sequence[Check]
    labels: Sequence[Hashable]
    never_fired: Sequence[str] = ()
    work: Work | None = None

    def _headline(self) -> str:
        return f"on {counted(len(self.labels), 'node')}: {_costs(self.stats, self.work)}"

    def _tables(self) -> list[Table]:
        return [(("node", "output"), self.outputs.items()), _checks(self.checks, self.never_fired)]


def _costs(stats: Stats | None, work: Work | None) -> str:
    if work:
        return f"{counted(work.calls.total(), 'call')}, {counted(work.phases.total(), 'phase')}"
    if not stats:
        return ""
    local = f", {counted(stats.local_messages, 'local message')}" if stats.local_messages else ""
    return f"{counted(stats.rounds, 'round')}, {counted(stats.messages, 'message')}{local}"


def _checks(checks: Sequence[Check], never_fired: Sequence[str]) -> Table:
    rows = [
        (
            c.name,
            c.witness.reason if c.witness else "held",
            f"{c.closest.value:,} of {c.closest.limit:,}" if c.closest else "",
        )
        for c in checks
    ]
    return ("check", "result", "closest approach"), [
        *rows,
        *((name, "never fired", "") for name in never_fired),
    ]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=["violated", "unlucky", "ok"].index)
