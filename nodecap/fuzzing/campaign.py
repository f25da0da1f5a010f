"""A whole campaign: search, shrink, and save every better counterexample as it appears."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Literal

from invariants.findings import Verdict
from invariants.judge import verdict_on_reference
from invariants.luck import verdict_after_fresh_seeds
from nodecap.fuzzing.batch import Tried
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.case_file import CaseSaver
from nodecap.fuzzing.coverage import Coverage
from nodecap.fuzzing.kinds import is_about_many_cases
from nodecap.fuzzing.plan import Pace
from nodecap.fuzzing.search import Options, Search, least_nodes
from nodecap.fuzzing.shrinking import Shrinker
from nodecap.fuzzing.trial import Care, Examine, Subject, amended, exceeds_a_limit, kind_of
from reference.model.randomness import coin
from reference.model.violation import Violation

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Counterexample:
    """`minimal` says that no node or edge can be removed. `found_in` is the first family and size."""

    case: Case
    finding: Violation
    file: Path | None = None
    minimal: bool | None = None
    found_in: tuple[str, int] | None = None


@dataclass(frozen=True)
class Campaign:
    """The outcome of `fuzz`, `compare` or `replay`. It is true only if every case held."""

    subject: Subject
    verdict: Verdict | Literal["interrupted"]
    seconds: float
    coverage: Coverage
    counterexample: Counterexample | None = None
    interrupted: bool = False

    @property
    def cases(self) -> int:
        return self.coverage.cases

    def __bool__(self) -> bool:
        return self.verdict == "ok"


class _Best:
    """The smallest counterexample so far. It is on disk before anything else is done with it."""

    def __init__(self, subject: Subject, directory: str, progress: Progress) -> None:
        self.counterexample: Counterexample | None = None
        self._saver = CaseSaver(subject, directory)
        self._progress = progress
        self._subject = subject

    def found(self, tried: Tried) -> None:
        if tried.trial.finding:
            self._subject.vouch_for(tried.trial.finding)
            self.keep(
                Counterexample(tried.case, tried.trial.finding, None, False, (tried.family, tried.case.n))
            )

    def shrunk(self, case: Case, finding: Violation) -> None:
        if self.counterexample:
            self.keep(replace(self.counterexample, case=case, finding=finding))
            self._progress(f"shrinking, {case.n} nodes and {len(case.edges)} edges")

    def keep(self, found: Counterexample) -> None:
        self.counterexample = found
        self.counterexample = replace(found, file=self._saver.save(found.case, found.finding, found.minimal))


def run_campaign(
    subject: Subject, examine: Examine, options: Options, pace: Pace, vary_constants: bool, progress: Progress
) -> Campaign:
    """`examine` is the opened subject. It does all but the search, for which each worker opens its own."""
    started, interrupted = monotonic(), False
    search, best = Search(subject, options, pace, vary_constants), _Best(subject, options.directory, progress)
    verdict: Verdict | Literal["interrupted"] = "ok"
    try:
        search.run(best.found, lambda cases: progress(f"{cases:,} cases"))
        if first := best.counterexample:
            _shrink(subject, examine, options, best, first)
            found = best.counterexample
            verdict = verdict_on(subject, examine, found.case, found.finding)
            if "fresh_seeds_passed" in found.finding.evidence:
                progress("searching again, as it may be bad luck")
                other = Search(
                    subject, replace(options, seed=coin(options.seed, "again", 0)), pace, vary_constants
                )
                if _repeats_elsewhere(subject, examine, first, other):
                    found.finding.evidence["repeats"], verdict = "on another case", "violated"
            best.keep(found)
    except KeyboardInterrupt:
        interrupted = True
        found_so_far = best.counterexample
        is_certain = found_so_far and not _could_be_bad_luck(subject, found_so_far.case, found_so_far.finding)
        verdict = "violated" if is_certain else "interrupted"
    except Exception as error:
        if best.counterexample:
            error.args = (f"{error}; a counterexample is saved in {best.counterexample.file}",)
        raise
    return Campaign(
        subject, verdict, monotonic() - started, search.coverage, best.counterexample, interrupted
    )


def _could_be_bad_luck(subject: Subject, case: Case, finding: Violation) -> bool:
    return subject.is_reference and verdict_on_reference(finding, case.parameters) == "unlucky"


def verdict_on(subject: Subject, examine: Examine, case: Case, finding: Violation) -> Verdict:
    def fails(seed: int) -> bool:
        return examine(replace(case, seed=seed), "once").finding is not None

    if not subject.is_reference:
        return "violated"
    return verdict_after_fresh_seeds(finding, case.instance(), case.seed, fails)


def _repeats_elsewhere(subject: Subject, examine: Examine, first: Counterexample, other: Search) -> bool:
    """Shrinking leads to where a bug only just shows, and few seeds fail there."""
    if verdict_on(subject, examine, first.case, amended(first.finding)) == "violated":
        return True
    other.run(lambda tried: None, lambda cases: None)
    return other.failure is not None


def _shrink(subject: Subject, examine: Examine, options: Options, best: _Best, found: Counterexample) -> None:
    if is_about_many_cases(found.finding):
        return
    deadline, kind = monotonic() + options.shrink_seconds, kind_of(found.finding)
    care: Care = "thorough" if kind in ("not repeatable", "shared state") else "once"

    def shrinker(on_better: Callable[[Case, Violation], None]) -> Shrinker:
        least = least_nodes(subject.problem)
        return Shrinker(examine, found.case, found.finding, least, options.parameters, on_better)

    if exceeds_a_limit(found.finding):
        # Waiting in full for every step would use up the time. Only the last one is confirmed.
        hasty = shrinker(lambda case, finding: None)
        minimal = hasty.run("impatient", deadline)
        finding = found.finding if hasty.case == found.case else examine(hasty.case, "once").finding
        if finding and exceeds_a_limit(finding):
            best.keep(replace(found, case=hasty.case, finding=finding, minimal=minimal))
            return
        care = "thorough"
    patient = shrinker(best.shrunk)
    minimal = patient.run(care, deadline)
    best.keep(replace(found, case=patient.case, finding=patient.finding, minimal=minimal))


def try_one(
    subject: Subject, case: Case, file: Path | None = None, saved: Violation | None = None
) -> Campaign:
    """`saved` is what the case's file says was found."""
    started, coverage = monotonic(), Coverage(subject.problem)
    with subject.opened() as examine:
        trial = examine(case, "thorough")
        coverage.add(Tried("given", case, trial))
        if trial.finding is None:
            return Campaign(subject, "ok", monotonic() - started, coverage)
        subject.vouch_for(trial.finding)
        if saved and saved.check == trial.finding.check and "repeats" in saved.evidence:
            trial.finding.evidence["repeats"] = saved.evidence["repeats"]
        verdict = verdict_on(subject, examine, case, trial.finding)
    return Campaign(
        subject, verdict, monotonic() - started, coverage, Counterexample(case, trial.finding, file)
    )
