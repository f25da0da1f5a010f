"""Exact arboricity by matroid partition, with a certificate both ways."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from invariants.degeneracy import Degeneracy, degeneracy, forests_needed
from invariants.disjoint_sets import DisjointSets
from invariants.findings import Witness
from reference.model.graph import Edge, Graph
from reference.model.violation import Violation


@dataclass(frozen=True)
class Arboricity:
    """`forests` partition the edges, and the nodes of `dense` span too many edges for one forest fewer."""

    forests: Sequence[Sequence[Edge]]
    dense: Sequence[int]

    @property
    def value(self) -> int:
        return len(self.forests)


def check_certificate(graph: Graph, claim: Arboricity) -> Witness | None:
    """Confirm both halves of a certificate, trusting nothing about how it was made."""
    if sorted(edge for forest in claim.forests for edge in forest) != [(u, v) for u, v, _ in graph.edges]:
        return Witness("the forests do not hold every edge exactly once")
    for forest in claim.forests:
        trees = DisjointSets(graph.n)
        for u, v in forest:
            if not trees.unite(u, v):
                return Witness(f"edge {u}–{v} closes a cycle in its forest", (u, v))
    dense = set(claim.dense)
    if forests_needed(len(dense), sum(u in dense and v in dense for u, v, _ in graph.edges)) < claim.value:
        return Witness(f"the subgraph is not too dense for {claim.value - 1} forests", sorted(dense))
    return None


def arboricity(graph: Graph, start: Degeneracy | None = None) -> Arboricity:
    """The least number of forests that partition the edges. The certificate has been checked."""
    start = start or degeneracy(graph)
    forests = [_Forest(graph.n) for _ in range(start.forests_needed)]
    dense = start.dense

    # Each node hangs off one neighbour in each forest. Only edges that close a cycle, or are one too many at
    # their node, need a search.
    left_over = []
    for u, heads in enumerate(_even_orientation(graph, start)):
        for index, v in enumerate(heads):
            # Starting each node in another forest fills them evenly, which keeps the searches short.
            forest = forests[(u + index) % len(forests)]
            if index < len(forests) and forest.has_room_for(u, v):
                forest.add(u, v)
            else:
                left_over.append(_edge(u, v))
    for edge in left_over:
        if blocked := _insert(forests, edge):
            dense = blocked
            forests.append(_Forest(graph.n))
            forests[-1].add(*edge)

    result = Arboricity([forest.edges() for forest in forests], dense)
    fault = check_certificate(graph, result)
    if fault:
        raise Violation("arboricity.certificate", fault.reason, fault.nodes)
    return result


def _even_orientation(graph: Graph, start: Degeneracy) -> list[set[int]]:
    """Each node's out-neighbours: no more than `start.forests_needed`, wherever that can be had."""
    most, place = start.forests_needed, {u: place for place, u in enumerate(start.order)}
    heads = [{v for v in graph.adjacency[u] if place[v] > place[u]} for u in range(graph.n)]
    has_gained = True
    while has_gained and any(len(own) > most for own in heads):
        # Every node with room grows a tree against the edges. The first node with too many that it meets
        # turns its path round.
        queue = [u for u in range(graph.n) if len(heads[u]) < most]
        root, towards, served = {u: u for u in queue}, dict[int, int](), set[int]()
        for v in queue:
            for u in graph.adjacency[v]:
                if root[v] in served:
                    break
                if u not in root and v in heads[u]:
                    root[u], towards[u] = root[v], v
                    queue.append(u)
                    if len(heads[u]) > most:
                        served.add(root[v])
                        while u in towards:
                            heads[u].remove(towards[u])
                            heads[towards[u]].add(u)
                            u = towards[u]
        has_gained = bool(served)
    return heads


def _edge(u: int, v: int) -> Edge:
    return (u, v) if u < v else (v, u)


class _Forest:
    """Rooted trees. Exchanges never change which nodes are connected, so `trees` only ever unites."""

    def __init__(self, n: int) -> None:
        self.parent: dict[int, int] = {}
        self.trees = DisjointSets(n)

    def edges(self) -> list[Edge]:
        return sorted(_edge(u, v) for u, v in self.parent.items())

    def has_room_for(self, u: int, v: int) -> bool:
        return self.trees.find(u) != self.trees.find(v)

    def add(self, u: int, v: int) -> None:
        """Hang u's tree off v, turning round the path from u to its root."""
        self.trees.unite(v, u)
        child, parent = u, v
        while child in self.parent:
            above = self.parent[child]
            self.parent[child] = parent
            child, parent = above, child
        self.parent[child] = parent

    def remove(self, u: int, v: int) -> None:
        del self.parent[u if self.parent.get(u) == v else v]

    def path(self, u: int, v: int, passed: dict[int, int]) -> list[Edge]:
        """The edges between two nodes of one tree that no earlier path of this search had.

        `passed` leads up from a node over such earlier edges, so a search takes time linear in the edges.
        Both nodes climb in turn until one meets the other's trail.
        """
        trails = [_top(u, passed)], [_top(v, passed)]
        places = {trails[0][0]: 0}, {trails[1][0]: 0}
        side = 0
        while trails[side][-1] not in places[1 - side]:
            side = 1 - side
            above = self.parent.get(trails[side][-1])
            if above is not None:
                trails[side].append(_top(above, passed))
                places[side][trails[side][-1]] = len(trails[side]) - 1
        below_meeting = trails[side][:-1] + trails[1 - side][: places[1 - side][trails[side][-1]]]
        passed.update(dict.fromkeys(below_meeting, trails[side][-1]))
        return [_edge(w, self.parent[w]) for w in below_meeting]


def _top(u: int, passed: dict[int, int]) -> int:
    while u in passed:
        passed[u] = passed.get(passed[u], passed[u])
        u = passed[u]
    return u


def _insert(forests: Sequence[_Forest], new: Edge) -> list[int]:
    """Make room for an edge along a shortest chain of exchanges.

    If there is none, every forest spans the nodes that the search reached. They are returned, because
    with the new edge they hold more than the forests can.
    """
    displaced_by: dict[Edge, tuple[Edge, _Forest]] = {}

    def settles(edge: Edge) -> bool:
        free = next((f for f in forests if f.has_room_for(*edge)), None)
        if free is None:
            return False
        free.add(*edge)
        while edge != new:
            successor, forest = displaced_by[edge]
            forest.remove(*edge)
            forest.add(*successor)
            edge = successor
        return True

    if settles(new):
        return []
    queue = deque([new])
    passed: list[dict[int, int]] = [{} for _ in forests]
    while queue:
        edge = queue.popleft()
        for forest, passed_in_it in zip(forests, passed, strict=True):
            for on_cycle in forest.path(*edge, passed_in_it):
                displaced_by[on_cycle] = edge, forest
                if settles(on_cycle):
                    return []
                queue.append(on_cycle)
    return sorted({u for edge in (new, *displaced_by) for u in edge})
