"""Trying cases on one long-lived candidate, and pinning a failure to the input that causes it."""

import math
import shlex
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from time import monotonic
from typing import Any, NamedTuple

from invariants.findings import amended
from nodecap.base.errors import MOST_SECONDS
from nodecap.base.text import note
from nodecap.cases.case import Case
from nodecap.oracle.games import Game, Played
from nodecap.oracle.nodes import Ask
from nodecap.oracle.process import CandidateProcess
from nodecap.oracle.protocol import excerpt
from nodecap.processes.sandbox.limits import Limits
from nodecap.trials.hidden_state import gets_a_second_look, nodes_to_replay, not_repeatable, shared_state
from nodecap.trials.trial import (
    HIDDEN_STATE,
    Trial,
    exceeds_a_limit,
    fails_only_sometimes,
    kind_of,
    may_come_from_outside,
)
from nodecap.trials.trials import Manner, Trials
from reference.model.network import Observer
from reference.model.replay import Recording
from reference.model.violation import Violation

# A failure that needs earlier cases is looked for after the last so many.
CASES_REMEMBERED = 1024
# Each starts the command anew, so there are fewer than a Python variant gets.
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
    game: Game


class Conversation(Trials):
    """The timeout already bounds every trial, so no deadline is needed."""

    def __init__(self, terms: Terms) -> None:
        super().__init__()
        self._terms = terms
        self._process: CandidateProcess | None = None
        self._start_up: float | None = None  # the seconds until a new process first answered
        self._searched = 0

    def close(self) -> None:
        process, self._process, self.history = self._process, None, []
        if process:
            process.close()

    def watched(self, case: Case, observers: Sequence[Observer]) -> Played:
        return self._terms.game.play(self._asker(case, Manner()), case, observers)

    def thoroughly(self, case: Case, deadline: float = math.inf) -> Trial:
        first = self._looking_twice(case, Manner())
        trials = [self._in_a_new_process(case, Manner()) if may_come_from_outside(first.finding) else first]
        if trials[0].finding and kind_of(trials[0].finding) in HIDDEN_STATE:
            return trials[0]
        # The second look has already run node programs again.
        if not (self._terms.game.nodes and not trials[0].finding) and not exceeds_a_limit(trials[0].finding):
            trials += [self._undisturbed(case, Manner()) for _ in range(REPEATS - 1)]
        findings = [trial.finding for trial in trials if trial.finding]
        return Trial(fails_only_sometimes(findings[0])) if 0 < len(findings) < len(trials) else trials[0]

    def _in_the_shared_process(self, case: Case, manner: Manner) -> Trial:
        """A command may be slow to start, so a search takes its second looks from this process."""
        self._searched += manner.is_for_the_record
        looks_twice = manner.is_for_the_record and gets_a_second_look(case, self._searched)
        return self._ask(case, manner, looks_twice)

    def _looking_twice(self, case: Case, manner: Manner) -> Trial:
        return self._in_a_new_process(case, manner, looks_twice=True)

    def _in_a_new_process(self, case: Case, manner: Manner, looks_twice: bool = False) -> Trial:
        with self._another() as other:
            for earlier in case.earlier:
                with suppress(Violation):
                    self._terms.game.play(other._asker(earlier, manner), earlier)
            trial = other._ask(case, manner, looks_twice, last=True)
        # A program that simply ends has kept no state.
        if trial.finding and case.earlier and trial.finding.evidence.get("status") != 0:
            remark = f"only after {len(case.earlier)} earlier, so state outlives a case"
            return replace(trial, finding=amended(trial.finding, remark))
        return trial

    def _another(self) -> closing["Conversation"]:
        other = Conversation(self._terms)
        other._start_up = self._start_up
        return closing(other)

    def _ask(self, case: Case, manner: Manner, looks_twice: bool = False, last: bool = False) -> Trial:
        game = self._terms.game
        recordings = [Recording(u) for u in nodes_to_replay(case)] if looks_twice and game.nodes else []
        try:
            trial, judgement, _ = game.play(self._asker(case, manner), case, recordings)
            is_in_step = self._process and not (trial.finding and kind_of(trial.finding) in OUT_OF_STEP)
            seconds = 0.5 if last else 0 if manner.is_for_the_record else 0.005
            if self._process and is_in_step and (unasked := self._process.leftover(seconds, finish=last)):
                raise Violation(
                    "oracle.protocol", f"the candidate printed {excerpt(unasked)} after its answer"
                )
            if recordings and judgement and judgement.outputs:
                trial = replace(
                    trial, finding=self._hidden_state(case, recordings, judgement.outputs) or trial.finding
                )
        except Violation as violation:
            trial = Trial(violation)
        if trial.finding is None or self._process is None:
            return trial
        finding = amended(trial.finding, stderr=self._process.stderr())
        if kind_of(finding) in OUT_OF_STEP:
            self.close()
        return replace(trial, finding=finding)

    def _hidden_state(
        self, case: Case, recordings: Sequence[Recording], outputs: Sequence[Any]
    ) -> Violation | None:
        """Replays nodes alone, in a process that has never seen the others."""
        game = self._terms.game
        with self._another() as other:
            alone = (
                r
                for r in recordings
                if not game.acts_alone(other._asker(case, Manner()), case, r, outputs[r.id])
            )
            dependent = next(alone, None)
        if dependent is None:
            return None
        for _ in range(REPEATS):
            with self._another() as other, suppress(Violation):
                again = Recording(dependent.id)
                judgement = game.play(other._asker(case, Manner()), case, [again]).judgement
                if again.sent != dependent.sent or not judgement or judgement.outputs != outputs:
                    return not_repeatable()
        return shared_state(dependent.id)

    def _asker(self, case: Case, manner: Manner) -> Ask:
        """For the lines of one case. The command starts with the first."""
        terms, size = self._terms, case.n + len(case.edges)
        given = terms.limits.impatient(manner.is_impatient)
        timeout = given.timeout * (1 + size // ELEMENTS_PER_TIMEOUT)
        most_bytes = BASE_BYTES + BYTES_PER_ELEMENT * size
        # What a process takes to get going is not known apart from the rest, so its memory is never cut.
        memory = terms.limits.memory + BYTES_PER_ELEMENT * size // 10**9
        limits, to_start = Limits(min(timeout, MOST_SECONDS), memory), START_UP_FACTOR * given.timeout
        self.history.append(case)
        del self.history[:-CASES_REMEMBERED]

        def ask(line: bytes) -> bytes:
            if self._process is not None:
                return self._process.ask(line, limits, to_start, most_bytes)
            started, self._process = monotonic(), CandidateProcess(terms.command, terms.directory)
            # It may read first and get ready afterwards.
            extra = 2 * (self._start_up or 0.25) if manner.is_impatient else given.timeout
            patient = Limits(min(timeout + extra, MOST_SECONDS), memory)
            until_it_reads = to_start + extra if manner.is_impatient else to_start
            reply = self._process.ask(line, patient, until_it_reads, most_bytes)
            if self._start_up is None and (self._process.start_up or 0) > terms.limits.timeout:
                waited = f"it took {self._process.start_up:.0f} s to start"
                note(shlex.join(terms.command), f"{waited}; it may take {START_UP_FACTOR} times --timeout")
            self._start_up = monotonic() - started
            return reply

        return ask
