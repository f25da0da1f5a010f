"""Trying cases on one long-lived candidate, and pinning a failure to the input that causes it."""

import math
import shlex
from collections import deque
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from nodecap.base.errors import MOST_SECONDS
from nodecap.base.text import note
from nodecap.cases.case import Case
from nodecap.oracle.process import CandidateProcess
from nodecap.oracle.protocol import excerpt, judge_reply, read_reply, request
from nodecap.problems.problem import Problem
from nodecap.sandbox.limits import Limits
from nodecap.trials.trial import (
    Care,
    Trial,
    amended,
    blame_history,
    exceeds_a_limit,
    fails_only_sometimes,
    kind_of,
    may_come_from_outside,
)
from reference.model.violation import Violation

CASES_REMEMBERED = 1024
REPEATS = 5

# Room for the states of a few hundred phases.
BASE_BYTES, BYTES_PER_ELEMENT = 16_000_000, 2_000
ELEMENTS_PER_TIMEOUT = 50_000
START_UP_FACTOR = 5

# After these, what the process prints next can no longer be matched to a question.
OUT_OF_STEP = ("crash", "hang", "out of memory", "flood", "broken protocol")


class Terms(NamedTuple):
    """What to start, where and under which limits, and how its replies are judged."""

    command: Sequence[str]
    directory: str | None
    limits: Limits
    problem: Problem
    exact: bool
    skip: Collection[str]


class Conversation:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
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
        trial = replace(self._ask(case, care), effort=case.n + len(case.edges))
        needs_confirming = care == "search" and may_come_from_outside(trial.finding)
        if trial.finding is None or not (history or needs_confirming):
            return trial
        # A saved case must fail in a new process too.
        if care != "search" and trial.finding.check == "run.hang":
            return trial if self._alone(case, "impatient").finding else Trial()
        alone = replace(self._alone(case, care), effort=trial.effort)
        if alone.finding or care != "search":
            return alone
        return blame_history(history, case, trial.finding, alone, self._confirmed)

    def _confirmed(self, case: Case) -> Trial:
        trial = self._alone(case, "once")
        return self._alone(case, "once") if may_come_from_outside(trial.finding) else trial

    def _repeated(self, case: Case) -> Trial:
        trials = [self._confirmed(case)]
        if not exceeds_a_limit(trials[0].finding):
            trials += [self._confirmed(case) for _ in range(REPEATS - 1)]
        findings = [trial.finding for trial in trials if trial.finding]
        return Trial(fails_only_sometimes(findings[0])) if 0 < len(findings) < len(trials) else trials[0]

    def _alone(self, case: Case, care: Care) -> Trial:
        """Try it in a new process, which gets nothing but the case and its `earlier` ones."""
        other = Conversation(self._terms)
        other._start_up = self._start_up
        try:
            for earlier in case.earlier:
                with suppress(Violation):
                    other._reply_to(earlier, care)
            trial = other._ask(case, care, last=True)
        finally:
            other.close()
        # A program that simply ends has kept no state.
        if trial.finding and case.earlier and trial.finding.evidence.get("status") != 0:
            remark = f"only after {len(case.earlier)} earlier, so state outlives a case"
            return replace(trial, finding=amended(trial.finding, remark))
        return trial

    def _ask(self, case: Case, care: Care, last: bool = False) -> Trial:
        terms = self._terms
        try:
            process, line = self._reply_to(case, care)
            reply = read_reply(line, case.n)
            if unasked := process.leftover(0.5 if last else 0 if care == "search" else 0.005, finish=last):
                raise Violation(
                    "oracle.protocol", f"the candidate printed {excerpt(unasked)} after its answer"
                )
            trial = judge_reply(terms.problem, case, reply, terms.exact, terms.skip)
        except Violation as violation:
            trial = Trial(violation)
        if trial.finding is None or self._process is None:
            return trial
        finding = amended(trial.finding, stderr=self._process.stderr())
        if kind_of(finding) in OUT_OF_STEP:
            self.close()
        return replace(trial, finding=finding)

    def _reply_to(self, case: Case, care: Care) -> tuple[CandidateProcess, bytes]:
        terms, size, started = self._terms, case.n + len(case.edges), monotonic()
        given = terms.limits.impatient(care == "impatient")
        timeout = given.timeout * (1 + size // ELEMENTS_PER_TIMEOUT)
        is_new, to_start = self._process is None, START_UP_FACTOR * given.timeout
        if self._process is None:
            self._process = CandidateProcess(terms.command, terms.directory)
            # It may read first and get ready afterwards.
            extra = 2 * (self._start_up or 0.25) if care == "impatient" else given.timeout
            timeout, to_start = timeout + extra, to_start + extra * (care == "impatient")
        self._history.append(case)
        most_bytes = BASE_BYTES + BYTES_PER_ELEMENT * size
        # What a process takes to get going is not known apart from the rest, so its memory is never cut.
        limits = Limits(min(timeout, MOST_SECONDS), terms.limits.memory + BYTES_PER_ELEMENT * size // 10**9)
        line = self._process.ask(request(terms.problem.name, case), limits, to_start, most_bytes)
        if is_new:
            if self._start_up is None and (self._process.start_up or 0) > terms.limits.timeout:
                waited = f"it took {self._process.start_up:.0f} s to start"
                note(shlex.join(terms.command), f"{waited}; it may take {START_UP_FACTOR} times --timeout")
            self._start_up = monotonic() - started
        return self._process, line
