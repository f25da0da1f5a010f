"""Checkers of whole answers, over ids. They accept every valid answer, not only the reference's."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter

from invariants.disjoint_sets import DisjointSets
from invariants.findings import Measure, Witness
from invariants.instance import Instance
from reference.model.graph import Edge, Visit

Visits = Mapping[int, Visit]


def _non_edge(instance: Instance, pairs: Iterable[Edge]) -> Witness | None:
    adjacency = instance.graph.adjacency
    return next((Witness(f"{u}–{v} is no edge", (u, v)) for u, v in pairs if v not in adjacency[u]), None)


def forest(instance: Instance, edges: Sequence[Edge]) -> Witness | None:
    trees = DisjointSets(instance.n)
    cycles = (Witness(f"edge {u}–{v} closes a cycle", (u, v)) for u, v in edges if not trees.unite(u, v))
    return _non_edge(instance, edges) or next(cycles, None)


def spanning(instance: Instance, edges: Sequence[Edge]) -> Witness | None:
    trees = DisjointSets(instance.n)
    for u, v in edges:
        trees.unite(u, v)
    tree = [trees.find(u) for u in range(instance.n)]
    for u, v, _ in instance.graph.edges:
        if tree[u] != tree[v]:
            return Witness(f"the forest does not connect the neighbours {u} and {v}", (u, v))
    return None


def minimum(instance: Instance, edges: Sequence[Edge]) -> Witness | None:
    """The ends of every edge are connected by forest edges that are no heavier than it."""
    adjacency = instance.graph.adjacency
    pending = sorted(((adjacency[u][v], u, v) for u, v in edges if v in adjacency[u]), reverse=True)
    trees = DisjointSets(instance.n)
    for u, v, weight in sorted(instance.graph.edges, key=itemgetter(2)):
        while pending and pending[-1][0] <= weight:
            trees.unite(*pending.pop()[1:])
        if trees.find(u) != trees.find(v):
            return Witness(
                f"edge {u}–{v} is lighter than an edge of the forest that it could replace", (u, v)
            )
    return None


def each_edge_once(instance: Instance, arcs: Sequence[Edge]) -> Witness | None:
    directed = Counter([(u, v) if u < v else (v, u) for u, v in arcs])
    for u, v, _ in instance.graph.edges:
        times = directed.pop((u, v), 0)
        if times != 1:
            return Witness(f"edge {u}–{v} is given {times} directions", (u, v))
    return _non_edge(instance, directed)


def outdegree(instance: Instance, arcs: Sequence[Edge]) -> Measure:
    [(tail, most)] = Counter(map(itemgetter(0), arcs)).most_common(1) or [(0, 0)]
    return instance.measure(f"the outdegree of node {tail}", most, lambda a: 4 * a - 1, [tail])


def distances(instance: Instance, visits: Visits) -> Witness | None:
    for u in range(instance.n):
        given, true = visits[u][0] if u in visits else None, instance.distances.get(u)
        if given != true:
            said, right = ("unreached" if d is None else f"at distance {d}" for d in (given, true))
            return Witness(f"node {u} is given as {said}, but is {right}", [u])
    return None


def parents(instance: Instance, visits: Visits) -> Witness | None:
    """The parent is the neighbour of smallest id that is one step nearer to the source."""
    true = instance.distances
    for u, (_, parent) in visits.items():
        right = next((v for v in instance.graph.adjacency[u] if u in true and true[v] < true[u]), None)
        if parent != right:
            given, wanted = ("none" if v is None else f"node {v}" for v in (parent, right))
            nodes = [v for v in (u, parent, right) if v is not None]
            return Witness(f"the parent of node {u} is given as {given}, but should be {wanted}", nodes)
    return None


def independent(instance: Instance, members: Sequence[int]) -> Witness | None:
    chosen = set(members)
    if len(chosen) < len(members):
        [(u, _)] = Counter(members).most_common(1)
        return Witness(f"node {u} is listed more than once", [u])
    for u, v, _ in instance.graph.edges:
        if u in chosen and v in chosen:
            return Witness(f"the neighbours {u} and {v} are both in the set", (u, v))
    return None


def dominating(instance: Instance, members: Sequence[int]) -> Witness | None:
    chosen = set(members)
    for u, neighbors in enumerate(instance.graph.adjacency):
        if u not in chosen and chosen.isdisjoint(neighbors):
            return Witness(f"node {u} could join the set", [u])
    return None


def matching(instance: Instance, edges: Sequence[Edge]) -> Witness | None:
    uses = Counter(u for edge in edges for u in edge)
    shared = (Witness(f"node {u} is matched {times} times", [u]) for u, times in uses.items() if times > 1)
    return _non_edge(instance, edges) or next(shared, None)


def no_free_edge(instance: Instance, edges: Sequence[Edge]) -> Witness | None:
    matched = {u for edge in edges for u in edge}
    for u, v, _ in instance.graph.edges:
        if u not in matched and v not in matched:
            return Witness(f"edge {u}–{v} could join the matching", (u, v))
    return None


def proper(instance: Instance, colors: Mapping[int, int]) -> Witness | None:
    for u in range(instance.n):
        if u not in colors:
            return Witness(f"node {u} has no colour", [u])
    for u, v, _ in instance.graph.edges:
        if colors[u] == colors[v]:
            return Witness(f"the neighbours {u} and {v} both have colour {colors[u]}", (u, v))
    return None


def within_palette(instance: Instance, colors: Mapping[int, int]) -> Measure:
    u, highest = max(colors.items(), key=itemgetter(1), default=(0, -1))
    quantity = f"the palette size that node {u} needs for its colour"
    return instance.measure(quantity, highest + 1, lambda a: instance.parameters.palette_size(4 * a - 1), [u])
