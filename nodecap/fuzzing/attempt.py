"""One run of a loaded variant on one case. All of this happens inside an isolated process."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from invariants.answer_form import PROBLEMS, read_id_answer
from invariants.instance import Instance
from invariants.judge import Judgement, judge_answer, judge_run
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.loading import Loaded
from nodecap.fuzzing.trial import Trial
from nodecap.fuzzing.watchdog import Beat, crash
from nodecap.fuzzing.workloads import primitive_instance
from nodecap.json_form import plain
from nodecap.steps import STEPS, Step
from reference.algorithms.programs import program_for
from reference.model.costs import Stats
from reference.model.network import Observer, Round
from reference.model.node import Program, Replacements, Setting
from reference.model.replay import Recording, replay_alone

# A primitive has no theorem for the whole run to stop it, and its instances need a few thousand rounds.
PRIMITIVE_ROUND_BUDGET = 50_000

# The reference's rare branches, under a check that is evaluated whenever their algorithm runs.
RARE_BRANCHES = {
    "orientation.few-wait": ("U_high", "U_low", "all neighbours left first"),
    "coloring.palette-suffices": ("colour drawn again",),
}


def step_branch(name: str) -> str:
    return f"the step {name}"


@dataclass(frozen=True)
class Attempt:
    """Two runs did the same if their `conduct` is equal. `recorded` has some nodes' mail and outputs."""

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
class Runner:
    """At most one of `program` and `function` is set. With neither, the reference's program runs."""

    problem: str
    skip: Collection[str]
    loaded: Loaded
    program: Step | None = None
    function: Step | None = None
    steps: Mapping[str, Step] = field(default_factory=dict)

    def attempt(
        self,
        case: Case,
        instance: Instance,
        beat: Beat,
        record: Sequence[int] | None = None,
        shuffle: int | None = None,
    ) -> Attempt:
        """Run and judge. The messages count towards the conduct only if `record` is given."""
        beat()
        try:
            if self.function:
                attempt = self._call(self.function, case, instance, beat)
            else:
                attempt = self._simulate(case, instance, beat, record, shuffle)
        except BaseException as error:
            return Attempt(Trial(crash(error)), type(error).__name__)
        trial = attempt.trial
        reached, reachable = trial.reached | self.loaded.reached, trial.reachable | self.loaded.reachable
        return replace(attempt, trial=replace(trial, reached=reached, reachable=reachable))

    def judge(
        self, case: Case, instance: Instance, observers: Sequence[Observer], shuffle: int | None = None
    ) -> tuple[Judgement, Stats]:
        """Run it on the network under all checks."""
        problem = self.problem if self.problem in PROBLEMS else None
        if problem is None and case.parameters.round_budget is None:
            instance = replace(
                instance, parameters=replace(case.parameters, round_budget=PRIMITIVE_ROUND_BUDGET)
            )
        options: dict[str, Any] = {"skip": self.skip, "observers": observers, "shuffle": shuffle}
        return judge_run(
            problem, instance, self._program(case), case.seed, replacements=self._replacements(), **options
        )

    def acts_alone(self, case: Case, instance: Instance, recording: Recording, output: object) -> bool:
        """Whether this node does the same when it has its recorded mail and no other node exists."""
        setting = Setting(case.seed, case.parameters, self._replacements())
        try:
            weights = instance.graph.adjacency[recording.id]
            replay = replay_alone(self._program(case), case.n, weights, setting, recording)
        except BaseException:
            return False
        return replace(replay, output=plain(replay.output)).matches(recording, output)

    def _call(self, function: Step, case: Case, instance: Instance, beat: Beat) -> Attempt:
        raw = function(case.graph(), case.seed, **self._keywords(case))
        beat()
        judgement = judge_answer(
            self.problem, instance, lambda: read_id_answer(self.problem, raw, case.n, floats=True), self.skip
        )
        return Attempt(Trial.of(judgement), judgement.answer)

    def _simulate(
        self,
        case: Case,
        instance: Instance,
        beat: Beat,
        record: Sequence[int] | None,
        shuffle: int | None,
    ) -> Attempt:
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
            return Attempt(trial, (digest.value, stats.rounds))
        recorded = [(recording, plain(judgement.outputs[recording.id])) for recording in recordings]
        return Attempt(
            trial,
            (digest.value, judgement.answer if self.problem in PROBLEMS else plain(judgement.outputs)),
            recorded,
        )

    def _keywords(self, case: Case) -> dict[str, int]:
        return {"source": case.source} if self.problem == "bfs" else {}

    def _program(self, case: Case) -> Program[Any]:
        if self.program:
            return partial(self.program, **self._keywords(case))
        if self.problem in PROBLEMS:
            return program_for(self.problem, case.source)
        return primitive_instance(self.problem, case).program

    def _replacements(self) -> Replacements:
        def noting(branch: str, step: Step) -> Callable[..., Any]:
            def stand_in(*arguments: object) -> object:
                self.loaded.reached.add(branch)
                return step(*arguments)

            return stand_in

        return {STEPS[name]: noting(step_branch(name), step) for name, step in self.steps.items()}
