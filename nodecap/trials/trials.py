"""The ways to try a case on an opened subject, and how a finding is confirmed.

Cases share a process, which is several times faster. So a failure may be due to an earlier case, or to a
signal, and a finding counts only once it has recurred in a new process.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from nodecap.cases.case import Case
from nodecap.processes.sandbox.limits import OutOfTime
from nodecap.trials.trial import (
    HIDDEN_STATE,
    CoinUse,
    Overheard,
    Trial,
    exceeds_a_limit,
    fails_only_sometimes,
    kind_of,
    may_come_from_outside,
)
from reference.model.violation import Violation

# One of the methods `once`, `briefly`, `impatiently` and `thoroughly`. It gets a case and a deadline.
TryCase = Callable[[Case, float], Trial]


class Manner(NamedTuple):
    """How the runs of one trial are made. Past the `deadline`, on the monotonic clock, `OutOfTime` is raised.

    An impatient run has much tighter limits. One for the record gives each bound's exact limit.
    """

    deadline: float = math.inf
    is_impatient: bool = False
    is_for_the_record: bool = False


class Trials(ABC):
    """A subject that is ready to be tried. `history` has the cases that its shared process has seen."""

    # Beside a run of more effort than this, a new process costs little, and running it again costs much.
    long_run_effort = math.inf

    def __init__(self) -> None:
        self.history: list[Case] = []
        # Once a campaign has set it, a run that goes on long after this time raises `Overtime`.
        self.search_ends_at: float | None = None
        self._last_effort = 0

    def in_a_search(self, case: Case) -> Trial:
        """With a second look where that is cheap. A finding is confirmed."""
        manner, earlier = Manner(is_for_the_record=True), tuple(self.history)
        if case.earlier:
            return self._undisturbed(case, manner)
        if self._is_due_for_a_second_look(case):
            return self._looking_twice(case, manner)
        trial = self._in_the_shared_process(case, manner)
        if trial.finding is None or kind_of(trial.finding) in HIDDEN_STATE:
            return trial
        if self.gives_more_rounds(case, trial.finding):  # That run confirms it.
            return trial
        is_cheap = trial.effort <= self.long_run_effort and not may_come_from_outside(trial.finding)
        try:
            alone = (self._looking_twice if is_cheap else self._in_a_new_process)(case, manner)
        except OutOfTime:
            return trial
        return alone if alone.finding else self._after_some_of(earlier, case, trial.finding, alone)

    def once(self, case: Case, deadline: float = math.inf) -> Trial:
        """With no second look. A finding is one that a new process gives too."""
        return self._with_no_second_look(case, Manner(deadline))

    def briefly(self, case: Case, deadline: float = math.inf) -> Trial:
        """As `once`, but a run never gets more rounds. It is for shrinking one that seems endless."""
        return self._with_no_second_look(case, Manner(deadline))

    def gives_more_rounds(self, case: Case, finding: Violation | None) -> bool:
        """Whether this finding rests on a budget that we guessed, and so is tried with a larger one."""
        return False

    def impatiently(self, case: Case, deadline: float = math.inf) -> Trial:
        """As `once`, under much tighter limits. It is for shrinking a case that exceeds one."""
        return self._with_no_second_look(case, Manner(deadline, is_impatient=True))

    def at_a_glance(self, case: Case) -> Trial:
        """A single run, whose finding is not confirmed."""
        return self._in_the_shared_process(case, Manner())

    @abstractmethod
    def thoroughly(self, case: Case, deadline: float = math.inf) -> Trial:
        """In new processes, always with a second look, and with more repeats."""

    def coins_used_on(self, case: Case, deadline: float = math.inf) -> CoinUse:
        """A run with no verdict. Only a node program in Python has coins that we can see."""
        return CoinUse()

    def overhear(self, case: Case, deadline: float = math.inf) -> Overheard:
        """Many runs with no verdict, each with other words for the forced coins, to learn their effect."""
        return Overheard()

    @abstractmethod
    def close(self) -> None:
        """End the shared process. The next case gets a new one."""

    @abstractmethod
    def _in_the_shared_process(self, case: Case, manner: Manner) -> Trial: ...

    @abstractmethod
    def _in_a_new_process(self, case: Case, manner: Manner) -> Trial:
        """That process gets nothing but the case and its `earlier` ones."""

    @abstractmethod
    def _looking_twice(self, case: Case, manner: Manner) -> Trial:
        """In a new process, and then again, to find state that is hidden from the model."""

    def _is_due_for_a_second_look(self, case: Case) -> bool:
        return False

    def _undisturbed(self, case: Case, manner: Manner) -> Trial:
        """In a new process, and in another if the first may have been stopped from outside."""
        trial = self._in_a_new_process(case, manner)
        return self._in_a_new_process(case, manner) if may_come_from_outside(trial.finding) else trial

    def _with_no_second_look(self, case: Case, manner: Manner) -> Trial:
        is_afresh = bool(case.earlier) or self._last_effort > self.long_run_effort
        is_after_others = bool(self.history) and not is_afresh
        trial = (self._in_a_new_process if is_afresh else self._in_the_shared_process)(case, manner)
        check = trial.finding.check if trial.finding else None
        is_killed = may_come_from_outside(trial.finding) and not exceeds_a_limit(trial.finding)
        if check == "run.hang" and is_after_others and not manner.is_impatient:
            # Waiting for it in full once more would take long.
            hangs_alone = self._in_a_new_process(case, manner._replace(is_impatient=True)).finding
            trial = trial if hangs_alone else Trial()
        elif check not in (None, "run.hang", "run.round-budget") and (is_after_others or is_killed):
            trial = self._in_a_new_process(case, manner)
        self._last_effort = trial.effort
        return trial

    def _after_some_of(self, history: Sequence[Case], case: Case, finding: Violation, alone: Trial) -> Trial:
        """It passed `alone`. Find after how few earlier cases it fails again: the last 1, 2, 4…, or all."""
        for doubling in range((len(history) - 1).bit_length() + 1 if history else 0):
            earlier = tuple(history[-(2**doubling) :])
            trial = self._undisturbed(replace(case, earlier=earlier), Manner())
            if trial.finding:
                return replace(trial, earlier=earlier)
        if may_come_from_outside(finding):
            return replace(alone, was_cut_short=True)
        return Trial(fails_only_sometimes(finding))
