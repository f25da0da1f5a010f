"""One small run tells how costly a variant is, and whether it suits the contracts engine."""

from dataclasses import replace

from nodecap.cases import plan
from nodecap.cases.case import Case
from nodecap.cases.maker import CaseMaker
from nodecap.cases.workloads import Primitive
from nodecap.oracle.candidate import Candidate
from nodecap.processes.sandbox.limits import Overtime
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial
from nodecap.trials.trials import Trials
from nodecap.trials.variant_subject import VariantSubject
from nodecap.trials.variant_trials import VariantTrials
from reference.model.parameters import Parameters

WHEEL = Case(12, [(0, v, v) for v in range(1, 12)] + [(v - 1, v, 1) for v in range(2, 12)])

# The most messages on the wheel at which a pace is still kept up.
BRISK_MESSAGES, STEADY_MESSAGES = 700, 8_000

# Of the cases that go through all sizes, 100 others get as many as this effort buys runs on the wheel.
EFFORT_FOR_ANY_SIZE, MOST_OF_ANY_SIZE = 6_000, 45

SECOND_STEP = {"help_high_degree_nodes", "help_low_degree_nodes"}


def _wheel_for(subject: Subject, given: Parameters | None) -> Case | None:
    """In the model that the program is written for. A problem that is not defined on it gets another case."""
    given = subject.variant.definition.with_its_defaults(given or Parameters())
    model = Parameters(local_links=given.local_links, knowledge=given.knowledge)
    return next(iter(subject.domain.like([replace(WHEEL, parameters=model)])), None)


def case_maker_for(
    subject: VariantSubject, trials: VariantTrials, tries_contracts: bool, parameters: Parameters | None
) -> CaseMaker:
    problem = subject.variant.definition
    numbers = trials.facts.numbers
    if trials.facts.is_a_function:
        return CaseMaker(replace(plan.AT_ONCE, numbers=numbers), is_weighed=problem.has_a_weight)
    wheel = _wheel_for(subject, parameters)
    if wheel is None:
        return CaseMaker(plan.STEADY)
    trial = _gauged(trials, wheel)
    pace = plan.OF_A_PRIMITIVE if isinstance(problem, Primitive) else _pace_of(trial)
    if tries_contracts and subject.variant.runs_on_contracts and wheel.parameters.knowledge == "all":
        other = _gauged(trials, replace(wheel, engine="contracts"))
        if other.costs.get("calls") and (trial.finding or not other.finding):
            pace, trial = plan.SLOW_ON_BOTH if pace is plan.SLOW else plan.STEADY_ON_BOTH, other
    trials.close()
    second_step = not SECOND_STEP.isdisjoint(subject.variant.steps)
    return CaseMaker(
        replace(pace, second_step=second_step, any_size=_share_of_any_size(trial), numbers=numbers),
        vary_constants=True,
        is_a_primitive=isinstance(problem, Primitive),
        is_weighed=problem.has_a_weight,
        has_its_own_bound=bool(problem.rounds and not problem.is_the_papers),
    )


def case_maker_for_a_command(
    candidate: Candidate, trials: Trials, parameters: Parameters | None
) -> CaseMaker:
    if isinstance(candidate.variant.definition, Primitive):
        # Every node's result may hold every node's input, so a large graph has few edges.
        pace = plan.OF_A_PRIMITIVE if candidate.nodes else plan.AT_ONCE
        return CaseMaker(replace(pace, forced=0, large_families=("scattered",)), is_a_primitive=True)
    if not candidate.nodes:
        return CaseMaker(plan.AT_ONCE)
    wheel = _wheel_for(candidate, parameters)
    trial = trials.impatiently(wheel) if wheel else Trial()
    pace = _pace_of(trial) if wheel else plan.STEADY
    return CaseMaker(replace(pace, forced=0, any_size=_share_of_any_size(trial)))


def _gauged(trials: Trials, wheel: Case) -> Trial:
    try:
        return trials.impatiently(wheel)
    except Overtime:
        return Trial(costs={"messages": STEADY_MESSAGES, "calls": 1})


def _share_of_any_size(trial: Trial) -> float:
    """A run that was stopped says little about the cost, and so counts as a costly one."""
    return min(MOST_OF_ANY_SIZE, EFFORT_FOR_ANY_SIZE / (trial.effort or STEADY_MESSAGES))


def _pace_of(trial: Trial) -> plan.Pace:
    messages = trial.costs.get("messages", 0)
    if messages >= STEADY_MESSAGES:
        return plan.SLOW
    # A run that was stopped says little about the cost.
    return plan.BRISK if messages < BRISK_MESSAGES and not trial.finding else plan.STEADY
