"""Says at once when a simulation will take long."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection

import networkx as nx

from nodecap.errors import InputError
from nodecap.labels import in_id_order
from reference.model.graph import log_n
from reference.model.parameters import Parameters

# A rough figure, and so are the counts below: they decide on a message, and enter no result.
MESSAGES_PER_MINUTE = 5_000_000
MINUTES_WORTH_A_WARNING = 1
MINUTES_REFUSED = 60

# Even reading a file of this size takes seconds.
LARGE_FILE_BYTES = 4_000_000


def expected_messages(
    problem: str, graph: nx.Graph[str], source: str | None, parameters: Parameters
) -> float:
    n, m, log = len(graph), graph.number_of_edges(), log_n(len(graph))
    # Crossing the butterfly and a barrier, even with nothing to send.
    crossing = n * (log + 4)
    if problem == "mst":
        trials = 1 if parameters.packed_trials else parameters.parity_trials(n)
        return 3 * log * 2.5 * log * 2 * crossing * trials * bool(m)
    messages = 8 * crossing + 14 * m * log
    if problem == "bfs" and n and messages < MESSAGES_PER_MINUTE * MINUTES_REFUSED:
        start = source if source is not None and source in graph else str(in_id_order(graph)[0])
        return messages + 2 * crossing * max(nx.single_source_shortest_path_length(graph, start).values())
    phases = {"orientation": 0, "bfs": log, "mis": log, "matching": log, "coloring": log}[problem]
    return messages + 2 * phases * crossing


def announce_a_large_file(path: str) -> None:
    if os.path.isfile(path) and os.path.getsize(path) > LARGE_FILE_BYTES:
        advice = "if its graph is too large to simulate, --engine sequential gives the same answer"
        print(f"nodecap: reading a large file; {advice}", file=sys.stderr)


def announce_effort(
    problems: Collection[str], graph: nx.Graph[str], source: str | None, parameters: Parameters, force: bool
) -> None:
    minutes = sum(expected_messages(p, graph, source, parameters) for p in problems) / MESSAGES_PER_MINUTE
    span = f"{minutes / 60:,.0f} hours" if minutes > 120 else f"{minutes + 1:.0f} minutes"
    message = (
        f"simulating {len(graph):,} nodes and {graph.number_of_edges():,} edges may take {span}; "
        "run --engine sequential gives the same answer far sooner"
    )
    if minutes > MINUTES_REFUSED and not force:
        raise InputError(f"{message}, and --force simulates anyway")
    if minutes > MINUTES_WORTH_A_WARNING:
        print(f"nodecap: {message}", file=sys.stderr)
