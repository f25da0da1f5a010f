"""`fuzz` and `compare`, which fail a test with the report that the command prints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace as with_fields
from importlib import import_module
from typing import Any, Unpack

import networkx as nx

from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.plan import BRISK, SLOW, STEADY, Pace
from nodecap.fuzzing.campaign import Progress, in_a_copy_if_need_be, run_campaign, with_what_it_needs
from nodecap.fuzzing.options import Options, limits_of, with_shared_options
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.summary import campaign_text
from nodecap.oracle.candidate import Candidate
from nodecap.parallel.starting import get_ready
from nodecap.problems.problem import Problem
from nodecap.searching.coverage import Coverage, RoundsBeside
from nodecap.solving.task import task_of
from nodecap.trials.variant_subject import VariantSubject
from nodecap.trials.variant_trials import VariantTrials
from nodecap.variants.loading import refuse_while_loading
from nodecap.variants.runner import step_branch
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.parameters import Parameters

# The messages that a variant sends on this wheel tell how costly its large cases will be.
GAUGE = Case(12, [(0, v, v) for v in range(1, 12)] + [(v - 1, v, 1) for v in range(2, 12)])

SECOND_STEP = {"help_high_degree_nodes", "help_low_degree_nodes"}


class FuzzFailure(AssertionError):
    """A variant or a command failed on a case. The message is the report.

    Attributes:
        campaign: The `Campaign`, with its `counterexample`.

    Example:
        >>> try:
        ...     nodecap.assert_holds("mis", nodecap.Case(1), lambda graph, seed: [])
        ... except nodecap.FuzzFailure as failure:
        ...     print(failure.campaign.counterexample.finding)
        mis.maximal: node 0 could join the set
    """

    def __init__(self, campaign: Campaign) -> None:
        super().__init__(campaign_text(campaign))
        self.campaign = campaign


@with_shared_options
def fuzz(
    problem: ProblemGiven,
    variant: CodeGiven | None = None,
    *,
    replace: StepsGiven | None = None,
    **options: Unpack[Options],
) -> Campaign:
    """Search for a case on which a program fails, and shrink it.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six or of a primitive.
        variant: `async def program(node)` or `def solve(graph, seed)`, or "FILE.py:NAME" of one. By default
            the problem's own program.
        replace: Stand-ins for steps of the reference, by the names in `STEPS`.
        **options

    Returns:
        The `Campaign`, if every case held.

    Raises:
        FuzzFailure: With the smallest failing case that was found.

    Example:
        >>> nodecap.fuzz("matching", lambda graph, seed: nx.maximal_matching(graph), cases=20).verdict
        'ok'
    """
    __tracebackhide__ = True
    return passed(fuzz_variant(Variant.of(problem, variant, replace), options, lambda line: None))


@with_shared_options
def compare(
    problem: ProblemGiven,
    command: Sequence[str],
    *,
    exact: bool = False,
    graphs: Iterable[nx.Graph[Any]] = (),
    **options: Unpack[Options],
) -> Campaign:
    """Search for a case that a program in any language answers wrongly, and shrink it.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six.
        command: The words of a command that reads a line of JSON for each case, and writes one.
        exact: Demand the twin's very answer, and not just a valid one.
        graphs: Graphs of your own to try first.
        **options

    Returns:
        The `Campaign`, if every case held.

    Raises:
        FuzzFailure: With the smallest failing case that was found.

    Example:
        >>> script = 'while read case; do echo {\\\\"answer\\\\": []}; done'
        >>> try:
        ...     nodecap.compare("mis", ["sh", "-c", script], cases=5)
        ... except nodecap.FuzzFailure as failure:
        ...     print(failure.campaign.counterexample.case.n)
        1
    """
    __tracebackhide__ = True
    return passed(compare_command(problem, command, exact, graphs, options, lambda line: None))


def passed(campaign: Campaign) -> Campaign:
    __tracebackhide__ = True
    if campaign.interrupted:
        raise KeyboardInterrupt(campaign_text(campaign))
    if not campaign:
        raise FuzzFailure(campaign)
    return campaign


def compare_command(
    problem: ProblemGiven,
    command: Sequence[str],
    exact: bool,
    graphs: Iterable[nx.Graph[Any]],
    options: Options,
    progress: Progress,
) -> Campaign:
    refuse_while_loading()
    get_ready()
    candidate = Candidate(
        Variant.of(problem), tuple(options["skip"]), limits_of(options), command=command, exact=exact
    )
    known, seed, given = candidate.variant.plain.whole_problem, options["seed"], []
    for graph in graphs:
        if len(graph) >= known.takes_a_source:
            instance = task_of(known, graph, seed, None, options["parameters"] or Parameters()).instance
            inputs = instance.inputs if instance.inputs or known.inputs is not None else None
            given.append(Case(instance.n, instance.graph.edges, seed, 0, instance.parameters, inputs=inputs))
    with candidate.opened() as try_case:
        return run_campaign(candidate, try_case, options, BRISK, False, progress, given)


def search_a_variant(
    variant: Variant, options: Options, progress: Progress, given: Sequence[Case] = (), draws: bool = True
) -> Campaign:
    refuse_while_loading()
    get_ready()
    if draws:
        import_module("nodecap.cases.drawing")  # Hypothesis loads while the clean process starts.

    def search(subject: VariantSubject) -> Campaign:
        with subject.opened() as trials:
            return run_campaign(subject, trials, options, *_gauge(subject, trials), progress, given, draws)

    return in_a_copy_if_need_be(VariantSubject(variant, tuple(options["skip"]), limits_of(options)), search)


def fuzz_variant(variant: Variant, options: Options, progress: Progress) -> Campaign:
    campaign = search_a_variant(variant, options, progress)
    if campaign:
        for name in variant.steps:
            if step_branch(name) not in campaign.coverage.reached:
                cause = f"{variant.name} does not use it, or needs more cases to reach it"
                raise InputError(f"no case called the step {name}, so nothing was tested: {cause}")
        if variant.label and campaign.coverage.samples:
            _add_reference_rounds(variant, campaign.coverage)
    return campaign


def _gauge(subject: VariantSubject, trials: VariantTrials) -> tuple[Pace, bool]:
    """The pace that suits the variant, and whether it may read the constants."""
    if trials.host.facts:
        return BRISK, False
    trial = trials(with_what_it_needs(subject, GAUGE), "impatient")
    trials.close()
    # A run that was stopped says little about the cost.
    pace = BRISK if trial.messages < 700 and not trial.finding else STEADY if trial.messages < 8_000 else SLOW
    return with_fields(pace, second_step=not SECOND_STEP.isdisjoint(subject.variant.steps)), True


def _add_reference_rounds(variant: Variant, coverage: Coverage) -> None:
    largest = (variant.plain.problem or Problem).nodes_in_a_second
    with VariantSubject(Variant(variant.problem)).opened() as try_case:
        for _, (family, case, rounds) in sorted(coverage.samples.items()):
            if case.n <= largest and not (own := try_case(case, "once")).finding:
                coverage.rounds.append(RoundsBeside(case.n, family, rounds, own.rounds or 0))
