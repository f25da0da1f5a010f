"""What `solve`, `check` and `simulate` return."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from invariants.answer_form import Answer
from invariants.findings import Check, Verdict, first_violation
from reference.model.costs import Stats
from reference.model.node import Output
from reference.model.violation import Violation


@dataclass(frozen=True)
class Report:
    """A verdict with its checks; true only if all held. Witnesses name ids: `labels[id]` is the label.

    `never_fired` names the checks that could have applied, and had nothing to judge or were skipped.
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


@dataclass(frozen=True)
class Solution(Report):
    """`answer` is over labels, and None if the run was stopped.

    `weight` is set for `mst`, and `stats` on the network engine.
    """

    problem: str
    seed: int
    nodes: int
    edges: int
    answer: Answer
    weight: float | None
    stats: Stats | None
    reached: frozenset[str]


@dataclass(frozen=True)
class Run(Generic[Output]):
    """`outputs` is keyed by label. Inside an output, nodes are the ids that the program saw."""

    outputs: Mapping[Any, Output]
    stats: Stats
    checks: Sequence[Check]
    labels: Sequence[Hashable]
    never_fired: Sequence[str] = ()
