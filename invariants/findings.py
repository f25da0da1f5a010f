"""What a checker returns, and what a judgement is made of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from reference.model.violation import Violation

Verdict = Literal["ok", "violated", "unlucky"]


@dataclass(frozen=True)
class Witness:
    """Why a check fails. The `check` of a `Problem` may return one, and the page then marks its `nodes`.

    `reason` is a sentence. `evidence` has further facts by name, which the finding has as "details".

    >>> async def program(node):
    ...     return node.id
    >>> problem = nodecap.Problem("zeros", program, lambda graph, answer: nodecap.Witness("not 0", [1, 2]))
    >>> nodecap.solve(problem, nx.path_graph(3)).violation.nodes
    (1, 2)
    """

    reason: str
    nodes: Sequence[int] = ()
    evidence: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Measure:
    """A quantity that must not exceed its limit. If that is `certain`, no coin can excuse an excess."""

    quantity: str
    value: int
    limit: int
    nodes: Sequence[int] = ()
    certain: bool = False

    @property
    def share(self) -> float:
        return self.value / max(1, self.limit)

    def witness(self) -> Witness | None:
        if self.value <= self.limit:
            return None
        reason = f"{self.quantity} is {self.value}; the limit is {self.limit}"
        evidence = {"value": self.value, "limit": self.limit}
        return Witness(reason, self.nodes, evidence | {"certain": True} if self.certain else evidence)


Finding = Witness | Measure | None


@dataclass
class Check:
    """How the check of this `name` fared. `skip` takes these names.

    `witness` is the `Violation`, or None if it is `ok`. For a bound, `closest` has the `value` that came
    nearest to its `limit`.

    >>> [(check.name, check.ok) for check in nodecap.check("mis", nx.path_graph(3), [0]).checks]
    [('mis.independent', True), ('mis.maximal', False)]
    """

    name: str
    witness: Violation | None = None
    closest: Measure | None = None

    @property
    def ok(self) -> bool:
        return self.witness is None


def first_violation(checks: Iterable[Check]) -> Violation | None:
    return next((check.witness for check in checks if check.witness), None)


def amended(finding: Violation, remark: str = "", **evidence: object) -> Violation:
    reason = f"{finding.reason}; {remark}" if remark else finding.reason
    return Violation(finding.check, reason, finding.nodes, finding.round, {**finding.evidence, **evidence})
