"""A whole campaign: search, shrink, and save every better counterexample as it appears."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import Literal, TypeVar

from invariants.findings import Verdict, amended
from invariants.judge import verdict_on_reference
from invariants.luck import verdict_after_fresh_seeds
from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.fuzzing.case_file import CaseSaver
from nodecap.fuzzing.options import Options, checked
from nodecap.fuzzing.outcome import Campaign, Counterexample
from nodecap.fuzzing.search.batch import Tried
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.search import Search
from nodecap.fuzzing.shrink import moves
from nodecap.fuzzing.shrink.among_instances import InstanceShrinker
from nodecap.fuzzing.shrink.shrinker import Shrinker
from nodecap.problems.inputs import pool_of
from nodecap.processes.parcel import CannotTravel
from nodecap.processes.sandbox.limits import Overtime
from nodecap.trials.coins.chance import with_fewest_forced_bits
from nodecap.trials.kinds import is_about_many_cases
from nodecap.trials.subject import Subject
from nodecap.trials.trial import HIDDEN_STATE, Trial, exceeds_a_limit, has_not_finished, kind_of
from nodecap.trials.trials import Trials
from reference.model.graph import log_n
from reference.model.parameters import Parameters
from reference.model.randomness import WORD_BITS
from reference.model.violation import Violation
from reference.model.words import counted

AnySubject = TypeVar("AnySubject", bound=Subject)
Progress = Callable[[str], None]


# Beyond so many messages, a failure on contracts is not tried on the network.
MESSAGES_TO_CONFIRM = 300_000


class OnlyOnContracts(Exception):
    """The variant fails on the contracts engine and not on the network, so it does not suit that engine."""


class TooFewCases(InputError):
    """Hardly any case keeps the problem's `requires`, so a pass would say nothing."""


class NothingFinished(InputError):
    """Every case took too long, so a pass would say nothing."""


def _too_few(subject: Subject, coverage: Coverage) -> str:
    problem, tried = subject.variant.definition, counted(coverage.cases + coverage.unfit, "attempt")
    conditions = f"what {subject.problem} requires ({', '.join(problem.requires)})"
    if problem.instances is not None:
        return f"in {tried}, none of its `instances` kept {conditions}"
    advice = "give the problem `instances`, a strategy for its graphs"
    return f"{tried} gave too few different cases with {conditions}; {advice}"


class _Best:
    """The smallest counterexample so far. It is on disk before anything else is done with it."""

    def __init__(self, subject: Subject, trials: Trials, directory: str, progress: Progress) -> None:
        self.counterexample: Counterexample | None = None
        self.draw: int | None = None  # the one that gave it, if it is of the problem's `instances`
        self._saver = CaseSaver(subject, directory)
        self._trials = trials
        self.progress = progress
        self.subject = subject

    def found(self, tried: Tried) -> None:
        if tried.trial.finding:
            self.subject.rule_out_our_fault(tried.case, tried.trial.finding)
            _require_inputs_if_it_needs_them(self.subject, self._trials, tried.case, tried.trial.finding)
            self.draw = tried.draw
            self.keep(
                Counterexample(tried.case, tried.trial.finding, None, False, (tried.family, tried.case.n))
            )

    def shrunk(self, case: Case, finding: Violation) -> None:
        if self.counterexample:
            self.keep(replace(self.counterexample, case=case, finding=finding))
            self.progress(f"shrinking, {counted(case.n, 'node')} and {counted(len(case.edges), 'edge')}")

    def keep(self, found: Counterexample) -> None:
        self.counterexample = found
        self.counterexample = replace(found, file=self._saver.save(found.case, found.finding, found.minimal))

    def discard(self) -> None:
        self._saver.discard()


def run_campaign(
    subject: Subject,
    trials: Trials,
    options: Options,
    maker: CaseMaker,
    progress: Progress,
    given: Sequence[Case] = (),
    draws: bool = True,
) -> Campaign:
    """`trials` is the opened subject. The `given` cases come first; unless it `draws`, they are all."""
    started, interrupted, problem = monotonic(), False, subject.variant.definition
    options = checked(options)
    given_constants = options["parameters"] or Parameters()
    maker = replace(
        maker,
        parameters=problem.with_its_defaults(given_constants),
        kept=(*options["keep"], *problem.parameters, *given_constants.given()),
        inputs=() if problem.inputs is None else pool_of(problem.inputs, options["seed"]),
        takes_a_source=problem.takes_a_source,
    )
    search = Search(subject, trials, options, maker, given, draws)
    best = _Best(subject, trials, os.fspath(options["out"]), progress)
    verdict: Verdict | Literal["interrupted"] = "ok"
    try:
        search.run(best.found, lambda cases: progress(counted(cases, "case")))
        if best.counterexample:
            verdict = "violated"
            with suppress(Overtime):  # What has been found by then stands.
                verdict = _shrunk_and_judged(search, trials, options, maker, best, best.counterexample)
        else:
            _require_enough_cases(subject, search)
            with suppress(Overtime):
                _recount_notes(trials, search.coverage)
    except OnlyOnContracts:
        best.discard()
        raise
    except KeyboardInterrupt:
        interrupted = True
        found_so_far = best.counterexample
        is_certain = found_so_far and not _could_be_bad_luck(subject, found_so_far.case, found_so_far.finding)
        verdict = "violated" if is_certain else "interrupted"
    except Exception as error:
        if lost := best.counterexample:
            remark = (
                f"a counterexample is saved in {lost.file}" if lost.file else f"it had found {lost.finding}"
            )
            error.args = (f"{error}; {remark}",)
        raise
    return Campaign(
        subject, verdict, monotonic() - started, search.coverage, best.counterexample, interrupted
    )


def _shrunk_and_judged(
    search: Search, trials: Trials, options: Options, maker: CaseMaker, best: _Best, first: Counterexample
) -> Verdict:
    _shrink(trials, maker, options["shrink_seconds"], best, first)
    found = best.counterexample or first
    if found.case.engine == "contracts" and not has_not_finished(found.finding):
        _confirm(trials, maker, options["shrink_seconds"], best, found)
        found = best.counterexample or first
    thin = with_fewest_forced_bits(trials, found.case, Trial(found.finding))
    if thin.trial.finding:
        found = replace(found, case=thin.case, finding=thin.trial.finding)
    verdict = verdict_on(best.subject, trials, found.case, found.finding)
    if "fresh_seeds_passed" in found.finding.evidence:
        best.progress("searching again, as it may be bad luck")
        if _repeats_elsewhere(best.subject, trials, first, search.with_another_seed()):
            found.finding.evidence["repeats"], verdict = "on another case", "violated"
    best.keep(found)
    return verdict


def _require_enough_cases(subject: Subject, search: Search) -> None:
    coverage = search.coverage
    if coverage.too_slow_at and not coverage.cases:
        cause = f"a run on {counted(coverage.too_slow_at, 'node')} took too long, and no other has ended"
        raise NothingFinished(f"{cause}; if the program is only slow, raise --timeout")
    if search.tested_too_little:
        raise TooFewCases(_too_few(subject, coverage))


def _require_inputs_if_it_needs_them(
    subject: Subject, trials: Trials, case: Case, finding: Violation
) -> None:
    """Where a failure changes as soon as the nodes have any inputs, the problem is what lacks something."""
    problem = subject.variant.definition
    has_none = not problem.is_the_papers and problem.inputs is None and case.inputs is None
    if (
        has_none
        and finding.check in ("run.crash", "message.form")
        and re.search("None|'input'", finding.reason)
    ):
        with suppress(Overtime):
            if str(trials.once(replace(case, inputs=[0] * case.n)).finding) != str(finding):
                cause = f"its nodes read their input, but {problem.name} has no strategy `inputs`"
                raise InputError(f"{cause}, so that is None; give it one. The run gave {finding}")


def _confirm(trials: Trials, maker: CaseMaker, seconds: float, best: _Best, found: Counterexample) -> None:
    """The network has the last word. It also takes the second look, which may name another cause."""
    case = found.case
    # A call of a primitive takes about λ messages a node.
    if trials.impatiently(case).effort * log_n(case.n) > MESSAGES_TO_CONFIRM:
        return
    case = replace(case, engine="network")
    trial = trials.thoroughly(case) if moves.is_small(case) else trials.once(case)
    trial = with_fewest_forced_bits(trials, case, trial, roughly=True).trial
    if trial.finding is None:
        raise OnlyOnContracts
    best.keep(confirmed := replace(found, case=case, finding=trial.finding))
    if kind_of(trial.finding) == "slowdown" or kind_of(trial.finding) != kind_of(found.finding):
        _shrink(trials, maker, seconds / 3, best, confirmed)


def _recount_notes(trials: Trials, coverage: Coverage) -> None:
    """The search counts a note's bits only roughly."""
    for check, note in coverage.notes.items():
        coins = [replace(forced, low=0, high=WORD_BITS, modulus=None) for forced in note.case.coins]
        whole = replace(note.case, coins=coins)
        coverage.notes[check] = with_fewest_forced_bits(trials, whole, trials.once(whole)).note or note


def _could_be_bad_luck(subject: Subject, case: Case, finding: Violation) -> bool:
    return subject.is_reference and verdict_on_reference(finding, case.parameters) == "unlucky"


def verdict_on(subject: Subject, trials: Trials, case: Case, finding: Violation) -> Verdict:
    def fails(seed: int) -> bool:
        return trials.once(replace(case, seed=seed)).finding is not None

    if not subject.is_reference:
        return "violated"
    return verdict_after_fresh_seeds(finding, case.instance(), case.seed, fails)


def _repeats_elsewhere(subject: Subject, trials: Trials, first: Counterexample, other: Search) -> bool:
    """Shrinking leads to where a bug only just shows, and few seeds fail there."""
    if verdict_on(subject, trials, first.case, amended(first.finding)) == "violated":
        return True
    other.run(lambda tried: None, lambda cases: None)
    return other.failure is not None


def _shrink(trials: Trials, maker: CaseMaker, seconds: float, best: _Best, found: Counterexample) -> None:
    if is_about_many_cases(found.finding) or has_not_finished(found.finding):
        return
    deadline, kind = monotonic() + seconds, kind_of(found.finding)
    try_case = trials.thoroughly if kind in HIDDEN_STATE else trials.once

    def shrinker(on_better: Callable[[Case, Violation], None]) -> Shrinker:
        domain = best.subject.domain
        if domain.problem.instances is None:
            return Shrinker(trials, found.case, found.finding, maker, on_better, domain)
        return InstanceShrinker(trials, found.case, found.finding, maker, on_better, domain, draw=best.draw)

    seems_endless = trials.gives_more_rounds(found.case, found.finding)
    if seems_endless or exceeds_a_limit(found.finding):
        # Waiting in full for every step would use up the time. Only the last one is confirmed.
        hasty = shrinker(lambda case, finding: None)
        minimal = hasty.run(trials.briefly if seems_endless else trials.impatiently, deadline, seconds)
        finding = found.finding if hasty.case == found.case else trials.once(hasty.case).finding
        if finding and (kind_of(finding) == kind if seems_endless else exceeds_a_limit(finding)):
            best.keep(replace(found, case=hasty.case, finding=finding, minimal=minimal))
            return
        try_case = trials.once if seems_endless else trials.thoroughly
    patient = shrinker(best.shrunk)
    minimal = patient.run(try_case, deadline, seconds)
    best.keep(replace(found, case=patient.case, finding=patient.finding, minimal=minimal))


def in_a_copy_if_need_be(subject: AnySubject, work: Callable[[AnySubject], Campaign]) -> Campaign:
    """Start again in copies of this process, if the user's objects do not reach a new one unharmed."""
    try:
        return work(subject)
    except CannotTravel as error:
        return work(replace(subject, variant=subject.variant.kept_here(str(error))))
