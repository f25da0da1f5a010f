"""A whole campaign: search, shrink, and save every better counterexample as it appears."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Literal

from invariants.findings import Verdict
from nodecap.fuzzing.batch import Tried
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.case_file import CaseSaver
from nodecap.fuzzing.coverage import Coverage
from nodecap.fuzzing.plan import Pace
from nodecap.fuzzing.search import Options, Search, least_nodes
from nodecap.fuzzing.shrinking import Shrinker
from nodecap.fuzzing.trial import Care, Subject, kind_of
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

    def found(self, tried: Tried) -> None:
        if tried.trial.finding:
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
    subject: Subject, options: Options, pace: Pace, vary_constants: bool, progress: Progress
) -> Campaign:
    started, interrupted = monotonic(), False
    search, best = Search(subject, options, pace, vary_constants), _Best(subject, options.directory, progress)
    try:
        search.run(best.found, lambda cases: progress(f"{cases:,} cases"))
        if best.counterexample:
            _shrink(subject, options, best, best.counterexample)
    except KeyboardInterrupt:
        interrupted = True
    except Exception as error:
        if best.counterexample:
            error.args = (f"{error}; a counterexample is saved in {best.counterexample.file}",)
        raise
    found = best.counterexample
    verdict = subject.verdict(found.case, found.finding) if found else "interrupted" if interrupted else "ok"
    return Campaign(subject, verdict, monotonic() - started, search.coverage, found, interrupted)


def _shrink(subject: Subject, options: Options, best: _Best, found: Counterexample) -> None:
    deadline, kind = monotonic() + options.shrink_seconds, kind_of(found.finding)
    care: Care = "thorough" if kind in ("not repeatable", "shared state") else "once"
    with subject.opened() as examine:

        def shrinker(on_better: Callable[[Case, Violation], None]) -> Shrinker:
            least = least_nodes(subject.problem)
            return Shrinker(examine, found.case, found.finding, least, options.parameters, on_better)

        if kind == "hang":
            # Waiting in full for every step would use up the time. Only the last one is confirmed.
            hasty = shrinker(lambda case, finding: None)
            minimal = hasty.run("impatient", deadline)
            finding = found.finding if hasty.case == found.case else examine(hasty.case, "once").finding
            if finding and kind_of(finding) == kind:
                best.keep(replace(found, case=hasty.case, finding=finding, minimal=minimal))
                return
        patient = shrinker(best.shrunk)
        minimal = patient.run(care, deadline)
        best.keep(replace(found, case=patient.case, finding=patient.finding, minimal=minimal))


def try_one(subject: Subject, case: Case, file: Path | None = None) -> Campaign:
    started = monotonic()
    with subject.opened() as examine:
        trial = examine(case, "thorough")
    coverage = Coverage()
    coverage.add(Tried("given", case, trial))
    found = Counterexample(case, trial.finding, file) if trial.finding else None
    verdict = subject.verdict(case, trial.finding) if trial.finding else "ok"
    return Campaign(subject, verdict, monotonic() - started, coverage, found)
