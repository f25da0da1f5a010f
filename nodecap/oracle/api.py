"""`compare`, which fails a test with the report that the command prints."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from nodecap.files.output import FilePath
from nodecap.fuzzing.api import passed
from nodecap.fuzzing.campaign import Campaign, Progress, run_campaign
from nodecap.fuzzing.case import Case
from nodecap.fuzzing.plan import BRISK
from nodecap.fuzzing.search import DEFAULT_DIRECTORY, DEFAULT_SHRINK_SECONDS, Options, least_nodes
from nodecap.fuzzing.trial import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Limits
from nodecap.labels import LabelledGraph
from nodecap.oracle.candidate import Candidate
from nodecap.parallel.starting import get_ready


def compare(
    problem: str,
    command: Sequence[str],
    *,
    exact: bool = False,
    graphs: Iterable[nx.Graph[Any]] = (),
    skip: Collection[str] = (),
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
    """Search for a case that the command answers wrongly. Raises `FuzzFailure` with the smallest found."""
    __tracebackhide__ = True
    options = Options(cases, seconds, seed, jobs, scheduler, shrink_seconds, os.fspath(out))
    candidate = Candidate(problem, command, exact, tuple(skip), Limits(timeout, memory))
    return passed(compare_candidate(candidate, graphs, options, lambda line: None))


def compare_candidate(
    candidate: Candidate, graphs: Iterable[nx.Graph[Any]], options: Options, progress: Progress
) -> Campaign:
    own = [LabelledGraph.of(graph).graph for graph in graphs if len(graph) >= least_nodes(candidate.problem)]
    given = [Case(graph.n, graph.edges, options.seed, parameters=options.parameters) for graph in own]
    get_ready()
    with candidate.opened() as examine:
        return run_campaign(candidate, examine, replace(options, given=given), BRISK, False, progress)
