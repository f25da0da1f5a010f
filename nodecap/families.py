"""Named graphs and generated families, as in `karate` or `forests:500:3`."""

from __future__ import annotations

import re
from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from nodecap.errors import InputError

MAX_SIZE = 20_000_000  # nodes and edges together


def forests(n: int, count: int, seed: int = 0) -> nx.Graph[int]:
    """The union of `count` random spanning trees, so the arboricity is at most `count`."""
    random = Random(seed)
    graph: nx.Graph[int] = nx.empty_graph(n)
    for _ in range(count):
        order = random.sample(range(n), n)
        graph.add_edges_from((order[i], order[random.randrange(i)]) for i in range(1, n))
    return graph


def levels(count: int) -> nx.Graph[int]:
    """A tree whose orientation has `count` levels: again and again, fill every degree up to 4 with leaves."""
    graph: nx.Graph[int] = nx.empty_graph(min(count, 1))
    for _ in range(count - 1):
        for u in list(graph):
            for _ in range(4 - len(graph[u])):
                graph.add_edge(u, len(graph))
    return graph


def tight(a: int) -> nx.Graph[int]:
    """Arboricity a, and node 0 gets outdegree 4a − 1: it is joined to all of the circulant C₄ₐ₋₁(1…a−1)."""
    if a < 1:
        raise InputError("the arboricity must be at least 1")
    size = 4 * a - 1
    graph: nx.Graph[int] = nx.star_graph(size)
    graph.add_edges_from((1 + u, 1 + (u + step) % size) for u in range(size) for step in range(1, a))
    return graph


def grid(rows: int, columns: int) -> nx.Graph[Any]:
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns), ordering="sorted")


class Family(NamedTuple):
    """`size` estimates nodes plus edges from the required numbers, before anything is built."""

    usage: str
    build: Callable[..., nx.Graph[Any]]
    size: Callable[..., int]


FAMILIES = {
    "karate": Family("karate", nx.karate_club_graph, lambda: 0),
    "lesmis": Family("lesmis", nx.les_miserables_graph, lambda: 0),
    "florentine": Family("florentine", nx.florentine_families_graph, lambda: 0),
    "petersen": Family("petersen", nx.petersen_graph, lambda: 0),
    "empty": Family("empty:NODES", nx.empty_graph, lambda n: n),
    "path": Family("path:NODES", nx.path_graph, lambda n: 2 * n),
    "cycle": Family("cycle:NODES", nx.cycle_graph, lambda n: 2 * n),
    "star": Family("star:LEAVES", nx.star_graph, lambda n: 2 * n),
    "clique": Family("clique:NODES", nx.complete_graph, lambda n: n * n // 2),
    "grid": Family("grid:ROWSxCOLUMNS", grid, lambda r, c: 3 * r * c + r + c),
    "tree": Family("tree:NODES[:SEED]", lambda n, seed=0: forests(n, 1, seed), lambda n: 2 * n),
    "forests": Family("forests:NODES:COUNT[:SEED]", forests, lambda n, a: (n + 1) * (a + 1)),
    "attachment": Family(
        "attachment:NODES:EDGES_EACH[:SEED]",
        lambda n, m, seed=0: nx.barabasi_albert_graph(n, m, seed),
        lambda n, m: n * (m + 1),
    ),
    "levels": Family("levels:COUNT", levels, lambda count: 2 * 3 ** min(count, 99)),
    "tight": Family("tight:ARBORICITY", tight, lambda a: 4 * a * (a + 1)),
}


def generate(name: str) -> nx.Graph[str]:
    """Build the graph of this name. Its labels are strings, like those from a file."""
    family_name, _, rest = name.partition(":")
    family = FAMILIES[family_name]
    words = re.split("[:x]", rest) if rest else []
    required = len(re.findall("[:x][A-Z]", family.usage.partition("[")[0]))
    allowed = required + ("[" in family.usage)
    if not required <= len(words) <= allowed or not all(re.fullmatch("[0-9]{1,20}", w) for w in words):
        raise InputError(f"{name}: write it as {family.usage}, with whole numbers")
    numbers = [int(word) for word in words]
    if family.size(*numbers[:required]) > MAX_SIZE:
        raise InputError(f"{name}: more than {MAX_SIZE:,} nodes and edges")
    try:
        graph = family.build(*numbers)
    except (nx.NetworkXError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
    relabelled: nx.Graph[str] = nx.relabel_nodes(graph, str)
    return relabelled
