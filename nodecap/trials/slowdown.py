"""A variant's costs beside the reference's on the same case."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from nodecap.cases.case import Case
from nodecap.trials.trial import Trial
from reference.model.randomness import fresh_seed
from reference.model.violation import Violation

# Calls of primitives only hint at rounds, so they must exceed the limit by this factor.
MARGINS = {"rounds": 1.0, "messages": 1.0, "calls": 1.5}

# With other coins, either side may simply be lucky. So the ratio must hold with fresh seeds, within this
# effort.
MOST_SEEDS = 12
EFFORT_FOR_SEEDS = 30_000


def ratios(own: Mapping[str, int], reference: Mapping[str, int]) -> dict[str, float]:
    return {
        name: own[name] / max(1, reference[name]) for name in MARGINS if name in own and name in reference
    }


def slowdown(
    case: Case,
    trial: Trial,
    limit: float,
    run: Callable[[Case], Trial],
    run_reference: Callable[[Case], Trial],
) -> Trial:
    """The trial, with a finding if the variant costs more than `limit` times what the reference does."""

    def excesses(own: Mapping[str, int], reference: Mapping[str, int]) -> list[str]:
        return [name for name, ratio in ratios(own, reference).items() if ratio > limit * MARGINS[name]]

    reference = run_reference(case)
    effort = trial.effort + reference.effort
    names = [] if reference.finding else excesses(trial.costs, reference.costs)
    totals: tuple[Counter[str], Counter[str]] = Counter(), Counter()
    seeds = min(MOST_SEEDS, EFFORT_FOR_SEEDS // max(1, effort))
    for number in range(seeds):
        if not names:
            break
        fresh = replace(case, seed=fresh_seed(case.seed, number), coins=())
        for total, again in zip(totals, (run(fresh), run_reference(fresh)), strict=True):
            total.update(again.costs)
            effort += again.effort
        names = [name for name in excesses(*totals) if name in names]
    if not names:
        return replace(trial, effort=effort)
    name, own = names[0], trial.costs
    what = "calls of primitives" if name == "calls" else name
    reason = (
        f"{own[name]:,} {what} are {ratios(own, reference.costs)[name]:.1f} times the reference's "
        f"{reference.costs[name]:,}, and the limit is {limit:g} times"
    )
    evidence = {"costs": dict(own), "reference_costs": dict(reference.costs)}
    return replace(trial, effort=effort, finding=Violation("cost.slowdown", reason, evidence=evidence))
