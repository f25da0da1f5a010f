"""One run of a sweep, and the theorem's bound beside it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random
from typing import NamedTuple

from nodecap.base.errors import InputError
from nodecap.base.settings import parse_parameters
from nodecap.base.text import note
from nodecap.base.version import VERSION
from nodecap.cases.recipe import Recipe
from nodecap.graphs.catalogue import DRAWS
from nodecap.graphs.draws import of_arboricity
from nodecap.problems.figures import Figures
from nodecap.sweeping.methods import METHODS
from nodecap.variants.runner import Runner
from nodecap.variants.variant import Variant
from reference.model.costs import Stats
from reference.model.graph import Edge


class Point(NamedTuple):
    """What to run. `a` is the arboricity asked of `forests`, and 0 for other families."""

    problem: str
    family: str
    n: int
    a: int
    seed: int
    parameters: str
    variant: str = ""


class Result(NamedTuple):
    """`formula` is that of `bound`. `code` is the fingerprint of the user's code that ran, if any did."""

    edges: int
    arboricity: int
    depth: int
    rounds: int
    messages: int
    max_load: int
    capacity: int
    bound: int
    verdict: str
    formula: str
    code: str = ""
    version: str = VERSION


# By a point's `problem` and `variant`.
Variants = Mapping[tuple[str, str], Variant]


def _edges(point: Point, n: int, random: Random) -> list[Edge]:
    if point.family == "forests":
        return of_arboricity(n, point.a, random, reach=n)
    # The fuzzer's stars and cliques have further parts, but here a name means what it does as a GRAPH.
    if point.family == "clique":
        return list(combinations(range(n), 2))
    if point.family == "star":
        return [(0, leaf) for leaf in range(1, n)]
    return list(DRAWS[point.family](n, random))


def measure(point: Point, runner: Runner) -> Result:
    problem, method = runner.whole_problem, METHODS.get(point.problem)
    if runner.function:
        raise InputError(f"{point.variant} is a plain function, so it has no rounds to measure")
    parameters = problem.with_its_defaults(parse_parameters(point.parameters.split()))
    if method:
        parameters = replace(parameters, **method.constants)
        runner = replace(runner, program=runner.program or method.program)
    recipe = Recipe("shuffled", "distinct", parameters, point.seed)
    case = recipe.build(lambda n, random: _edges(point, n, random), point.n)
    instance, theorem = case.instance(), method.theorem if method else problem.theorem
    instance = problem.with_drawn_inputs(instance, point.seed)
    if broken := problem.broken_condition(instance):
        graph = f"{point.family} with n = {point.n}" + (f" and a = {point.a}" if point.a else "")
        advice = "choose other --families or --arboricities"
        raise InputError(f"{problem.name} requires {broken}, and {graph} breaks that condition; {advice}")
    judgement, stats = runner.judge(instance, point.seed)
    if judgement.violation:  # The file has only the verdict.
        note(
            f"{point.problem} on {point.family} with n = {point.n} and seed {point.seed}",
            str(judgement.violation),
        )
    if not isinstance(stats, Stats):
        raise RuntimeError("a node program ran without a network")
    return Result(
        len(case.edges),
        instance.arboricity,
        instance.depth,
        stats.rounds,
        stats.messages,
        stats.max_load,
        stats.capacity,
        max(1, round(theorem.terms(Figures(instance)))),
        runner.verdict(instance, point.seed, judgement, stats),
        theorem.formula,
    )


@contextmanager
def measuring(variants: Variants) -> Iterator[Callable[[Point], Result]]:
    with ExitStack() as stack:
        loaded = cache(lambda problem, variant: stack.enter_context(variants[problem, variant].loaded()))
        yield lambda point: measure(point, loaded(point.problem, point.variant))
