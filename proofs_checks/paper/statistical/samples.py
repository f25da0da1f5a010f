"""The runs that each claim is measured on. Small ones come first, so that a broken claim fails soon."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from proofs_checks.paper.analysis import algorithms
from proofs_checks.paper.analysis.steps import Step
from proofs_checks.paper.claim import Depth
from proofs_checks.paper.statistical import workloads
from proofs_checks.paper.statistical.families import (
    band,
    clique,
    cycle,
    high_hubs,
    low_hubs,
    many_levels,
    ordered_path,
    pieces,
    random_forests,
    star,
)
from proofs_checks.paper.statistical.runs import SampleRun
from proofs_checks.paper.statistical.workloads import Workload, crowd, everyone, hub, one_group, one_target
from reference.algorithms.programs import program_for
from reference.model.graph import Graph
from reference.model.parameters import Parameters

Family = Callable[[int, int], Graph]
POLYNOMIAL: dict[str, Any] = {"hash_family": "polynomial"}


def empty(n: int, seed: int) -> Graph:
    return Graph(n, [])


def forests(n: int, seed: int) -> Graph:
    return random_forests(n, 3, seed)


def _of(workload: Callable[..., Workload], *arguments: Any, on: Family = empty) -> Callable[..., SampleRun]:
    def run(n: int, seed: int, **parameters: Any) -> SampleRun:
        program, plan, about = workload(*arguments)
        words = " ".join(getattr(word, "__name__", str(word)) for word in (workload, *arguments))
        whole = Step("the program", (), None, lambda g: plan)
        name = f"{words} on {on.__name__}:{n}"
        return SampleRun(name, partial(on, n, seed), program, whole, about, seed, Parameters(**parameters))

    return run


def _solving(problem: str, on: Family) -> Callable[..., SampleRun]:
    def run(n: int, seed: int, **parameters: Any) -> SampleRun:
        whole = getattr(algorithms, problem)
        if problem == "orientation":
            whole = Step("the program", (), None, lambda g: [algorithms.orientation()])
        name, graph = f"{problem} on {on.__name__}:{n}", partial(on, n, seed)
        return SampleRun(
            name,
            graph,
            program_for(problem, n - 1),
            whole,
            [problem],
            seed,
            Parameters(**parameters),
            problem,
            n - 1,
        )

    return run


def _weakened(hashes: int, trials: int) -> dict[str, Any]:
    return {"first_step_hashes": hashes, "first_step_trials": trials}


# How to make the run, n at `quick`, n at `deep`, and the parameters.
Row = tuple[Callable[..., SampleRun], int, int, dict[str, Any]]


def _routed(make: Callable[[workloads.Load], Callable[..., SampleRun]]) -> list[Row]:
    return [
        (make(everyone), 3, 5, {}),
        (make(everyone), 31, 127, {}),
        (make(crowd), 63, 511, POLYNOMIAL),
        (make(one_target), 256, 2048, {}),
        (make(one_group), 257, 4096, {}),
        (make(hub), 2049, 8191, {}),
    ]


def _application(problem: str, *more: Row) -> list[Row]:
    return [
        (_solving(problem, clique), 9, 33, {}),
        (_solving(problem, pieces), 20, 300, {}),
        (_solving(problem, forests), 31, 257, POLYNOMIAL),
        (_solving(problem, many_levels), 53, 485, {}),
        (_solving(problem, forests), 128, 1023, {}),
        *more,
    ]


SAMPLES: dict[str, list[Row]] = {
    "barrier": [
        *((_of(workloads.meeting, spread), n, 3 * n, {}) for n in (2, 7, 33) for spread in (0, 3, 100)),
        (_of(workloads.meeting, 0), 4097, 16383, {}),
    ],
    "broadcast": [
        (_of(workloads.broadcasting, items), n, 4 * n, {})
        for n, items in ((2, 0), (7, 1), (33, 50), (2049, 3))
    ],
    "gather": [
        (_of(workloads.gathering, every), n, 4 * n, {}) for n, every in ((3, 1), (63, 1), (1025, 100))
    ],
    "aggregation": _routed(lambda load: _of(workloads.aggregating, load)),
    **{
        use: _routed(lambda load, use=use: _of(workloads.on_trees, load, use))  # type: ignore[misc]
        for use in ("tree-setup", "multicast", "multi-aggregation")
    },
    "broadcast-trees": [
        (_of(workloads.to_neighbors, 0, on=star), 65, 257, {}),
        (_of(workloads.to_neighbors, 0, on=clique), 31, 63, POLYNOMIAL),
        (_of(workloads.to_neighbors, 0, on=star), 1025, 4097, {}),
    ],
    "neighbor-aggregation": [
        (_of(workloads.to_neighbors, 1, on=clique), 31, 63, {}),
        (_of(workloads.to_neighbors, 20, on=forests), 127, 1023, POLYNOMIAL),
        (_of(workloads.to_neighbors, 1, on=star), 257, 4097, {}),
    ],
    "orientation": [
        (_solving("orientation", clique), 23, 47, {}),
        (_solving("orientation", pieces), 20, 300, {}),
        (_solving("orientation", band), 32, 64, {}),
        (_solving("orientation", many_levels), 161, 1457, {}),
        # One function into λ trials fails on two red edges with probability 1/λ, the most that the lemmas
        # allow.
        (_solving("orientation", high_hubs), 128, 128, _weakened(1, 7)),
        (_solving("orientation", low_hubs), 128, 128, _weakened(1, 7)),
        (_solving("orientation", high_hubs), 128, 256, {}),
        (_solving("orientation", low_hubs), 128, 256, POLYNOMIAL),
        (_solving("orientation", cycle), 200, 1023, _weakened(1, 2) | POLYNOMIAL),
    ],
    "mst": [
        (_solving("mst", forests), 5, 9, POLYNOMIAL),
        (_solving("mst", pieces), 9, 30, {}),
        (_solving("mst", clique), 17, 33, {}),
        (_solving("mst", clique), 3, 8, {"packed_trials": False}),
        (_solving("mst", forests), 33, 129, {}),
    ],
    "sketches": [
        (_solving("mst", clique), 17, 33, {}),
        (_of(workloads.first_search, on=clique), 17, 33, POLYNOMIAL),
        # So many trials take several functions, as the default does from 16,385 nodes on.
        (_of(workloads.first_search, on=clique), 26, 33, {"sketch_trials": 130}),
    ],
    "bfs": _application("bfs", (_solving("bfs", cycle), 40, 200, {})),
    "mis": _application("mis", (_solving("mis", ordered_path), 64, 512, {})),
    "matching": _application("matching", (_solving("matching", ordered_path), 64, 512, {})),
    "coloring": _application("coloring"),
}


def runs(sample: str, depth: Depth, first_seed: int = 0) -> Iterator[SampleRun]:
    """`deep` has the runs of `quick` with three seeds, and then the larger ones."""
    for seed in range(first_seed, first_seed + (1 if depth == "quick" else 3)):
        for make, n, _, parameters in SAMPLES[sample]:
            yield make(n, seed, **parameters)
    for make, _, n, parameters in SAMPLES[sample] if depth == "deep" else ():
        yield make(n, first_seed + 3, **parameters)
