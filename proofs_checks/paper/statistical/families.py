"""Graphs on which a claim bites. Ids are shuffled by the seed, and so are the weights."""

from collections.abc import Iterable
from itertools import combinations
from random import Random

from reference.model.graph import Graph, log_n


def _shuffled(n: int, pairs: Iterable[tuple[int, int]], seed: int) -> Graph:
    random = Random(seed)
    ids = random.sample(range(n), n)
    return Graph.ranked(n, [(ids[u], ids[v], random.randrange(n)) for u, v in pairs])


def random_forests(n: int, count: int, seed: int) -> Graph:
    """The union of `count` random trees. In each, half of the nodes choose one hub as their parent."""
    random = Random(seed)
    edges = set()
    for _ in range(count):
        order = random.sample(range(n), n)
        for place in range(1, n):
            u, v = order[place], order[random.choice((0, random.randrange(place)))]
            edges.add((min(u, v), max(u, v)))
    return Graph.ranked(n, [(u, v, random.randrange(n)) for u, v in sorted(edges)])


def star(n: int, seed: int) -> Graph:
    return _shuffled(n, [(0, leaf) for leaf in range(1, n)], seed)


def cycle(n: int, seed: int) -> Graph:
    return _shuffled(n, [(u, (u + 1) % n) for u in range(n)], seed)


def clique(n: int, seed: int) -> Graph:
    return _shuffled(n, combinations(range(n), 2), seed)


def many_levels(n: int, seed: int) -> Graph:
    """Leaves are added, again and again, until each older node has degree 4. 2·3ᵏ − 1 nodes: k + 1 levels."""
    return _shuffled(n, [(max(0, (u - 2) // 3), u) for u in range(1, n)], seed)


def _late_hubs(n: int, leaves_each: int, seed: int) -> Graph:
    """As many hubs as can wait for their leaves to go first. They form a cycle, so each has two red edges."""
    hubs = n // 4 - 2
    pairs = [(u, (u + 1) % hubs) for u in range(hubs)]
    pairs += [(k // leaves_each, hubs + k % (n - hubs)) for k in range(hubs * leaves_each)]
    return _shuffled(n, pairs, seed)


def high_hubs(n: int, seed: int) -> Graph:
    """Just over n/λ leaves each. So many that U_high could exceed its limit."""
    return _late_hubs(n, n // log_n(n) + 1, seed)


def low_hubs(n: int, seed: int) -> Graph:
    """At most n/λ leaves each. So many that U_low could exceed its limit."""
    return _late_hubs(n, n // log_n(n), seed)


def ordered_path(n: int, seed: int) -> Graph:
    """Its ids are not shuffled, which is the worst for a rule that goes by them."""
    return Graph.ranked(n, [(u - 1, u, 1) for u in range(1, n)])


def band(n: int, seed: int) -> Graph:
    """A cycle with chords, in which every node has n/2 neighbours."""
    return _shuffled(n, [(u, (u + step) % n) for u in range(n) for step in range(1, n // 4 + 1)], seed)


def pieces(n: int, seed: int) -> Graph:
    """A star, a path and isolated nodes."""
    third = n // 3
    return _shuffled(
        n, [*((0, v) for v in range(1, third)), *((v - 1, v) for v in range(third + 1, 2 * third))], seed
    )
