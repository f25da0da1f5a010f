"""Hypothesis strategies for your own tests. They draw from the same families as `nodecap fuzz`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import networkx as nx
from hypothesis import strategies as st

from nodecap.base.errors import InputError
from nodecap.cases.case import Case
from nodecap.cases.drawing import one_of, recipes
from nodecap.cases.plan import BANDS
from nodecap.cases.recipe import Recipe
from nodecap.cases.workloads import PRIMITIVES, PrimitiveInstance, primitive_instance
from nodecap.graphs import draws
from nodecap.graphs.catalogue import DRAWS

FAMILIES = tuple(DRAWS)
SIZES = tuple(sorted({n for band in BANDS for n in band}))


def sizes(min_nodes: int = 0, max_nodes: int = SIZES[-1]) -> st.SearchStrategy[int]:
    """Numbers of nodes: all small ones, those on both sides of each power of two, and the two limits."""
    if not 0 <= min_nodes <= max_nodes:
        raise InputError(f"no graph has from {min_nodes} to {max_nodes} nodes")
    return st.sampled_from(sorted({min_nodes, max_nodes, *(n for n in SIZES if min_nodes < n < max_nodes)}))


def cases(
    family: str | None = None,
    min_nodes: int = 0,
    max_nodes: int = SIZES[-1],
    ids: str | None = None,
    weights: str | None = None,
) -> st.SearchStrategy[Case]:
    """A graph with a seed, a BFS source and constants."""
    draw = one_of("family", family, FAMILIES).map(DRAWS.__getitem__)
    return st.builds(Recipe.build, recipes(ids, weights), draw, sizes(min_nodes, max_nodes))


def graphs(
    family: str | None = None,
    min_nodes: int = 0,
    max_nodes: int = SIZES[-1],
    ids: str | None = None,
    weights: str | None = None,
) -> st.SearchStrategy[nx.Graph[int]]:
    """Graphs on the ids 0…n−1 with integer weights."""
    return cases(family, min_nodes, max_nodes, ids, weights).map(Case.graph)


def graphs_of_arboricity(a: int, max_nodes: int = SIZES[-1]) -> st.SearchStrategy[nx.Graph[int]]:
    """Graphs whose arboricity is exactly a."""
    if a < 1:
        raise InputError(f"the arboricity must be at least 1, not {a}")
    draw = st.just(lambda n, random: draws.of_arboricity(n, a, random))
    return st.builds(Recipe.build, recipes(), draw, sizes(2 * a, max_nodes)).map(Case.graph)


def primitive_instances(primitive: str, max_nodes: int = SIZES[-1]) -> st.SearchStrategy[PrimitiveInstance]:
    """Every node's inputs to two calls of a primitive, with a program that makes the calls."""
    one_of("primitive", primitive, PRIMITIVES)
    return cases(min_nodes=1, max_nodes=max_nodes).map(partial(primitive_instance, primitive))


__all__: Sequence[str] = [
    "FAMILIES",
    "cases",
    "graphs",
    "graphs_of_arboricity",
    "primitive_instances",
    "sizes",
]
