"""One small run tells how costly a subject is, and whether it suits the contracts engine."""

from dataclasses import replace

from nodecap.cases.case import Case, Engine
from nodecap.cases.sizes import LARGE
from nodecap.cases.workloads import Primitive
from nodecap.fuzzing.search.fitting import cases_like
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.pace import NODES_OF_THE_GAUGE, OF_WHOLE_ANSWERS, Pace
from nodecap.oracle.candidate import Candidate
from nodecap.processes.sandbox.limits import Overtime
from nodecap.trials.subject import Subject
from nodecap.trials.trial import Trial
from nodecap.trials.trials import Trials
from nodecap.trials.variant_subject import VariantSubject
from nodecap.trials.variant_trials import VariantTrials
from reference.model.parameters import Parameters

_RIM = range(1, NODES_OF_THE_GAUGE)
WHEEL = Case(NODES_OF_THE_GAUGE, [(0, v, v) for v in _RIM] + [(v - 1, v, 1) for v in _RIM[1:]])

# Code that takes more effort than this on the wheel would need many seconds for a large graph.
MOST_EFFORT_FOR_LARGE_GRAPHS = 1_100
# A run that gives no figure counts as a costly one.
UNKNOWN_EFFORT = 8_000

SECOND_STEP = {"help_high_degree_nodes", "help_low_degree_nodes"}


def case_maker_for(
    subject: VariantSubject, trials: VariantTrials, tries_contracts: bool, parameters: Parameters | None
) -> CaseMaker:
    problem, numbers = subject.variant.definition, trials.facts.numbers
    if trials.facts.is_a_function:
        return CaseMaker(replace(OF_WHOLE_ANSWERS, numbers=numbers), is_weighed=problem.has_a_weight)
    pace = _pace_of(subject, trials, parameters, tries_contracts and subject.variant.runs_on_contracts)
    trials.close()
    return CaseMaker(
        replace(pace, second_step=not SECOND_STEP.isdisjoint(subject.variant.steps), numbers=numbers),
        vary_constants=True,
        is_a_primitive=isinstance(problem, Primitive),
        is_weighed=problem.has_a_weight,
        has_its_own_bound=bool(problem.rounds and not problem.is_the_papers),
    )


def case_maker_for_a_command(
    candidate: Candidate, trials: Trials, parameters: Parameters | None
) -> CaseMaker:
    pace = _pace_of(candidate, trials, parameters, False) if candidate.nodes else OF_WHOLE_ANSWERS
    if isinstance(candidate.variant.definition, Primitive):
        # Every node's result may hold every node's input, so a large graph has few edges.
        return CaseMaker(
            replace(pace, forces_coins=False, large_families=("scattered",)), is_a_primitive=True
        )
    return CaseMaker(replace(pace, forces_coins=False))


def _pace_of(subject: Subject, trials: Trials, parameters: Parameters | None, tries_contracts: bool) -> Pace:
    wheel = _wheel_for(subject, parameters)
    trial = _tried(trials, wheel)
    gauged: dict[Engine, int] = {"network": trial.effort or UNKNOWN_EFFORT}
    if wheel and tries_contracts and wheel.parameters.knowledge == "all":
        other = _tried(trials, replace(wheel, engine="contracts"))
        if other.costs.get("calls") and (trial.finding or not other.finding):
            gauged["contracts"] = other.effort
    pace = Pace(gauged)
    if isinstance(subject.variant.definition, Primitive):  # Its cost grows with the edges.
        return replace(pace, large_families=("star", "scattered"))
    if gauged[pace.quickest] <= MOST_EFFORT_FOR_LARGE_GRAPHS:
        return pace
    # Large ids cost little where there are few edges, unless the network must carry every primitive.
    return (
        replace(pace, large_families=("scattered",))
        if "contracts" in gauged
        else replace(pace, most_nodes=LARGE)
    )


def _wheel_for(subject: Subject, given: Parameters | None) -> Case | None:
    """In the model that the program is written for. A problem that is not defined on it gets another case."""
    given = subject.variant.definition.with_its_defaults(given or Parameters())
    model = Parameters(local_links=given.local_links, knowledge=given.knowledge)
    return next(iter(cases_like([replace(WHEEL, parameters=model)], subject.domain)), None)


def _tried(trials: Trials, wheel: Case | None) -> Trial:
    try:
        return trials.impatiently(wheel) if wheel else Trial()
    except Overtime:
        return Trial(costs={"calls": 1}, effort=UNKNOWN_EFFORT)
