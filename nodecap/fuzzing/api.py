"""`fuzz` and `compare`, which fail a test with the report that the command prints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib import import_module
from time import monotonic
from typing import Any, Unpack

import networkx as nx

from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.workloads import Primitive
from nodecap.fuzzing.campaign import (
    OnlyOnContracts,
    Progress,
    in_a_copy_if_need_be,
    run_campaign,
)
from nodecap.fuzzing.costs import add_reference_costs
from nodecap.fuzzing.options import Options, checked, limits_of, seconds_of, with_shared_options
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.gauge import case_maker_for, case_maker_for_a_command
from nodecap.fuzzing.summary import campaign_text
from nodecap.graphs.labels import LabelledGraph
from nodecap.oracle.candidate import Candidate
from nodecap.processes.alarm import each_call_within
from nodecap.processes.sandbox.isolation import SECONDS_FOR_A_CHECK
from nodecap.processes.starting import get_ready, require_unix
from nodecap.running.task import graph_to_send, task_of
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.loading import refuse_while_loading
from nodecap.variants.runner import step_branch
from nodecap.variants.variant import CodeGiven, ProblemGiven, StepsGiven, Variant
from reference.model.parameters import Parameters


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
    max_slowdown: float | None = None,
    **options: Unpack[Options],
) -> Campaign:
    """Search for a case on which a program fails, and shrink it.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six or of a primitive.
        variant: `async def program(node)` or `def solve(graph, seed)`, or "FILE.py:NAME" of one. By default
            the problem's own program.
        replace: Stand-ins for steps of the reference, by the names in `STEPS`.
        max_slowdown: More than so many times the reference's rounds or messages is a finding.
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
    return passed(
        fuzz_variant(Variant.of(problem, variant, replace), options, lambda line: None, max_slowdown)
    )


@with_shared_options
def compare(
    problem: ProblemGiven,
    command: Sequence[str],
    *,
    exact: bool = False,
    graphs: Iterable[nx.Graph[Any]] = (),
    nodes: bool = False,
    big_as_strings: bool = False,
    **options: Unpack[Options],
) -> Campaign:
    """Search for a case that a program in any language answers wrongly, and shrink it.

    Args:
        problem: A `Problem`, "FILE.py:NAME" of one, or the name of one of the six or of a primitive.
        command: The words of a command that reads a line of JSON for each case, and writes one.
        exact: Demand the twin's very answer, and not just a valid one. Of a primitive's nodes, demand the
            reference's very messages.
        graphs: Graphs of your own to try first.
        nodes: The command plays the nodes, and reads and writes a line for each round.
        big_as_strings: Send it integers from 2⁵³ on as strings of digits.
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
    flags = {"exact": exact, "nodes": nodes, "big_as_strings": big_as_strings}
    return passed(compare_command(problem, command, flags, graphs, options, lambda line: None))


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
    flags: dict[str, Any],
    graphs: Iterable[nx.Graph[Any]],
    options: Options,
    progress: Progress,
) -> Campaign:
    require_unix("compare")
    refuse_while_loading()
    get_ready()
    candidate = Candidate(
        Variant.of(problem), tuple(options["skip"]), limits_of(options), command=command, **flags
    )
    least = candidate.domain.least_nodes
    given = [_case_on(graph, candidate, options) for graph in graphs if len(graph) >= least]
    with candidate.opened() as trials, each_call_within(SECONDS_FOR_A_CHECK):
        return run_campaign(
            candidate,
            trials,
            options,
            case_maker_for_a_command(candidate, trials, options["parameters"]),
            progress,
            given,
        )


def _case_on(graph: nx.Graph[Any], candidate: Candidate, options: Options) -> Case:
    problem, seed = candidate.variant.definition, options["seed"]
    parameters = options["parameters"] or Parameters()
    if isinstance(problem, Primitive):
        return Case(
            len(graph), graph_to_send(LabelledGraph.of(graph), str(candidate)).edges, seed, 0, parameters
        )
    task = task_of(problem, graph, seed, None, parameters)
    if candidate.nodes:
        task.note_ranks(str(candidate))
    instance = task.instance if candidate.nodes else task.with_the_files_weights(str(candidate)).instance
    inputs = instance.inputs if instance.inputs or problem.inputs is not None else None
    return Case(instance.n, instance.graph.edges, seed, 0, instance.parameters, inputs=inputs)


def search_a_variant(
    subject: VariantSubject,
    options: Options,
    progress: Progress,
    given: Sequence[Case] = (),
    draws: bool = True,
) -> Campaign:
    """The `given` cases come first. Unless it `draws`, they are all that is tried."""
    refuse_while_loading()
    get_ready()
    if draws:
        import_module("nodecap.cases.drawing")  # Hypothesis loads while the clean process starts.

    def search(subject: VariantSubject) -> Campaign:
        with subject.opened() as trials, each_call_within(subject.limits.in_a_search(0).longest):
            trials.search_ends_at = monotonic() + seconds_of(checked(options))
            try:
                maker = case_maker_for(subject, trials, draws, options["parameters"])
                return run_campaign(subject, trials, options, maker, progress, given, draws)
            except OnlyOnContracts:
                progress("searching again, on the network alone")
                maker = case_maker_for(subject, trials, False, options["parameters"])
                suited = [case for case in given if case.engine == "network"]
                return run_campaign(subject, trials, options, maker, progress, suited, draws)

    return in_a_copy_if_need_be(subject, search)


def fuzz_variant(
    variant: Variant, options: Options, progress: Progress, max_slowdown: float | None = None
) -> Campaign:
    require_unix("fuzz")
    subject = VariantSubject(variant, tuple(options["skip"]), limits_of(options), max_slowdown=max_slowdown)
    campaign = search_a_variant(subject, options, progress)
    if campaign:
        for name in variant.steps:
            if step_branch(name) not in campaign.coverage.reached:
                cause = f"{variant.name} does not use it, or needs more cases to reach it"
                raise InputError(f"no case called the step {name}, so nothing was tested: {cause}")
        if variant.label and campaign.coverage.costliest:
            add_reference_costs(variant, campaign.coverage)
    return campaign
