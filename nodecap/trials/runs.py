"""One run of a loaded variant on one case. All of this happens inside a sandbox."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from invariants.answer_form import settled
from invariants.findings import amended
from invariants.instance import Instance
from nodecap.base.errors import CheckerError
from nodecap.base.json_form import plain
from nodecap.cases.case import Case
from nodecap.cases.workloads import CALLS, Primitive
from nodecap.problems.problem import Problem
from nodecap.processes.blame import crash
from nodecap.processes.sandbox.watchdog import Beat
from nodecap.processes.starting import can_fork
from nodecap.trials.slowdown import slowdown
from nodecap.trials.trial import Trial
from nodecap.variants.runner import Runner
from nodecap.variants.slips import with_slips
from reference.model.costs import Stats
from reference.model.ending import Ending
from reference.model.events import PhaseEnded
from reference.model.network import Observer, Round
from reference.model.node import Setting
from reference.model.replay import Recording, replay_alone

# A run that has no bound to stop it gets these. A primitive's instances need a few thousand rounds.
ROUNDS_WITHOUT_A_BOUND, MORE_FOR_EACH_NODE = 50_000, 1_000

# Setting a node up takes as long as so many messages.
EFFORT_OF_A_NODE = 10

# The reference's rare branches, under a check that is evaluated whenever their algorithm runs.
RARE_BRANCHES = {
    "orientation.few-wait": ("U_high", "U_low", "all neighbours left first"),
    "coloring.palette-suffices": ("colour drawn again",),
}


@dataclass(frozen=True)
class RunRecord:
    """`trial` is what this run alone says. Two runs did the same if their `conduct` is equal.

    `recorded` has some nodes' mail and outputs.
    """

    trial: Trial
    conduct: object
    recorded: Sequence[tuple[Recording, object]] = ()


@dataclass
class _Digest:
    """An observer that sums up all messages, in whatever order they were sent."""

    value: int = 0

    def __call__(self, round: Round) -> None:
        self.value += sum(hash((round.number, to, m)) for to, m in round.sent())


def with_a_budget(problem: Problem | Primitive, case: Case, instance: Instance) -> Instance:
    """With a limit on its rounds, unless the user has set one or the problem's own bound will stop it."""
    if instance.parameters.round_budget or (problem.rounds and case.engine == "network"):
        return instance
    budget = ROUNDS_WITHOUT_A_BOUND + (CALLS + 1) * max(case.delays or [0])
    if isinstance(problem, Problem):
        budget += MORE_FOR_EACH_NODE * instance.n
    return replace(instance, parameters=replace(instance.parameters, round_budget=budget))


@dataclass(frozen=True)
class CaseRunner:
    """A `Runner` under a campaign's options. It makes a `Trial` of each run, whatever the code does."""

    runner: Runner
    skip: Collection[str] = ()
    max_slowdown: float | None = None

    def run(
        self,
        case: Case,
        instance: Instance,
        beat: Beat,
        record: Sequence[int] | None = None,
        shuffle: int | None = None,
    ) -> RunRecord:
        """Run and judge. The messages count towards the conduct only if `record` is given."""
        beat()
        branches = self.runner.branches
        branches.reached.clear()
        try:
            if self.runner.function:
                judgement = self.runner.judge_the_function(case.graph(), instance, case.seed, self.skip, beat)
                run = RunRecord(Trial.of(judgement, effort=case.n + len(case.edges)), judgement.answer)
            else:
                run = self._simulate(case, instance, beat, record, shuffle)
        except CheckerError:
            raise
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and not can_fork():  # In a sandbox it is never Ctrl-C.
                raise
            finding = with_slips(crash(error), self.runner.functions, Ending())
            run = RunRecord(Trial(finding, effort=case.n + len(case.edges)), type(error).__name__)
        trial = run.trial
        reached, reachable = trial.reached | branches.reached, trial.reachable | branches.reachable
        # Forced coins may make either side slow.
        if self.max_slowdown and not trial.finding and not case.coins:
            plain_runner = Runner(self.runner.problem)
            sides = (CaseRunner(runner, self.skip) for runner in (self.runner, plain_runner))
            trial = slowdown(case, trial, self.max_slowdown, *(partial(side.trial, beat) for side in sides))
        return replace(run, trial=replace(trial, reached=reached, reachable=reachable))

    def trial(self, beat: Beat, case: Case) -> Trial:
        return self.run(case, case.instance(), beat).trial

    def setting(self, case: Case, instance: Instance) -> Setting:
        """For a run that nothing judges."""
        parameters = with_a_budget(self.runner.problem, case, instance).parameters
        replacements = self.runner.replacements(parameters)
        return Setting(case.seed, parameters, replacements, instance.inputs, instance.coins)

    def acts_alone(self, case: Case, instance: Instance, recording: Recording, output: object) -> bool:
        """Whether this node does the same when it has its recorded mail and no other node exists."""
        setting = self.setting(case, instance)
        try:
            weights = instance.graph.adjacency[recording.id]
            replay = replay_alone(
                self.runner.for_case(case).program_for(instance), case.n, weights, setting, recording
            )
        except BaseException:
            return False
        return replace(replay, output=plain(settled(replay.output))).matches(recording, output)

    def _simulate(
        self,
        case: Case,
        instance: Instance,
        beat: Beat,
        record: Sequence[int] | None,
        shuffle: int | None,
    ) -> RunRecord:
        digest, recordings, phases = _Digest(), [Recording(u) for u in record or ()], 0

        def note_progress(round: Round) -> None:
            nonlocal phases
            beat()
            if ended := round.reports.get(PhaseEnded):
                phases += sum(u == 0 and event.problem == self.runner.name for u, event in ended)

        observers: list[Observer] = [note_progress, *recordings, *([] if record is None else [digest])]
        judgement, spent = self.runner.for_case(case).judge(
            with_a_budget(self.runner.problem, case, instance),
            case.seed,
            self.skip,
            case.engine,
            observers=observers,
            shuffle=shuffle,
            on_crash=None,  # `run` makes the finding, whatever kind of exception it is.
        )
        for check in judgement.checks if case.parameters.round_budget is None else ():
            if check.witness and check.name == "run.round-budget":
                check.witness = amended(check.witness, "if it needs more, set the parameter round_budget")
        costs, effort = {"phases": phases}, 0
        if isinstance(spent, Stats):
            costs, effort = costs | {"rounds": spent.rounds, "messages": spent.messages}, spent.messages
        elif spent:
            costs["calls"] = spent.calls.total()
            effort = case.n * costs["calls"] + spent.direct_messages
        rare = frozenset(name for check in judgement.checks for name in RARE_BRANCHES.get(check.name, ()))
        trial = Trial.of(
            judgement,
            costs=costs,
            effort=effort + EFFORT_OF_A_NODE * case.n,
            reached=frozenset(judgement.reached),
            reachable=rare,
        )
        if not judgement.outputs:
            return RunRecord(trial, (digest.value, costs))
        recorded = [(recording, plain(judgement.outputs[recording.id])) for recording in recordings]
        outcome = judgement.answer if self.runner.problem.specification else plain(judgement.outputs)
        return RunRecord(trial, (digest.value, outcome), recorded)
