"""`fuzz`, which fails a test with the report that the command prints."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace as with_fields
from importlib import import_module

from nodecap.errors import InputError
from nodecap.files.output import FilePath
from nodecap.fuzzing.attempt import step_branch
from nodecap.fuzzing.campaign import Campaign, Progress, run_campaign
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.coverage import Coverage, RoundsBeside
from nodecap.fuzzing.examination import Examiner
from nodecap.fuzzing.loading import loading
from nodecap.fuzzing.plan import BRISK, SLOW, STEADY, Pace
from nodecap.fuzzing.search import DEFAULT_DIRECTORY, DEFAULT_SHRINK_SECONDS, Options
from nodecap.fuzzing.summary import campaign_text
from nodecap.fuzzing.trial import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits
from nodecap.fuzzing.variant import Variant
from nodecap.parallel.starting import get_ready
from nodecap.steps import Step
from reference.model.parameters import Parameters

# The messages that a variant sends on this wheel tell how costly its large cases will be.
GAUGE = Case(12, [(0, v, v) for v in range(1, 12)] + [(v - 1, v, 1) for v in range(2, 12)])

SECOND_STEP = {"help_high_degree_nodes", "help_low_degree_nodes"}

# The largest case on which the reference is run for its rounds, which takes about a second.
REFERENCE_NODES, MST_REFERENCE_NODES = 70, 20


class FuzzFailure(AssertionError):
    """A variant failed on a case. The message is the report, and `campaign` has its data."""

    def __init__(self, campaign: Campaign) -> None:
        super().__init__(campaign_text(campaign))
        self.campaign = campaign


def fuzz(
    problem: str,
    variant: str | Step | None = None,
    *,
    replace: Mapping[str, str | Step] | None = None,
    skip: Collection[str] = (),
    parameters: Parameters | None = None,
    cases: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    memory: float = DEFAULT_MEMORY,
    shrink_seconds: float = DEFAULT_SHRINK_SECONDS,
    out: FilePath = DEFAULT_DIRECTORY,
) -> Campaign:
    """Search for a case on which the variant fails. Raises `FuzzFailure` with the smallest one found."""
    __tracebackhide__ = True
    options = Options(
        cases, seconds, seed, jobs, scheduler, shrink_seconds, os.fspath(out), parameters or Parameters()
    )
    return passed(
        fuzz_variant(
            Variant.of(problem, variant, replace, skip, Limits(timeout, memory)), options, lambda line: None
        )
    )


def passed(campaign: Campaign) -> Campaign:
    __tracebackhide__ = True
    if campaign.interrupted:
        raise KeyboardInterrupt(campaign_text(campaign))
    if not campaign:
        raise FuzzFailure(campaign)
    return campaign


def fuzz_variant(variant: Variant, options: Options, progress: Progress) -> Campaign:
    if loading.get():
        raise InputError(
            'it starts a campaign when it is loaded; put that under `if __name__ == "__main__":`'
        )
    get_ready()
    import_module("nodecap.strategies")  # Hypothesis loads while the clean process starts.
    with variant.opened() as examine:
        campaign = run_campaign(variant, examine, options, *_gauge(variant, examine), progress)
    if campaign:
        for name in variant.steps:
            if step_branch(name) not in campaign.coverage.reached:
                cause = f"{variant.problem} does not use it, or needs more cases to reach it"
                raise InputError(f"no case called the step {name}, so nothing was tested: {cause}")
        if variant.codes:
            _add_reference_rounds(variant.problem, campaign.coverage)
    return campaign


def _gauge(variant: Variant, examine: Examiner) -> tuple[Pace, bool]:
    """The pace that suits the variant, and whether it may read the constants."""
    if examine.host.facts:
        return BRISK, False
    trial = examine(GAUGE, "impatient")
    examine.close()
    # A run that was stopped says little about the cost.
    pace = BRISK if trial.messages < 700 and not trial.finding else STEADY if trial.messages < 8_000 else SLOW
    return with_fields(pace, second_step=not SECOND_STEP.isdisjoint(variant.steps)), True


def _add_reference_rounds(problem: str, coverage: Coverage) -> None:
    largest = MST_REFERENCE_NODES if problem == "mst" else REFERENCE_NODES
    with Variant(problem).opened() as examine:
        for _, (family, case, rounds) in sorted(coverage.samples.items()):
            if case.n <= largest:
                coverage.rounds.append(
                    RoundsBeside(case.n, family, rounds, examine(case, "once").rounds or 0)
                )
