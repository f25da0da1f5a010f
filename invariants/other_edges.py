"""The graphs that a program makes with `with_edges`. A call on such a graph is judged on it."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import is_

from invariants.calls import CallInstance
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.problems import SPECIFICATIONS
from invariants.scorecard import Scorecard
from reference.model.events import Event, OnOtherEdges, PrimitiveEnded
from reference.model.graph import Graph
from reference.model.words import made_for_other_edges

# By id, each node's neighbours with the weights of their edges.
Adjacency = Sequence[Mapping[int, int]]

# A program may use a few graphs in turn, and each one's arboricity is costly. Older ones are forgotten.
GRAPHS_KEPT = 3


def ends_agree(adjacency: Adjacency) -> Witness | None:
    for u, weights in enumerate(adjacency):
        for v, weight in weights.items():
            if u not in adjacency[v]:
                return Witness(f"node {u} has an edge to node {v}, which has none to it", [u, v])
            if adjacency[v][u] != weight:
                reason = f"nodes {u} and {v} give their edge the weights {weight} and {adjacency[v][u]}"
                return Witness(reason, [u, v])
    return None


def _one_way_edge(call: CallInstance) -> Witness | None:
    heard = {pair for report in call.calls.values() for pair in report.edges}
    for u, v, _ in call.graph.edges:
        if (u, v) not in heard or (v, u) not in heard:
            reason = (
                f"the trees join nodes {u} and {v} one way only; make the trees anew, with broadcast_trees"
            )
            return Witness(reason, [u, v])
    return None


def _pairs(graph: Graph) -> frozenset[tuple[int, int]]:
    return frozenset((u, v) for u, v, _ in graph.edges)


class GraphsOfCalls:
    """Knows on which edges each event was reported, until that event has been judged."""

    def __init__(self, whole: Instance, scorecard: Scorecard) -> None:
        self._whole = whole
        self._scorecard = scorecard
        self._unjudged: dict[tuple[int, int], OnOtherEdges] = {}  # by the node, and the event's identity
        self._recent: deque[tuple[Adjacency, Instance]] = deque(maxlen=GRAPHS_KEPT)

    def note(self, reports: Sequence[tuple[int, OnOtherEdges]], now: int) -> None:
        """A primitive reads no edge, so it may be that only some nodes call it on other edges."""
        in_a_primitive = {}
        for u, report in reports:
            if isinstance(report.event, PrimitiveEnded):
                in_a_primitive[u] = report.weights
            else:
                self._unjudged[u, id(report.event)] = report
        if len(in_a_primitive) == self._whole.n:
            self.instance_on(list(in_a_primitive.values()), now)

    def take(self, events: Sequence[Event]) -> Adjacency | None:
        """The edges on which the nodes reported these, one each. None if all are those of the input."""
        if not self._unjudged:
            return None
        reports = [self._unjudged.pop((u, id(event)), None) for u, event in enumerate(events)]
        own = self._whole.graph.adjacency
        return [r.weights if r else own[u] for u, r in enumerate(reports)] if any(reports) else None

    def instance_on(self, adjacency: Adjacency, now: int) -> Instance:
        for known, instance in self._recent:
            if all(map(is_, known, adjacency)):
                return instance
        self._scorecard.require("graph.symmetric", ends_agree(adjacency), now)
        edges = [(u, v, weight) for u, row in enumerate(adjacency) for v, weight in row.items() if u < v]
        instance = replace(self._whole, graph=Graph(self._whole.n, edges))
        self._recent.append((adjacency, instance))
        return instance

    def require_the_nodes_edges(self, call: CallInstance, now: int) -> None:
        """The trees or the orientation that one of the six gets must be those of the nodes that call it."""
        edges, first = self.take([call.calls[u] for u in range(call.n)]), call.calls[0]
        if SPECIFICATIONS[first.problem].needs_two_way_trees:
            self._require(_one_way_edge(call), now)
        own = _pairs((self._whole if edges is None else self.instance_on(edges, now)).graph)
        if differing := own ^ _pairs(call.graph):
            pair, what = min(differing), "the orientation" if first.level_count else "the trees"
            self._require(Witness(made_for_other_edges(what, *pair, pair in own), pair), now)

    def _require(self, witness: Witness | None, now: int) -> None:
        if witness:
            self._scorecard.require("graph.same-edges", witness, now)
