"""Solve a problem, check an answer, or simulate a program, on a networkx graph with any labels."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import networkx as nx

from invariants.answer_form import read_answer, require_problem
from invariants.catalog import ANSWER_CHECKS, never_fired
from invariants.instance import Instance
from invariants.judge import Judgement, judge_answer, judge_run
from invariants.luck import verdict_on_run
from nodecap.errors import InputError
from nodecap.files.output import FilePath, whole_file
from nodecap.labels import LabelledGraph
from nodecap.results import Report, Run, Solution
from nodecap.steps import Step, replacements
from nodecap.trace import TraceWriter
from reference.algorithms.programs import program_for
from reference.model.collector import rare_collections
from reference.model.costs import Stats
from reference.model.network import Adversary, Observer
from reference.model.node import Output, Program
from reference.model.parameters import Parameters
from reference.model.randomness import require_seed
from reference.sequential.twins import run_twin

DEFAULTS = Parameters()
ENGINES = ("network", "sequential")


def require_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"there is no engine {engine!r}; choose from {', '.join(ENGINES)}")


def solve(
    problem: str,
    graph: nx.Graph[Any] | LabelledGraph,
    seed: int = 0,
    engine: str = "network",
    source: Hashable | None = None,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
    replace: Mapping[str, Step] | None = None,
    trace: FilePath | None = None,
    observers: Sequence[Observer] = (),
    adversary: Adversary | None = None,
    shuffle: int | None = None,
) -> Solution:
    """Run the paper's algorithm with all checks but those in `skip`. A failure is in the verdict."""
    require_problem(problem)
    require_engine(engine)
    if engine == "sequential" and (replace or trace or observers or adversary or shuffle is not None):
        raise InputError(
            "the sequential engine sends no message, so there is nothing to trace, watch or replace"
        )
    require_seed(seed)
    with rare_collections():
        labelled = graph if isinstance(graph, LabelledGraph) else LabelledGraph.of(graph)
        instance = Instance(labelled.graph, parameters, labelled.source_id(source))
        program = program_for(problem, instance.source)
        options = {"skip": skip, "adversary": adversary, "shuffle": shuffle}
        if engine == "sequential":
            twin = partial(run_twin, problem, instance.graph, seed, instance.source, parameters)
            judgement, stats = judge_answer(problem, instance, twin, skip), None
        else:
            judgement, stats = _run(problem, instance, program, seed, replace, trace, observers, **options)
        answer = labelled.labelled(problem, judgement.answer)
    verdict = judgement.verdict
    if not replace:
        verdict = verdict_on_run(problem, instance, program, seed, judgement, stats, **options)
    return Solution(
        verdict=verdict,
        checks=judgement.checks,
        labels=labelled.labels,
        problem=problem,
        seed=seed,
        nodes=instance.n,
        edges=len(instance.graph.edges),
        answer=answer,
        weight=labelled.total_weight(judgement.answer) if problem == "mst" and answer is not None else None,
        stats=stats,
        reached=frozenset(judgement.reached),
        never_fired=never_fired(problem, _fired(judgement)),
    )


def check(
    problem: str,
    graph: nx.Graph[Any],
    answer: object,
    source: Hashable | None = None,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
) -> Report:
    """Judge a whole answer, given over the graph's labels. Every valid answer passes."""
    require_problem(problem)
    labelled = LabelledGraph.of(graph)
    instance = Instance(labelled.graph, parameters, labelled.source_id(source))
    judgement = judge_answer(problem, instance, lambda: read_answer(problem, answer, labelled.id_of), skip)
    unfired = sorted(set(ANSWER_CHECKS[problem]) - _fired(judgement))
    return Report(judgement.verdict, judgement.checks, labelled.labels, never_fired=unfired)


def simulate(
    graph: nx.Graph[Any],
    program: Program[Output],
    seed: int = 0,
    *,
    parameters: Parameters = DEFAULTS,
    skip: Collection[str] = (),
    replace: Mapping[str, Step] | None = None,
    trace: FilePath | None = None,
    observers: Sequence[Observer] = (),
    adversary: Adversary | None = None,
    shuffle: int | None = None,
) -> Run[Output]:
    """Run a node program on every node. Raises `Violation` if a limit or an invariant fails."""
    labelled = LabelledGraph.of(graph)
    instance = Instance(labelled.graph, parameters)
    judgement, stats = _run(
        None,
        instance,
        program,
        seed,
        replace,
        trace,
        observers,
        skip=skip,
        adversary=adversary,
        shuffle=shuffle,
    )
    if judgement.violation:
        raise judgement.violation
    outputs = dict(zip(labelled.labels, judgement.outputs, strict=True))
    return Run(outputs, stats, judgement.checks, labelled.labels, never_fired(None, _fired(judgement)))


def _fired(judgement: Judgement) -> set[str]:
    return {check.name for check in judgement.checks}


def _run(
    problem: str | None,
    instance: Instance,
    program: Program[Any],
    seed: int,
    replace: Mapping[str, Step] | None,
    trace: FilePath | None,
    observers: Sequence[Observer],
    **options: Any,
) -> tuple[Judgement, Stats]:
    run = partial(judge_run, problem, instance, program, seed, replacements=replacements(replace), **options)
    if trace is None:
        return run(observers=observers)
    with whole_file(trace) as file:
        writer = TraceWriter(file, problem, instance, seed)
        judgement, stats = run(observers=[writer, *observers])
        writer.end(stats.rounds, judgement.violation.check if judgement.violation else None)
    return judgement, stats
