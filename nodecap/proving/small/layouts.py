"""The cases of one size, but for their unknown numbers. They are numbered, so that workers can share them."""

from dataclasses import replace
from itertools import combinations, count, product
from math import comb

from nodecap.cases.case import Case
from nodecap.cases.workloads import Primitive, function_of_the_first_call
from nodecap.problems.problem import Problem
from proofs_checks.calls import FUNCTIONS

# A primitive's calls are made from every graph up to this size. Beyond it, they are from two.
NODES_FOR_ALL_CALLS = 3
# For each function: all nodes take part and start together; or the seed picks who does, and how late.
STARTS = 2


def count_of_layouts(problem: Problem | Primitive, n: int) -> int:
    graphs: int = 2 ** comb(n, 2)
    if isinstance(problem, Primitive):
        return (graphs if n <= NODES_FOR_ALL_CALLS else 2) * len(FUNCTIONS) * STARTS
    return graphs * (n if problem.takes_a_source else 1)


def layout(problem: Problem | Primitive, template: Case, number: int) -> Case:
    """Number 0 has no edge. `template` has the size, the seed and the constants."""
    n = template.n
    if not isinstance(problem, Primitive):
        graph, source = divmod(number, n if problem.takes_a_source else 1)
        return replace(template, edges=_edges(n, graph), source=source)
    graph, rest = divmod(number, len(FUNCTIONS) * STARTS)
    function, is_together = list(product(FUNCTIONS, (True, False)))[rest]
    hub_and_path = [(0, v, 1) for v in range(1, n)], [(v - 1, v, 1 + v % 2) for v in range(1, n)]
    seeds = (seed % 2**64 for seed in count(template.seed))
    return replace(
        template,
        edges=_edges(n, graph) if n <= NODES_FOR_ALL_CALLS else hub_and_path[graph],
        seed=next(seed for seed in seeds if function_of_the_first_call(seed) is function),
        delays=[0] * n if is_together else None,
        load=1 if is_together else None,
    )


def _edges(n: int, graph: int) -> list[tuple[int, int, int]]:
    """Each bit of the graph's number stands for a pair of nodes."""
    pairs = zip(range(graph.bit_length()), combinations(range(n), 2), strict=False)
    return [(u, v, 1) for bit, (u, v) in pairs if graph >> bit & 1]
