"""A trial: all that is done with one case to judge it. That is one run, or several."""

import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from invariants.findings import Measure
from invariants.judge import Judgement
from nodecap.base.big_integers import with_the_longest_in_hex
from nodecap.base.json_form import answer_json, plain
from nodecap.cases.case import Case
from reference.model.randomness import Address
from reference.model.violation import Violation

# A finding's kind by its check. Every other check is of the kind "violation".
KINDS = {
    "run.crash": "crash",
    "run.hang": "hang",
    "run.memory": "out of memory",
    "run.deadlock": "deadlock",
    "run.round-budget": "endless run",
    "answer.form": "malformed answer",
    "answer.nodes": "malformed answer",
    "variant.not-repeatable": "not repeatable",
    "variant.shared-state": "shared state",
    "cost.slowdown": "slowdown",
    "oracle.protocol": "broken protocol",
    "oracle.flood": "flood",
    "oracle.mismatch": "mismatch",
}

# The kinds that only a second look at a case can show.
HIDDEN_STATE = "not repeatable", "shared state"

# The system sends these to a process that has done something wrong. Any other signal has a sender.
_SIGNALS_OF_A_FAULT = {getattr(signal, f"SIG{name}", None) for name in ("SEGV", "BUS", "ABRT", "FPE", "ILL")}

# Making and checking an edge takes as long as so many messages. A trial's `effort` leaves that out.
EFFORT_OF_AN_EDGE = 3


def kind_of(finding: Violation) -> str:
    return KINDS.get(finding.check, "violation")


def exceeds_a_limit(finding: Violation | None) -> bool:
    return finding is not None and finding.check in ("run.hang", "run.memory")


def has_not_finished(finding: Violation) -> bool:
    """It was given up after a long time, and so each further run of its case would take as long."""
    return "given_up_after" in finding.evidence


def may_come_from_outside(finding: Violation | None) -> bool:
    """A suspension, a busy machine or a `kill` looks the same, so it counts only if it happens again."""
    status = finding.evidence.get("status") if finding else None
    if type(status) is not int:
        return exceeds_a_limit(finding)
    number = status - 128 if status > 128 else -status  # A shell adds 128 to the signal that ended its child.
    return number in signal.valid_signals() and number not in _SIGNALS_OF_A_FAULT


class Sample(NamedTuple):
    """With this `word` for its `coin`, the first numbers that a node says differently are `value`."""

    coin: Address
    word: int
    value: tuple[float, ...]


class Overheard(NamedTuple):
    samples: Sequence[Sample] = ()
    effort: int = 0


class CoinUse(NamedTuple):
    """The coins that a run has `drawn`, and the purposes of those that the user's `own` code drew.

    `moduli` has each (shift, modulus) by which that code cut a coin down.
    """

    drawn: Sequence[Address] = ()
    own: frozenset[str] = frozenset()
    moduli: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True)
class Trial:
    """`earlier` is what the finding needs as `Case.earlier`.

    `costs` has `phases`, with `rounds` and `messages` on the network or `calls` on contracts. `effort` is the
    work that it took, as so many messages. `fired` names the checks that were evaluated, and `kinds` the
    kinds of message that were sent.
    """

    finding: Violation | None = None
    costs: Mapping[str, int] = field(default_factory=dict)
    effort: int = 0
    closest: Mapping[str, Measure] = field(default_factory=dict)
    reached: frozenset[str] = frozenset()
    reachable: frozenset[str] = frozenset()
    earlier: tuple[Case, ...] = ()
    compared_phases: bool | None = None  # None where no reference answer is demanded
    fired: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    was_cut_short: bool = False  # by something that did not happen again

    @classmethod
    def of(cls, judgement: Judgement, **more: Any) -> "Trial":
        finding = judgement.violation
        if finding:
            # Evidence may hold a variant's own objects, which could not leave its process.
            evidence = plain(finding.evidence)
            if judgement.answer is not None:
                evidence["answer"] = answer_json(judgement.answer)
            evidence = with_the_longest_in_hex(evidence)
            finding = Violation(finding.check, finding.reason, finding.nodes, finding.round, evidence)
        closest = {check.name: check.closest for check in judgement.checks if check.closest}
        fired = frozenset(check.name for check in judgement.checks)
        return cls(finding, closest=closest, fired=fired, kinds=judgement.kinds, **more)


def fails_only_sometimes(finding: Violation) -> Violation:
    reason = f"the same input fails only sometimes, with {finding}"
    return Violation("variant.not-repeatable", reason, finding.nodes, None, finding.evidence)
