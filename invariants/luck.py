"""Bad luck does not repeat. A failure of the reference that could be bad luck is tried with fresh seeds."""

from collections.abc import Callable

from invariants.findings import Verdict
from invariants.instance import Instance
from invariants.judge import verdict_on_reference
from reference.model.parameters import Parameters
from reference.model.randomness import fresh_seed
from reference.model.violation import Violation

FRESH_SEEDS = 16

_SECOND_STEP = {"identification_constant", "second_step_hashes", "second_step_trials"}


def is_invited(violation: Violation, instance: Instance) -> bool:
    """Whether it is a collision that the chosen constants make likely, so that a repeat shows nothing."""
    parameters = instance.parameters
    if violation.check == "mst.sketch-collision":
        return parameters.parity_trials(instance.n) < Parameters().parity_trials(instance.n)
    return violation.check == "identification.second-step" and not _SECOND_STEP.isdisjoint(
        parameters.changed()
    )


def verdict_after_fresh_seeds(
    violation: Violation | None, instance: Instance, seed: int, fails: Callable[[int], bool], dropped: int = 0
) -> Verdict:
    """`fails` runs the same input with another seed. The violation's evidence gets what came of it."""
    verdict = verdict_on_reference(violation, instance.parameters, dropped)
    if violation is None or verdict != "unlucky" or is_invited(violation, instance):
        return verdict
    for number in range(FRESH_SEEDS):
        fresh = fresh_seed(seed, number)
        if fails(fresh):
            violation.evidence["repeats"] = f"with the seed {fresh}"
            return "violated"
    violation.evidence["fresh_seeds_passed"] = FRESH_SEEDS
    return "unlucky"


def remark_on_luck(violation: Violation, verdict: str) -> str | None:
    evidence = violation.evidence
    if "repeats" in evidence:
        return f"this is no bad luck, as it fails again {evidence['repeats']}"
    if verdict != "unlucky":
        return None
    passed = evidence.get("fresh_seeds_passed")
    cause = f"{passed} fresh seeds passed" if passed else "the constants that were set make it likelier"
    return f"the paper allows this event with small probability, and {cause}"
