"""One run of a loaded variant on one case. All of this happens inside a sandbox."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from invariants.answer_form import settled
from invariants.instance import Instance
from invariants.judge import Judgement, judge_run
from nodecap.base.errors import CheckerError
from nodecap.base.json_form import plain
from nodecap.cases.case import Case
from nodecap.cases.workloads import primitive_instance
from nodecap.sandbox.watchdog import Beat
from nodecap.trials.trial import Trial
from nodecap.variants.blame import crash
from nodecap.variants.runner import Runner
from reference.model.costs import Stats
from reference.model.network import Observer, Round
from reference.model.node import Program, Setting
from reference.model.replay import Recording, replay_alone

# A run that has no bound to stop it gets these. A primitive's instances need a few thousand rounds.
ROUNDS_WITHOUT_A_BOUND, MORE_FOR_EACH_NODE = 50_000, 1_000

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
        self.value += sum(hash((round.number, to, m.sender, m.kind, m.payload)) for to, m in round.sent())


@dataclass(frozen=True)
class CaseRunner:
    runner: Runner
    skip: Collection[str] = ()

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
        try:
            if self.runner.function:
                judgement = self.runner.judge_the_function(case.graph(), instance, case.seed, self.skip, beat)
                run = RunRecord(Trial.of(judgement), judgement.answer)
            else:
                run = self._simulate(case, instance, beat, record, shuffle)
        except CheckerError:
            raise
        except BaseException as error:
            return RunRecord(Trial(crash(error)), type(error).__name__)
        trial, loaded = run.trial, self.runner.loaded
        reached, reachable = trial.reached | loaded.reached, trial.reachable | loaded.reachable
        return replace(run, trial=replace(trial, reached=reached, reachable=reachable))

    def judge(
        self, case: Case, instance: Instance, observers: Sequence[Observer], shuffle: int | None = None
    ) -> tuple[Judgement, Stats]:
        """Run it on the network under all checks."""
        problem, instance = self.runner.problem, self._with_a_budget(instance)
        options: dict[str, Any] = {"skip": self.skip, "observers": observers, "shuffle": shuffle}
        program, options["replacements"] = self._program(case, instance), self.runner.replacements()
        return judge_run(problem.specification if problem else None, instance, program, case.seed, **options)

    def acts_alone(self, case: Case, instance: Instance, recording: Recording, output: object) -> bool:
        """Whether this node does the same when it has its recorded mail and no other node exists."""
        parameters = self._with_a_budget(instance).parameters
        setting = Setting(case.seed, parameters, self.runner.replacements(), instance.inputs)
        try:
            weights = instance.graph.adjacency[recording.id]
            replay = replay_alone(self._program(case, instance), case.n, weights, setting, recording)
        except BaseException:
            return False
        return replace(replay, output=plain(settled(replay.output))).matches(recording, output)

    def _with_a_budget(self, instance: Instance) -> Instance:
        problem = self.runner.problem
        if instance.parameters.round_budget or (problem and problem.rounds):
            return instance
        budget = ROUNDS_WITHOUT_A_BOUND + MORE_FOR_EACH_NODE * instance.n * bool(problem)
        return replace(instance, parameters=replace(instance.parameters, round_budget=budget))

    def _simulate(
        self,
        case: Case,
        instance: Instance,
        beat: Beat,
        record: Sequence[int] | None,
        shuffle: int | None,
    ) -> RunRecord:
        digest, recordings = _Digest(), [Recording(u) for u in record or ()]
        observers: list[Observer] = [beat, *recordings, *([] if record is None else [digest])]
        judgement, stats = self.judge(case, instance, observers, shuffle)
        rare = frozenset(name for check in judgement.checks for name in RARE_BRANCHES.get(check.name, ()))
        trial = Trial.of(
            judgement,
            rounds=stats.rounds,
            messages=stats.messages,
            reached=frozenset(judgement.reached),
            reachable=rare,
        )
        if not judgement.outputs:
            return RunRecord(trial, (digest.value, stats.rounds))
        recorded = [(recording, plain(judgement.outputs[recording.id])) for recording in recordings]
        outcome = judgement.answer if self.runner.problem else plain(judgement.outputs)
        return RunRecord(trial, (digest.value, outcome), recorded)

    def _program(self, case: Case, instance: Instance) -> Program[Any]:
        if self.runner.problem:
            return self.runner.program_for(instance)
        return primitive_instance(self.runner.name, case, with_a_wide_call=True).program
