"""Trying cases on one long-lived candidate, and pinning a failure to the input that causes it."""

import math
from collections import deque
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from nodecap.fuzzing.case import Case
from nodecap.fuzzing.trial import (
    IMPATIENCE,
    Care,
    Trial,
    amended,
    blame_history,
    fails_only_sometimes,
    kind_of,
)
from nodecap.oracle.process import CandidateProcess
from nodecap.oracle.protocol import excerpt, judge_reply, read_reply, request
from reference.model.violation import Violation

if TYPE_CHECKING:
    from nodecap.oracle.candidate import Candidate

CASES_REMEMBERED = 1024
REPEATS = 5

# Room for the states of a few hundred phases.
BASE_BYTES, BYTES_PER_ELEMENT = 16_000_000, 2_000
ELEMENTS_PER_TIMEOUT = 50_000

# After these, what the process prints next can no longer be matched to a question.
OUT_OF_STEP = ("crash", "hang", "flood", "broken protocol")


class Conversation:
    def __init__(self, candidate: "Candidate") -> None:
        self._candidate = candidate
        self._process: CandidateProcess | None = None
        self._history: deque[Case] = deque(maxlen=CASES_REMEMBERED)
        self._start_up: float | None = None  # the seconds until a new process first answered

    def close(self) -> None:
        process, self._process = self._process, None
        self._history.clear()
        if process:
            process.close()

    def __call__(self, case: Case, care: Care, deadline: float = math.inf) -> Trial:
        """The timeout already bounds every trial, so the deadline is not needed."""
        if care == "thorough":
            return self._repeated(case)
        if case.earlier:
            return self._alone(case, care)
        history = tuple(self._history)
        trial = self._ask(case, care)
        if trial.finding is None or not history:
            return trial
        # A saved case must fail in a new process too.
        care_again: Care = "impatient" if kind_of(trial.finding) == "hang" else care
        alone = self._alone(case, care_again)
        if alone.finding and kind_of(alone.finding) == kind_of(trial.finding) == "hang":
            return trial
        if alone.finding or care != "search":
            return alone
        return blame_history(history, case, trial.finding, partial(self._alone, care="once"))

    def _repeated(self, case: Case) -> Trial:
        trials = [self._alone(case, "once")]
        if trials[0].finding is None or kind_of(trials[0].finding) != "hang":
            trials += [self._alone(case, "once") for _ in range(REPEATS - 1)]
        findings = [trial.finding for trial in trials if trial.finding]
        return Trial(fails_only_sometimes(findings[0])) if 0 < len(findings) < len(trials) else trials[0]

    def _alone(self, case: Case, care: Care) -> Trial:
        """Try it in a new process, which gets nothing but the case and its `earlier` ones."""
        other = Conversation(self._candidate)
        other._start_up = self._start_up
        try:
            for earlier in case.earlier:
                with suppress(Violation):
                    other._reply_to(earlier, care)
            trial = other._ask(case, care, last=True)
        finally:
            other.close()
        if trial.finding and case.earlier:
            remark = f"only after {len(case.earlier)} earlier, so state outlives a case"
            return replace(trial, finding=amended(trial.finding, remark))
        return trial

    def _ask(self, case: Case, care: Care, last: bool = False) -> Trial:
        candidate = self._candidate
        try:
            process, line = self._reply_to(case, care)
            reply = read_reply(line, case.n)
            if unasked := process.leftover(0.5 if last else 0 if care == "search" else 0.005, finish=last):
                raise Violation(
                    "oracle.protocol", f"the candidate printed {excerpt(unasked)} after its answer"
                )
            trial = judge_reply(candidate.problem, case, reply, candidate.exact, candidate.skip)
        except Violation as violation:
            trial = Trial(violation)
        if trial.finding is None or self._process is None:
            return trial
        finding = amended(trial.finding, stderr=self._process.stderr())
        if kind_of(finding) in OUT_OF_STEP:
            self.close()
        return replace(trial, finding=finding)

    def _reply_to(self, case: Case, care: Care) -> tuple[CandidateProcess, bytes]:
        candidate, size, started = self._candidate, case.n + len(case.edges), monotonic()
        seconds = candidate.timeout * (1 + size // ELEMENTS_PER_TIMEOUT)
        if care == "impatient":
            seconds /= IMPATIENCE
        is_new = self._process is None
        if self._process is None:
            self._process = CandidateProcess(candidate.command, candidate.directory)
            seconds += 2 * (self._start_up or 0.25) if care == "impatient" else candidate.timeout
        self._history.append(case)
        line = self._process.ask(
            request(candidate.problem, case), seconds, BASE_BYTES + BYTES_PER_ELEMENT * size
        )
        if is_new:
            self._start_up = monotonic() - started
        return self._process, line
