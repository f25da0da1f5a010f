"""The one catalogue of graph families."""

from __future__ import annotations

import re
from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from nodecap.base.errors import InputError
from nodecap.graphs import draws, generators
from nodecap.graphs.draws import Draw
from nodecap.graphs.labels import as_networkx

MAX_SIZE = 20_000_000  # nodes and edges together


class Named(NamedTuple):
    """How a member is named, as in `grid:4x5`. `size` estimates nodes plus edges before anything is built."""

    numbers: str
    build: Callable[..., nx.Graph[Any]]
    size: Callable[..., int] = lambda: 0


class Family(NamedTuple):
    """`draw` gives a random member of any size, for `fuzz` and `sweep`; `named` an exact one."""

    draw: Draw | None = None
    named: Named | None = None


def _forests(n: int, a: int, seed: int = 0) -> nx.Graph[int]:
    """The very graph that `sweep` runs on with this seed, with its shuffled ids and distinct weights."""
    if not 2 <= 2 * a <= n:
        raise InputError("a graph of arboricity a, from 1, needs at least 2a nodes")
    random = Random(seed)
    pairs = draws.of_arboricity(n, a, random, reach=n)
    ids, weights = random.sample(range(n), n), random.sample(range(1, len(pairs) + 1), len(pairs))
    return as_networkx(n, [(ids[u], ids[v], weight) for (u, v), weight in zip(pairs, weights, strict=True)])


# Large cases are few, so the families that show most at that size come first.
FAMILIES = {
    "star": Family(draws.star, Named(":LEAVES", nx.star_graph, lambda n: 2 * n)),
    "levels": Family(draws.levels, Named(":COUNT", generators.levels, lambda count: 2 * 3 ** min(count, 99))),
    "hubs": Family(draws.hubs),
    "path": Family(draws.path, Named(":NODES", nx.path_graph, lambda n: 2 * n)),
    "forests": Family(
        draws.forests, Named(":NODES:ARBORICITY[:SEED]", _forests, lambda n, a: (n + 1) * (a + 1))
    ),
    "disconnected": Family(draws.disconnected),
    "diluted": Family(draws.diluted),
    "clique": Family(draws.clique, Named(":NODES", nx.complete_graph, lambda n: n * n // 2)),
    "hierarchy": Family(draws.hierarchy),
    "random": Family(draws.uniform),
    "tight": Family(draws.tight, Named(":ARBORICITY", generators.tight, lambda a: 4 * a * (a + 1))),
    "cycle": Family(draws.cycle, Named(":NODES", nx.cycle_graph, lambda n: 2 * n)),
    "bipartite": Family(draws.bipartite),
    "tree": Family(
        draws.tree, Named(":NODES[:SEED]", lambda n, seed=0: generators.trees(n, 1, seed), lambda n: 2 * n)
    ),
    "grid": Family(draws.grid, Named(":ROWSxCOLUMNS", generators.grid, lambda r, c: 3 * r * c + r + c)),
    "scattered": Family(draws.scattered),
    "trees": Family(named=Named(":NODES:COUNT[:SEED]", generators.trees, lambda n, a: (n + 1) * (a + 1))),
    "attachment": Family(
        named=Named(
            ":NODES:EDGES_EACH[:SEED]",
            lambda n, m, seed=0: nx.barabasi_albert_graph(n, m, seed),
            lambda n, m: n * (m + 1),
        )
    ),
    "empty": Family(named=Named(":NODES", nx.empty_graph, lambda n: n)),
    "karate": Family(named=Named("", nx.karate_club_graph)),
    "lesmis": Family(named=Named("", nx.les_miserables_graph)),
    "florentine": Family(named=Named("", nx.florentine_families_graph)),
    "petersen": Family(named=Named("", nx.petersen_graph)),
}

DRAWS = {name: family.draw for name, family in FAMILIES.items() if family.draw}
NAMED = {name: family.named for name, family in FAMILIES.items() if family.named}


def is_a_name(name: str) -> bool:
    return name.partition(":")[0] in NAMED


def generate(name: str) -> nx.Graph[str]:
    """Build the graph of this name. Its labels are strings, like those from a file."""
    family, _, rest = name.partition(":")
    named = NAMED[family]
    words = re.split("[:x]", rest) if rest else []
    required = len(re.findall("[:x][A-Z]", named.numbers.partition("[")[0]))
    allowed = required + ("[" in named.numbers)
    if not required <= len(words) <= allowed or not all(re.fullmatch("[0-9]{1,20}", w) for w in words):
        raise InputError(f"{name}: write it as {family}{named.numbers}, with whole numbers")
    numbers = [int(word) for word in words]
    if named.size(*numbers[:required]) > MAX_SIZE:
        raise InputError(f"{name}: more than {MAX_SIZE:,} nodes and edges")
    try:
        graph = named.build(*numbers)
    except (nx.NetworkXError, InputError) as error:
        raise InputError(f"{name}: {error}") from None
    relabelled: nx.Graph[str] = nx.relabel_nodes(graph, str)
    return relabelled
