"""Checkers of the orientation's phases (Section 4) and of the colouring built on its levels (5.4)."""

from collections import Counter
from collections.abc import Sequence

from invariants.answers import outdegree
from invariants.findings import Measure, Witness
from invariants.instance import Instance
from reference.model.events import ActivityDecided, Identified, Oriented, PaletteRemains
from reference.model.words import counted


def _true_red(instance: Instance, reports: Sequence[Identified], u: int) -> set[int]:
    return {v for v in instance.graph.adjacency[u] if not reports[v].playing}


def red_edges(instance: Instance, reports: Sequence[Identified]) -> Witness | None:
    """No learner calls a blue edge red, and one that claims success has all its red edges."""
    for u, report in enumerate(reports):
        if report.red is not None:
            found, red = set(report.red), _true_red(instance, reports, u)
            if found - red or (report.complete and found != red):
                reason = f"node {u} is wrong about its edge to {min(found - red or red - found)}"
                return Witness(reason, [u], {"found": sorted(found), "red": sorted(red)})
    return None


def stopping_set(instance: Instance, reports: Sequence[Identified]) -> Witness | None:
    """A learner gives up only if red edges remain and no bucket holds exactly one of them."""
    for u, report in enumerate(reports):
        if report.red is not None and not report.complete:
            left = _true_red(instance, reports, u).difference(report.red)
            buckets = Counter(bucket for v in left for bucket in report.trials_of_neighbor(v))
            if not left or 1 in buckets.values():
                return Witness(f"node {u} gave up peeling, but was not stuck", [u], {"left": sorted(left)})
    return None


def residual_degrees(instance: Instance, reports: Sequence[ActivityDecided]) -> Witness | None:
    for u, report in enumerate(reports):
        if report.residual_degree is not None:
            left = sum(reports[v].residual_degree is not None for v in instance.graph.adjacency[u])
            if report.residual_degree != left:
                reason = f"node {u} counts {counted(report.residual_degree, 'edge')} left; there are {left}"
                return Witness(reason, [u])
    return None


def few_wait(instance: Instance, reports: Sequence[ActivityDecided]) -> Measure:
    remaining = [u for u, report in enumerate(reports) if report.residual_degree is not None]
    waiting = [u for u in remaining if not reports[u].active]
    quantity = f"the number of waiting nodes, of {len(remaining)} that remain,"
    return Measure(quantity, len(waiting), max(0, len(remaining) - 1) // 2, waiting)


def level_structure(instance: Instance, reports: Sequence[Oriented]) -> Witness | None:
    """At most ⌊log₂(n+1)⌋ levels, and edges lead to the later level or, within one, to the larger id."""
    most = (instance.n + 1).bit_length() - 1
    for u, report in enumerate(reports):
        if not 1 <= report.level <= most:
            return Witness(f"node {u} is on level {report.level}, outside 1 to {most}", [u])
        later = [v for v in instance.graph.adjacency[u] if (reports[v].level, v) > (report.level, u)]
        if sorted(report.out_neighbors) != later:
            reason = f"the out-neighbours of node {u} are not its neighbours that come later by (level, id)"
            return Witness(reason, [u], {"out": list(report.out_neighbors), "later": later})
    return None


def reported_outdegree(instance: Instance, reports: Sequence[Oriented]) -> Measure:
    return outdegree(instance, [(u, v) for u, report in enumerate(reports) for v in report.out_neighbors])


def palettes(instance: Instance, reports: Sequence[PaletteRemains]) -> Witness | None:
    """A drawing node's palette is the colours its neighbours left free, and outnumbers its rivals."""
    for u, report in enumerate(reports):
        if report.palette is not None:
            neighbors = [reports[v] for v in instance.graph.adjacency[u]]
            free = set(range(report.palette_size)) - {neighbor.color for neighbor in neighbors}
            rivals = sum(neighbor.palette is not None for neighbor in neighbors)
            evidence = {"palette": sorted(report.palette), "free": sorted(free)}
            if set(report.palette) != free:
                return Witness(f"the palette of node {u} is not what its neighbours left free", [u], evidence)
            if len(free) <= rivals:
                return Witness(
                    f"node {u} has {counted(len(free), 'colour')} and {counted(rivals, 'rival')}",
                    [u],
                    evidence,
                )
    return None
