"""One small run tells how costly a variant is, and whether it suits the contracts engine."""

from dataclasses import replace

from nodecap.cases import plan
from nodecap.cases.case import Case
from nodecap.cases.making import Making
from nodecap.fuzzing.campaign import with_what_it_needs
from nodecap.trials.variant_subject import VariantSubject
from nodecap.trials.variant_trials import VariantTrials

WHEEL = Case(12, [(0, v, v) for v in range(1, 12)] + [(v - 1, v, 1) for v in range(2, 12)])

# The most messages on the wheel at which a pace is still kept up.
BRISK_MESSAGES, STEADY_MESSAGES = 700, 8_000

SECOND_STEP = {"help_high_degree_nodes", "help_low_degree_nodes"}


def making_for(subject: VariantSubject, trials: VariantTrials, tries_contracts: bool) -> Making:
    problem = subject.variant.plain.problem
    is_weighed = problem is None or problem.has_a_weight
    if trials.host.facts:
        return Making(plan.AT_ONCE, is_weighed=is_weighed)
    wheel = with_what_it_needs(subject, WHEEL)
    trial = trials(wheel, "impatient")
    messages = trial.costs.get("messages", 0)
    is_slow = messages >= STEADY_MESSAGES
    # A run that was stopped says little about the cost.
    pace = (
        plan.SLOW
        if is_slow
        else plan.BRISK
        if messages < BRISK_MESSAGES and not trial.finding
        else plan.STEADY
    )
    if problem is None:
        pace = plan.OF_A_PRIMITIVE
    elif tries_contracts and subject.variant.runs_on_contracts:
        other = trials(replace(wheel, engine="contracts"), "impatient")
        if other.costs.get("calls") and (trial.finding or not other.finding):
            pace = plan.SLOW_ON_BOTH if is_slow else plan.STEADY_ON_BOTH
    trials.close()
    return Making(
        replace(pace, second_step=not SECOND_STEP.isdisjoint(subject.variant.steps)),
        vary_constants=True,
        is_a_primitive=problem is None,
        is_weighed=is_weighed,
        has_its_own_bound=bool(problem and problem.rounds and not problem.is_the_papers),
    )
