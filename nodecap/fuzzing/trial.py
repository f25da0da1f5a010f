"""What trying one case yields, and what the search needs of the thing it tries."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

from invariants.findings import Measure, Verdict
from invariants.judge import Judgement
from nodecap.fuzzing.case import Case
from nodecap.json_form import answer_json, plain
from reference.model.violation import Violation

# A finding's kind by its check. Every other check is of the kind "violation".
KINDS = {
    "run.crash": "crash",
    "run.hang": "hang",
    "run.deadlock": "deadlock",
    "run.round-budget": "endless run",
    "answer.form": "malformed answer",
    "answer.nodes": "malformed answer",
    "variant.not-repeatable": "not repeatable",
    "variant.shared-state": "shared state",
    "oracle.protocol": "broken protocol",
    "oracle.flood": "flood",
    "oracle.mismatch": "mismatch",
}

# search: look twice where that is cheap. thorough: always, and more often. once: a single run.
# impatient: a single run that counts as a hang much sooner, for shrinking a hang.
Care = Literal["search", "thorough", "once", "impatient"]
IMPATIENCE = 16

DEFAULT_TIMEOUT = 4.0


def kind_of(finding: Violation) -> str:
    return KINDS.get(finding.check, "violation")


@dataclass(frozen=True)
class Trial:
    """`rounds` is None where no network ran. `earlier` is what the finding needs as `Case.earlier`."""

    finding: Violation | None = None
    rounds: int | None = None
    messages: int = 0
    closest: Mapping[str, Measure] = field(default_factory=dict)
    reached: frozenset[str] = frozenset()
    reachable: frozenset[str] = frozenset()
    earlier: tuple[Case, ...] = ()
    compared_phases: bool | None = None  # None where no reference answer is demanded

    @classmethod
    def of(cls, judgement: Judgement, **more: Any) -> "Trial":
        finding = judgement.violation
        if finding:
            # Evidence may hold a variant's own objects, which could not leave its process.
            evidence = plain(finding.evidence)
            if judgement.answer is not None:
                evidence["answer"] = answer_json(judgement.answer)
            finding = Violation(finding.check, finding.reason, finding.nodes, finding.round, evidence)
        closest = {check.name: check.closest for check in judgement.checks if check.closest}
        return cls(finding, closest=closest, **more)


class OutOfTime(Exception):
    """The deadline has passed, and the trial has no result."""


class Examine(Protocol):
    def __call__(self, case: Case, care: Care, deadline: float = math.inf) -> Trial:
        """Past the deadline, on the monotonic clock, a trial that may go on long raises `OutOfTime`."""


class Subject(Protocol):
    """What is tried: a Python variant or an outside command. It is pickled to reach a cluster."""

    @property
    def problem(self) -> str: ...

    def opened(self) -> AbstractContextManager[Examine]:
        """Load or start it in this process."""

    def verdict(self, case: Case, finding: Violation) -> Verdict: ...

    def to_json(self, directory: str) -> dict[str, Any]:
        """All that a replay needs besides the case, for a file in `directory`."""

    def replay_arguments(self) -> str:
        """What `nodecap replay` must be told because it could not be saved."""

    def test_call(self) -> str:
        """Python source that asserts that it holds on `case`."""


def optional_arguments(skip: Collection[str], timeout: float) -> list[str]:
    """The end of a `test_call`."""
    return [f"skip={list(skip)}"] * bool(skip) + [f"timeout={timeout}"] * (timeout != DEFAULT_TIMEOUT)


def blame_history(
    history: Sequence[Case], case: Case, finding: Violation, try_afresh: Callable[[Case], Trial]
) -> Trial:
    """Find after how few of the earlier cases this one fails again: the last 1, 2, 4…, or all."""
    for doubling in range((len(history) - 1).bit_length() + 1 if history else 0):
        earlier = tuple(history[-(2**doubling) :])
        trial = try_afresh(replace(case, earlier=earlier))
        if trial.finding:
            return replace(trial, earlier=earlier)
    return Trial(fails_only_sometimes(finding))


def amended(finding: Violation, remark: str = "", **evidence: object) -> Violation:
    reason = f"{finding.reason}; {remark}" if remark else finding.reason
    return Violation(finding.check, reason, finding.nodes, finding.round, {**finding.evidence, **evidence})


def fails_only_sometimes(finding: Violation) -> Violation:
    reason = f"the same input fails only sometimes, with {finding}"
    return Violation("variant.not-repeatable", reason, finding.nodes, None, finding.evidence)
