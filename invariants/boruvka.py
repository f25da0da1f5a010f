"""Checkers of the MST's phases (Section 3)."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from operator import xor

from invariants.disjoint_sets import DisjointSets
from invariants.findings import Witness
from invariants.instance import Instance
from reference.model.events import ComponentsMerged, LightestEdgeFound
from reference.model.graph import Edge


def outgoing_edges(instance: Instance, leaders: Sequence[int]) -> dict[int, list[Edge]]:
    """Each component's outgoing edges as (inner end, outer end), lightest first."""
    outgoing: dict[int, list[Edge]] = defaultdict(list)
    for _, u, v in sorted(
        (weight, u, v) for u, v, weight in instance.graph.edges if leaders[u] != leaders[v]
    ):
        outgoing[leaders[u]].append((u, v))
        outgoing[leaders[v]].append((v, u))
    return outgoing


def _wrong_searches(
    instance: Instance, reports: Sequence[LightestEdgeFound]
) -> list[tuple[Witness, list[Edge]]]:
    outgoing = outgoing_edges(instance, [report.leader for report in reports])
    found: dict[int, list[Edge]] = defaultdict(list)
    for u, report in enumerate(reports):
        if report.neighbor is not None:
            found[report.leader].append((u, report.neighbor))
    wrong = []
    for leader in sorted({*outgoing, *found}):
        lightest = outgoing[leader][:1]
        if found[leader] != lightest:
            reason = f"the component of {leader} found {found[leader]}, but its lightest edge is {lightest}"
            nodes = [u for edge in found[leader] + lightest for u in edge]
            wrong.append((Witness(reason, nodes, {"leader": leader}), outgoing[leader]))
    return wrong


def sketch_collision(instance: Instance, reports: Sequence[LightestEdgeFound]) -> Witness | None:
    """A search went wrong, and the sketches of that component's lightest few edges do cancel."""
    for witness, edges in _wrong_searches(instance, reports):
        if 0 in accumulate((reports[u].sketches[v] for u, v in edges), xor):
            return Witness(f"{witness.reason}: every bit of a sketch came out even", witness.nodes)
    return None


def find_min(instance: Instance, reports: Sequence[LightestEdgeFound]) -> Witness | None:
    return next((witness for witness, _ in _wrong_searches(instance, reports)), None)


def marked_edges_are_lightest(instance: Instance, reports: Sequence[ComponentsMerged]) -> Witness | None:
    outgoing = outgoing_edges(instance, [report.old_leader for report in reports])
    for u, report in enumerate(reports):
        lightest = outgoing[report.old_leader][:1]
        if report.marked is not None and [(u, report.marked)] != lightest:
            reason = f"node {u} marks its edge to {report.marked}, but the lightest of its cut is {lightest}"
            return Witness(reason, [u, report.marked], {"lightest": lightest})
    return None


def leaders_follow_marks(instance: Instance, reports: Sequence[ComponentsMerged]) -> Witness | None:
    """The new components are the old ones joined by the marks, and each is led by one of its nodes."""
    components = DisjointSets(instance.n)
    for u, report in enumerate(reports):
        components.unite(report.old_leader, u)
        if report.marked is not None:
            components.unite(report.marked, u)
    for u, report in enumerate(reports):
        peer = components.find(u)
        if components.find(report.new_leader) != peer:
            return Witness(f"node {u} follows {report.new_leader}, who is not in its component", [u])
        if report.new_leader != reports[peer].new_leader:
            return Witness(f"nodes {u} and {peer} of one component follow different leaders", [u, peer])
    return None
