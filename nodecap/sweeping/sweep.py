"""Runs the points of a sweep that its file does not hold yet, and sums them up."""

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import count, product
from math import comb
from numbers import Integral
from typing import Any

from nodecap.base.errors import InputError
from nodecap.base.text import note
from nodecap.graphs.catalogue import DRAWS
from nodecap.processes.executors import executor_for
from nodecap.sweeping.measurement import Point, Result, Variants, measuring
from nodecap.sweeping.table import Results, read_results, write_results
from reference.model.randomness import require_seed
from reference.model.words import counted

MAX_NODES = 1_000_000


def _counts(numbers: Collection[int]) -> list[int]:
    if not all(isinstance(n, Integral) and not isinstance(n, bool) and 1 <= n <= MAX_NODES for n in numbers):
        raise InputError(f"sizes and arboricities go from 1 to {MAX_NODES:,}")
    return [int(number) for number in numbers]


def grid(
    variants: Collection[tuple[str, str]],
    families: Collection[str],
    sizes: Collection[int],
    arboricities: Collection[int],
    seeds: Collection[int],
    parameters: str,
) -> list[Point]:
    """Every combination, cheap ones first. Arboricity a needs 2a nodes, so smaller sizes are left out."""
    for family in families:
        if family not in DRAWS:
            raise InputError(f"there is no family {family!r}; choose from {', '.join(DRAWS)}")
    seeds, sizes, arboricities = [require_seed(seed) for seed in seeds], _counts(sizes), _counts(arboricities)
    points = {
        Point(problem, family, n, a if family == "forests" else 0, seed, parameters, variant)
        for (problem, variant), family, n, a, seed in product(variants, families, sizes, arboricities, seeds)
        if family != "forests" or n >= 2 * a
    }
    if not points:
        raise InputError("there is nothing to run: a graph of arboricity a needs at least 2a nodes")
    return sorted(points, key=lambda point: (point.n, point.a, point))


def run_sweep(
    points: Collection[Point],
    variants: Variants,
    path: str | None,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[str], None],
) -> Results:
    """Returns all that the file holds in the end. The file is whole after every run."""
    codes = {key: variant.fingerprint() for key, variant in variants.items()}

    def is_current(point: Point, result: Result) -> bool:
        """A row says nothing about this code if other code made it, or about a clique if it ran on none."""
        is_another_graph = point.family == "clique" and result.edges != comb(point.n, 2) and point in points
        return codes.get((point.problem, point.variant), result.code) == result.code and not is_another_graph

    def still_true() -> Results:
        stored = read_results(path) if path else {}
        return {point: result for point, result in stored.items() if is_current(point, result)}

    results = still_true()
    pending = [point for point in points if point not in results][::-1]
    if not pending:
        return results
    if path:
        stored = read_results(path)
        write_results(path, stored)  # A file that cannot be written shows before the first run.
        if outdated := {point: result for point, result in stored.items() if point not in results}:
            _set_aside(path, outdated)
    with executor_for(partial(measuring, variants), jobs, scheduler) as executor:
        for done in range(len(points) - len(pending), len(points)):
            while pending and executor.has_room():
                executor.submit(pending.pop())
            point, result = executor.collect()
            # Another sweep may have added to the file meanwhile.
            results = (
                still_true() | results | {point: result._replace(code=codes[point.problem, point.variant])}
            )
            if path:
                write_results(path, results)
            progress(f"{done + 1} of {counted(len(points), 'run')}")
    return results


def _set_aside(path: str, outdated: Results) -> None:
    """They may have taken hours, and the change may be only to a comment."""
    names = (f"{os.path.splitext(path)[0]}.outdated-{number}.csv" for number in count(1))
    aside = next(name for name in names if not os.path.exists(name))
    write_results(aside, outdated)
    note(
        path,
        f"the code or the graph has changed, so {aside} now has its {counted(len(outdated), 'old row')}",
    )


def constants(results: Mapping[Point, Result]) -> list[dict[str, Any]]:
    """For each problem, variant and family, the range of rounds over the bound. Stopped runs do not count."""
    groups: dict[tuple[str, str, str, str], list[tuple[Point, Result]]] = defaultdict(list)
    for point, result in results.items():
        if result.verdict == "ok":
            groups[point.family, point.problem, point.parameters, point.variant].append((point, result))
    summary = []
    for (family, problem, parameters, variant), runs in sorted(groups.items()):
        spans: dict[str, list[float]] = {
            "n": [point.n for point, _ in runs],
            "a": [result.arboricity for _, result in runs],
            "constant": [round(result.rounds / result.bound, 3 if result.code else 1) for _, result in runs],
        }
        described = {
            "problem": problem,
            "variant": variant,
            "family": family,
            "parameters": parameters,
            "runs": len(runs),
        }
        ranges = {name: [min(values), max(values)] for name, values in spans.items()}
        summary.append({**described, "bound": runs[0][1].formula, **ranges})
    return summary
