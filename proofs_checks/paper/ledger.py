"""Every claim, and how one is decided."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from proofs_checks.paper import errata, exhaustive, k_machine, models, smt, statistical, verified
from proofs_checks.paper.analysis.conditions import CONDITIONS, Condition
from proofs_checks.paper.analysis.derivation import Derived
from proofs_checks.paper.analysis.differences import DIFFERENCES
from proofs_checks.paper.analysis.facts import FACTS
from proofs_checks.paper.claim import Claim, Depth, Outcome, Refuted, Undecided
from proofs_checks.paper.statistical import remarks
from proofs_checks.solvers import interruptible
from reference.model.errors import InputError
from reference.model.violation import Violation

LEDGER: Sequence[Claim] = (
    *statistical.CLAIMS,
    *k_machine.CLAIMS,
    *remarks.CLAIMS,
    *models.CLAIMS,
    *smt.CLAIMS,
    *verified.CLAIMS,
    *exhaustive.CLAIMS,
    *errata.CLAIMS,
)

# By id, the words of each premise that is no entry.
TAKEN_FOR_GRANTED: Mapping[str, str] = FACTS | {
    id: words
    for claim in LEDGER
    if isinstance(claim.check, Derived)
    for id, words in claim.check.derivation.words.items()
}


def select(names: Sequence[str], premises: bool = False) -> list[Claim]:
    """The claims with these ids or LaTeX labels, or all if there are none, and then their `premises`."""
    known = {name for claim in LEDGER for name in (claim.id, claim.label)}
    for name in names:
        if name not in known:
            raise InputError(f"no claim has the id or label {name!r:.60}; `nodecap prove --list` shows them")
    chosen = [claim for claim in LEDGER if not names or claim.id in names or claim.label in names]
    below = foundation(chosen).difference(claim.id for claim in chosen) if premises else ()
    return chosen + [claim for claim in LEDGER if claim.id in below]


def foundation(claims: Sequence[Claim]) -> set[str]:
    """The ids of all that these claims rest on, directly or not."""
    premises = {claim.id: claim.premises for claim in LEDGER}
    found: set[str] = set()
    pending = [id for claim in claims for id in claim.premises]
    while pending:
        if (id := pending.pop()) not in found:
            found.add(id)
            pending += premises.get(id, ())
    return found


def conditions(claim: Claim) -> list[Condition]:
    """Its own, and those of the entries that it rests on, but for the ones that it discharges."""
    inherited = [conditions(entry) for entry in LEDGER if entry.id in claim.premises]
    return [
        condition
        for condition in CONDITIONS
        if claim.id.removesuffix("-restated") in condition.entries
        or any(condition in of_a_premise for of_a_premise in inherited)
        if set(claim.premises).isdisjoint(condition.discharged_by)
    ]


def _qualified(claim: Claim, outcome: Outcome) -> Outcome:
    """With its conditions in the scope, and with how it differs from the paper's statement."""
    sentences = [outcome.scope]
    if words := [condition.words for condition in conditions(claim)]:
        sentences.append(f"It holds only if {'; '.join(words)}")
    if difference := DIFFERENCES.get(claim.id):
        sentences.append(f"Unlike in the paper, {difference}")
    return replace(outcome, scope=". ".join(sentences))


def on_their_premises(outcomes: Mapping[str, Outcome]) -> dict[str, Outcome]:
    """Nothing counts as derived from an entry that was seen to fail."""
    failed = {id for id, outcome in outcomes.items() if not outcome.holds}
    settled = dict(outcomes)
    for claim in LEDGER:
        is_derived = claim.id in outcomes and outcomes[claim.id].verdict == "derived"
        if is_derived and (lost := sorted(failed & foundation([claim]))):
            settled[claim.id] = Outcome("undecided", f"it rests on what failed: {', '.join(lost)}")
    return settled


def decide(claim: Claim, depth: Depth) -> Outcome:
    try:
        with interruptible():
            return _qualified(claim, claim.check(depth))
    except Undecided as cause:
        return Outcome("undecided", str(cause))
    except (Refuted, Violation) as counterexample:
        return Outcome("refuted", str(counterexample), {"counterexample": str(counterexample)})
    except MemoryError:
        raise
    except Exception as error:
        if "out of memory" in str(error):  # as Z3 says it
            raise MemoryError from None
        # Broken code under test must cost its own verdict, and not those of the other claims.
        return Outcome("undecided", f"the check raised {error!r}")
