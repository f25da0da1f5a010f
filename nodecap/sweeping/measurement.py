"""One run of a sweep, and the theorem's bound beside it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from random import Random
from typing import NamedTuple

from invariants.judge import judge_run
from invariants.luck import verdict_on_run
from nodecap.fuzzing.recipe import Recipe
from nodecap.fuzzing.shapes import SHAPES, of_arboricity
from nodecap.settings import parse_parameters
from nodecap.sweeping.direct import direct_mis
from reference.algorithms.programs import program_for
from reference.model.graph import Edge, log_n


class Method(NamedTuple):
    """`bound` is what the theorem has inside its O(·), from n, λ, a and the depth D."""

    problem: str
    formula: str
    bound: Callable[[int, int, int, int], float]


METHODS = {
    "mst": Method("mst", "λ³", lambda n, log, a, depth: log**3),
    "mst-unpacked": Method("mst", "λ⁴", lambda n, log, a, depth: log**4),
    "orientation": Method("orientation", "(a + λ)λ", lambda n, log, a, depth: (a + log) * log),
    "bfs": Method("bfs", "(a + D + λ)λ", lambda n, log, a, depth: (a + depth + log) * log),
    "mis": Method("mis", "(a + λ)λ", lambda n, log, a, depth: (a + log) * log),
    "matching": Method("matching", "(a + λ)λ", lambda n, log, a, depth: (a + log) * log),
    "coloring": Method("coloring", "(a + λ)λ^1.5", lambda n, log, a, depth: (a + log) * log**1.5),
    "mis-direct": Method("mis", "n / λ", lambda n, log, a, depth: n / log),
}

FAMILIES = tuple(SHAPES)


class Point(NamedTuple):
    """What to run. `a` is the arboricity asked of `forests`, and 0 for other families."""

    problem: str
    family: str
    n: int
    a: int
    seed: int
    parameters: str


class Result(NamedTuple):
    edges: int
    arboricity: int
    depth: int
    rounds: int
    messages: int
    max_load: int
    capacity: int
    bound: int
    verdict: str


def _edges(point: Point, n: int, random: Random) -> list[Edge]:
    if point.family == "forests":
        return of_arboricity(n, point.a, random, reach=n)
    if point.family == "star":
        return [(0, leaf) for leaf in range(1, n)]
    return list(SHAPES[point.family](n, random))


def measure(point: Point) -> Result:
    method, parameters = METHODS[point.problem], parse_parameters(point.parameters.split())
    if point.problem == "mst-unpacked":
        parameters = replace(parameters, packed_trials=False)
    recipe = Recipe("shuffled", "distinct", parameters, point.seed)
    case = recipe.build(lambda n, random: _edges(point, n, random), point.n)
    instance = case.instance()
    program = direct_mis if point.problem == "mis-direct" else program_for(method.problem, case.source)
    judgement, stats = judge_run(method.problem, instance, program, point.seed)
    a, depth = instance.arboricity, instance.depth
    bound = max(1, round(method.bound(point.n, log_n(point.n), max(1, a), depth)))
    verdict = verdict_on_run(method.problem, instance, program, point.seed, judgement, stats)
    return Result(
        len(case.edges),
        a,
        depth,
        stats.rounds,
        stats.messages,
        stats.max_load,
        stats.capacity,
        bound,
        verdict,
    )


@contextmanager
def measuring() -> Iterator[Callable[[Point], Result]]:
    yield measure
