"""A campaign of one given case, and of that case with fresh seeds."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic

from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.coins import bits_of
from nodecap.files.output import FilePath
from nodecap.fuzzing.campaign import in_a_copy_if_need_be, verdict_on
from nodecap.fuzzing.outcome import Campaign, Counterexample
from nodecap.fuzzing.rate import rate_of
from nodecap.fuzzing.search.batch import Tried
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.fuzzing.watching import debugged
from nodecap.trials.coins.chance import with_fewest_forced_bits
from nodecap.trials.subject import Subject
from reference.model.randomness import fresh_seed
from reference.model.violation import Violation


def try_one(
    subject: Subject,
    case: Case,
    file: Path | None = None,
    saved: Violation | None = None,
    seeds: int | None = None,
) -> Campaign:
    """`saved` is what the case's file says was found."""
    if seeds is not None and (type(seeds) is not int or seeds < 1):
        raise InputError(f"seeds must be a whole number of at least 1, not {seeds!r}")
    return in_a_copy_if_need_be(subject, partial(_try_one, case, file, saved, seeds))


def debug_one(subject: Subject, case: Case, file: Path, trace: FilePath | None) -> Campaign | None:
    """None if that one run holds."""
    case, started, coverage = made_ready(subject, case), monotonic(), Coverage(subject.possible_checks)
    trial = debugged(subject, case, trace)
    if trial.finding is None:
        return None
    coverage.add(Tried("given", case, trial))
    return Campaign(
        subject, "violated", monotonic() - started, coverage, Counterexample(case, trial.finding, file)
    )


def made_ready(subject: Subject, case: Case) -> Case:
    """As this subject runs it. It may have been found in another."""
    case = subject.fitted(subject.domain.completed(case))
    if broken := subject.variant.definition.broken_condition(case.instance()):
        raise InputError(f"{subject.problem} requires {broken}, and this case breaks that condition")
    return case


def _try_one(
    case: Case, file: Path | None, saved: Violation | None, seeds: int | None, subject: Subject
) -> Campaign:
    case = made_ready(subject, case)
    started, coverage, rate = monotonic(), Coverage(subject.possible_checks), None
    with subject.opened() as trials:
        thin, trial, note = with_fewest_forced_bits(trials, case, trials.thoroughly(case))
        # A stored hash value may name no key. Where it counts under only one, it is shown as it is stored.
        stays = all(forced.is_under_every_key for forced in case.coins) and bits_of(thin.coins) == bits_of(
            case.coins
        )
        case = case if stays else thin
        coverage.add(Tried("given", case, trial, note))
        finding = trial.finding
        if seeds:
            unforced, failures = replace(case, coins=()), 0
            for number in range(seeds):
                fresh = replace(unforced, seed=fresh_seed(unforced.seed, number))
                found = trials.once(fresh).finding
                failures += found is not None
                if found and not finding:
                    case, finding, file = fresh, found, None
            rate = rate_of(failures, seeds)
        if finding is None:
            return Campaign(subject, "ok", monotonic() - started, coverage, rate=rate)
        subject.rule_out_our_fault(case, finding)
        if saved and saved.check == finding.check and "repeats" in saved.evidence:
            finding.evidence["repeats"] = saved.evidence["repeats"]
        verdict = verdict_on(subject, trials, case, finding)
    return Campaign(
        subject, verdict, monotonic() - started, coverage, Counterexample(case, finding, file), rate=rate
    )
