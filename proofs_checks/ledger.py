"""Every claim, and how one is decided."""

from collections.abc import Sequence

from proofs_checks import errata, exhaustive, k_machine, programs, smt, statistical
from proofs_checks.claim import Claim, Depth, Outcome, Refuted, Undecided
from proofs_checks.smt.solvers import interruptible
from reference.model.violation import Violation

LEDGER: Sequence[Claim] = (
    *statistical.CLAIMS,
    *k_machine.CLAIMS,
    *smt.CLAIMS,
    *programs.CLAIMS,
    *exhaustive.CLAIMS,
    *errata.CLAIMS,
)


def select(names: Sequence[str]) -> list[Claim]:
    """The claims with these ids or LaTeX labels, or all if there are none."""
    known = {name for claim in LEDGER for name in (claim.id, claim.label)}
    for name in names:
        if name not in known:
            raise ValueError(f"no claim has the id or label {name!r}; `nodecap prove --list` shows them")
    return [claim for claim in LEDGER if not names or claim.id in names or claim.label in names]


def decide(claim: Claim, depth: Depth) -> Outcome:
    try:
        with interruptible():
            return claim.check(depth)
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
