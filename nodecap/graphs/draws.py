"""Random members of the families. Each gives edges on exactly the nodes 0…n−1, for any n."""

from collections.abc import Callable, Iterable
from itertools import combinations
from random import Random

from nodecap.graphs import generators
from reference.model.graph import Edge

Draw = Callable[[int, Random], Iterable[Edge]]

# Clique-like parts stop here. It exceeds the capacity and a machine word, and a run costs its edges.
LARGEST_CLIQUE = 70


def star(n: int, random: Random) -> list[Edge]:
    """One hub, half of the time with some edges between its leaves."""
    extra = random.choice((0, n // 4))
    return [(0, v) for v in range(1, n)] + [(u, random.randrange(u)) for u in range(n - extra, n)]


def hubs(n: int, random: Random) -> list[Edge]:
    """Adjacent hubs, which leave late and with several edges left. They may share leaves."""
    count = min(n, random.randint(2, max(4, n // 7)))
    reach, skew = random.choice((1, 2, 4)), random.choice((0, 0.5))
    edges = [(u, (u + step) % count) for u in range(count) for step in range(1, reach + 1)]
    edges += [(v, 0 if random.random() < skew else v % count) for v in range(count, n)]
    shared = random.choice((0, 0.3, 0.6))
    return edges + [(v, random.randrange(count)) for v in range(count, n) if random.random() < shared]


def levels(n: int, random: Random) -> list[Edge]:
    """The largest tree of the many-level family that fits. A path beside it takes the other nodes."""
    count = 1
    while 2 * 3**count - 1 <= n:
        count += 1
    tree = generators.levels(count)
    return [*tree.edges, *((v - 1, v) for v in range(len(tree) + 1, n))]


def path(n: int, random: Random) -> list[Edge]:
    return [(v - 1, v) for v in range(1, n)]


def cycle(n: int, random: Random) -> list[Edge]:
    return [(v, (v + 1) % n) for v in range(n)]


def tight(n: int, random: Random) -> list[Edge]:
    """Copies of the graph on which the reference's outdegree reaches 4a − 1."""
    a = random.randint(1, max(1, min(n // 4, 5)))
    edges = generators.tight(a).edges
    return [(start + u, start + v) for start in range(0, n - 4 * a + 1, 4 * a) for u, v in edges]


def of_arboricity(n: int, a: int, random: Random, reach: int | None = None) -> list[Edge]:
    """K₂ₐ is a spanning trees, and each later node is a leaf of each. With n ≥ 2a, m = a(n − 1).

    A node is joined to some of the `reach` nodes before it, so a short reach gives a large diameter.
    """
    edges = list(combinations(range(min(n, 2 * a)), 2))
    reach = reach or random.choice((2 * a, n))
    return edges + [(u, v) for v in range(2 * a, n) for u in random.sample(range(max(0, v - reach), v), a)]


def forests(n: int, random: Random) -> list[Edge]:
    return of_arboricity(n, random.randint(2, 4), random)


def tree(n: int, random: Random) -> list[Edge]:
    """A random tree, a tree of fixed branching, or the binomial tree, on which greedy choices are worst."""
    branching = random.randint(2, 6)
    parents: list[Callable[[int], int]] = [
        random.randrange,
        lambda v: (v - 1) // branching,
        lambda v: v & v - 1,
    ]
    parent = random.choice(parents)
    return [(parent(v), v) for v in range(1, n)]


def hierarchy(n: int, random: Random) -> list[Edge]:
    """A tree in which children have more neighbours than their parents, which misleads rules by degree."""
    edges: list[Edge] = []
    wanted = [random.randint(2, max(2, int(n**0.5) - 1))]
    for u, children in enumerate(wanted):
        for _ in range(min(children, n - len(wanted))):
            edges.append((u, len(wanted)))
            wanted.append(children + 1)
    return edges


def bipartite(n: int, random: Random) -> list[Edge]:
    side = min(n, random.randint(2, 3 if n > 40 else max(2, n // 2)))
    return [(u, v) for u in range(side) for v in range(side, n)]


def clique(n: int, random: Random) -> list[Edge]:
    """A clique, or a smaller one with a long tail, which makes the average degree a poor guide."""
    size = (
        n if n <= LARGEST_CLIQUE and random.random() < 0.5 else min(n, random.randint(3, 3 + int(2 * n**0.5)))
    )
    if n > 1000 and random.random() < 0.5:
        size = 260  # more colours than a byte holds
    return [*combinations(range(size), 2), *((v - 1, v) for v in range(size, n))]


def grid(n: int, random: Random) -> list[Edge]:
    width = random.choice((2, max(2, int(n**0.5))))
    return [(v - 1, v) for v in range(n) if v % width] + [(v - width, v) for v in range(width, n)]


def uniform(n: int, random: Random) -> list[Edge]:
    chance = random.uniform(0.15, 0.9) if n <= 12 else random.choice((1, 2, 4, 8)) / n
    if n > 300:  # Too many pairs to go through.
        return [(random.randrange(n), random.randrange(n)) for _ in range(int(chance * n * n / 2))]
    return [pair for pair in combinations(range(n), 2) if random.random() < chance]


def scattered(n: int, random: Random) -> list[Edge]:
    """A few edges among the last nodes and the first, and no others. It has large ids at little cost."""
    ends = [*range(max(0, n - 3), n), *range(min(2, n - 3))]
    return [(ends[u], ends[v]) for u, v in uniform(len(ends), random)] + path(n, random)[-1:]


def disconnected(n: int, random: Random) -> list[Edge]:
    """Several other families side by side, with isolated nodes among them."""
    edges: list[Edge] = []
    start = 0
    while start < n:
        size = min(n - start, random.randint(1, max(1, 2 * n // 3)))
        draw = random.choice((star, path, cycle, tree, clique, uniform, hubs))
        edges += [(start + u, start + v) for u, v in draw(size, random)]
        start += size + random.randrange(2)
    return edges


def diluted(n: int, random: Random) -> list[Edge]:
    """A denser part beside lone edges. They lower the average degree, so that part has several levels."""
    size = min(n, random.randint(n // 4, n // 2) + 2)
    draw = random.choice((forests, uniform, hubs, tree))
    return [*draw(size, random), *((v - 1, v) for v in range(size + 1, n, 2))]
