"""Trying a Python variant on a case, in sandboxes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import NamedTuple, TypeVar

from invariants.findings import amended
from invariants.instance import Instance
from nodecap.cases.case import Case
from nodecap.cases.coins import Forcing
from nodecap.cases.sizes import LARGE
from nodecap.processes.sandbox.isolation import Job
from nodecap.processes.sandbox.limits import Limits, OutOfTime, Overtime
from nodecap.processes.sandbox.watchdog import Beat
from nodecap.trials.coins.overhearing import overheard
from nodecap.trials.fresh import FreshRuns, NewSandbox
from nodecap.trials.hidden_state import gets_a_second_look, hidden_state, nodes_to_replay
from nodecap.trials.kinds import too_many_kinds
from nodecap.trials.runs import MORE_FOR_EACH_NODE, CaseRunner
from nodecap.trials.trial import CoinUse, Overheard, Trial, exceeds_a_limit, may_come_from_outside
from nodecap.trials.trials import Manner, Trials
from nodecap.variants.inspecting import numbers_in
from nodecap.variants.runner import Runner
from reference.model.network import DEFAULT_ROUND_BUDGET
from reference.model.violation import Violation
from reference.model.words import counted

Value = TypeVar("Value")

# A failure that needs earlier cases is saved with them, so a process must not have seen too many.
CASES_PER_PROCESS = 64

# It only makes the reported limits exact, and on a dense graph would take longer than the run.
MOST_EDGES_FOR_THE_EXACT_ARBORICITY = 2500


class CodeFacts(NamedTuple):
    """What only the process that has loaded the user's code can know of it."""

    is_a_function: bool
    numbers: frozenset[int]
    is_the_papers: bool

    @classmethod
    def of(cls, runner: Runner) -> "CodeFacts":
        return cls(runner.function is not None, numbers_in(runner.functions), runner.problem.is_the_papers)


class VariantTrials(Trials):
    long_run_effort = 3000

    def __init__(
        self,
        new_sandbox: NewSandbox,
        limits: Limits,
        is_reference: bool,
        facts: CodeFacts,
        may_run_long: bool,
    ) -> None:
        super().__init__()
        self._may_run_long = may_run_long and not facts.is_the_papers  # Those need far fewer rounds.
        self.new_sandbox, self.facts = new_sandbox, facts
        self._limits = limits
        self._is_reference = is_reference
        self._searched = 0
        self._shared = new_sandbox()

    def close(self) -> None:
        self._shared.close()
        self.history = []

    def in_a_search(self, case: Case) -> Trial:
        return self._with_enough_rounds(super().in_a_search, case, math.inf)

    def once(self, case: Case, deadline: float = math.inf) -> Trial:
        return self._with_enough_rounds(partial(self.briefly, deadline=deadline), case, deadline)

    def thoroughly(self, case: Case, deadline: float = math.inf) -> Trial:
        manner = Manner(deadline, is_for_the_record=True)
        try_case = self._undisturbed if case.earlier else partial(self._looking_twice, insist=True)
        return self._with_enough_rounds(partial(try_case, manner=manner), case, deadline)

    def gives_more_rounds(self, case: Case, finding: Violation | None) -> bool:
        is_spent = finding is not None and finding.check == "run.round-budget"
        return is_spent and self._may_run_long and case.parameters.round_budget is None

    def _with_enough_rounds(self, try_case: Callable[[Case], Trial], case: Case, deadline: float) -> Trial:
        """If the case ends within a far larger budget than we guessed, it is judged with that one."""
        trial = try_case(case)
        if not (trial.finding and self.gives_more_rounds(case, trial.finding)):
            return trial
        rounds = DEFAULT_ROUND_BUDGET + MORE_FOR_EACH_NODE * case.n
        longer = replace(case, parameters=replace(case.parameters, round_budget=rounds))
        seconds = self._limits.in_a_search(0).longest
        try:
            further = self._in_a_new_process(longer, Manner(min(deadline, monotonic() + seconds)))
        except OutOfTime:
            if monotonic() > deadline:
                raise
            tried = f"given more rounds, it had not ended after {seconds:.0f} s"
            return replace(trial, finding=amended(trial.finding, tried))
        if further.finding and further.finding.check == "run.round-budget":
            tried = f"it did not end within {rounds:,} rounds either"
            return replace(trial, finding=amended(trial.finding, tried))
        with suppress(Overtime):  # A second look takes longer than the run, which has ended.
            return try_case(longer)
        return further

    def coins_used_on(self, case: Case, deadline: float = math.inf) -> CoinUse:
        runs = self._runs(case, Manner(deadline))
        try:
            return self._shared_job(runs, partial(_coins_used, case, runs.instance))
        except Violation:  # A run that is judged will find it too.
            return CoinUse()

    def overhear(self, case: Case, deadline: float = math.inf) -> Overheard:
        runs = self._runs(case, Manner(deadline))
        try:
            return self._shared.do(partial(overheard, case, runs.instance), runs.limits, deadline)
        except Violation:
            return Overheard()

    def _is_due_for_a_second_look(self, case: Case) -> bool:
        if case.engine != "network" or self._is_reference:
            return False
        self._searched += 1
        return gets_a_second_look(case, self._searched)

    def _in_the_shared_process(self, case: Case, manner: Manner) -> Trial:
        runs = self._runs(case, manner)
        try:
            return self._shared_job(runs, partial(_trial, case, runs.instance))
        except Violation as violation:
            return Trial(violation)

    def _in_a_new_process(self, case: Case, manner: Manner) -> Trial:
        trial = self._runs(case, manner).run(tries=1).trial
        if not case.earlier:
            return trial
        if may_come_from_outside(trial.finding):
            trial = self._runs(case, manner).run(tries=1).trial
        if trial.finding is None:
            return replace(trial, finding=too_many_kinds(trial.kinds, case))
        reason = f"state outlives a run: after {counted(len(case.earlier), 'earlier case')}, {trial.finding}"
        return replace(trial, finding=Violation("variant.not-repeatable", reason, trial.finding.nodes))

    def _looking_twice(self, case: Case, manner: Manner, insist: bool = False) -> Trial:
        runs = self._runs(case, manner)
        if case.engine != "network":  # A node can be replayed alone only on real mail.
            return runs.run().trial
        first = runs.run(nodes_to_replay(case))
        finding = first.trial.finding
        if self._is_reference or exceeds_a_limit(finding) or self.gives_more_rounds(case, finding):
            return first.trial
        return replace(first.trial, finding=hidden_state(runs, first, insist) or finding)

    def _runs(self, case: Case, manner: Manner) -> FreshRuns:
        is_small = case.n <= LARGE and len(case.edges) <= MOST_EDGES_FOR_THE_EXACT_ARBORICITY
        instance = case.instance(exact=manner.is_for_the_record and is_small)
        if instance.exact:
            _ = instance.arboricity  # Computed here, and not on the variant's time.
        limits = self._limits
        if self.search_ends_at is not None and not self._is_reference:  # The reference is known to end.
            limits = limits.in_a_search(self.search_ends_at - monotonic())
        limits = limits.impatient(manner.is_impatient)
        return FreshRuns(self.new_sandbox, self.facts.is_a_function, case, instance, limits, manner.deadline)

    def _shared_job(self, runs: FreshRuns, job: Job[CaseRunner, Value]) -> Value:
        if len(self.history) == CASES_PER_PROCESS:
            self.close()
        self.history.append(runs.case)
        try:
            return self._shared.do(job, runs.limits, runs.deadline)
        except (Violation, OutOfTime):
            self.close()
            raise


def _trial(case: Case, instance: Instance, runner: CaseRunner, beat: Beat) -> Trial:
    return runner.run(case, instance, beat).trial


def _coins_used(case: Case, instance: Instance, runner: CaseRunner, beat: Beat) -> CoinUse:
    spy = Forcing(case.coins, spy=True)
    replace(runner, max_slowdown=None).run(case, replace(instance, coins=spy), beat)
    return CoinUse(list(spy.drawn), frozenset(spy.own), sorted(spy.moduli))
