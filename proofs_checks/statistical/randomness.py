"""Readings on whether a run's hash functions are as many, as fresh and as random as the bounds assume."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, count, pairwise
from statistics import fmean

from invariants.instance import Instance
from proofs_checks.analysis import limits
from proofs_checks.bad_luck import reaches
from proofs_checks.statistical.readings import Reading
from proofs_checks.statistical.sizes import RealSizes
from proofs_checks.statistical.timeline import Block
from reference.model import events
from reference.primitives.routing import DESTINATION, GROUP

# With fewer samples, a count of random things says too little.
_ENOUGH_ARCS = 400
# Random functions fail a reading with a chance of 2 to the minus this.
_SPARE = 30


def _hit(places: float, throws: int) -> float:
    """How many places are hit, in expectation."""
    return float(places * (1 - (1 - 1 / places) ** throws))


def _deviation(throws: int) -> float:
    """McDiarmid's, of a count that one throw changes by at most 1."""
    return math.sqrt(throws * _SPARE * math.log(2) / 2)


def of_packets(g: RealSizes, block: Block) -> Iterator[Reading]:
    packets = [
        packet for _, packet in sorted({sent.payload[GROUP]: sent.payload for sent in block.mail}.items())
    ]
    if len(packets) < _SPARE:
        return
    ranks, entries = [packet[0] for packet in packets], ("routing",)
    # If K ≥ 8C, half of all ranks reach 4C.
    yield Reading(entries, "routing: the largest rank, against 4C", max(ranks), 4 * g.congestion, "at least")
    rising = sum(first < second for first, second in pairwise(ranks))
    yield Reading(
        entries,
        "routing: ranks that follow the groups' order",
        abs(rising - len(ranks) / 2),
        1 + _deviation(len(ranks)),
        most=len(ranks) / 2,
    )
    roots, least = (
        {packet[DESTINATION] for packet in packets},
        _hit(2**g.d, len(packets)) - _deviation(len(packets)),
    )
    yield Reading(
        ("combining", "aggregation", "tree-setup"), "combining: roots in use", len(roots), least, "at least"
    )


def of_meetings(g: RealSizes, block: Block) -> Iterator[Reading]:
    """In stage 3, an edge's node and its round must be independent."""
    places = {sent.payload: (sent.receiver, sent.round) for sent in block.mail}
    if len(places) >= _SPARE:
        least = _hit(g.n * g.phase_degree, len(places)) - _deviation(len(places))
        yield Reading(
            ("orientation-capacity",),
            "stage 3: meeting places in use",
            len(set(places.values())),
            least,
            "at least",
        )


def of_coefficients(instance: Instance, root: Block) -> Iterator[Reading]:
    entries = "hash-broadcast", "luck-identification", "luck-sketches"
    words: list[object] = []
    for block in root.named("coefficients"):
        for report in block.reports(events.Broadcast)[:1]:
            words += report.items
            if block.outer and block.outer.name == "aggregation":
                yield Reading(
                    entries, "coefficients of a function", len(report.items), 2 * instance.log_n, "at least"
                )
    if words:
        yield Reading(entries, "coefficients that were drawn before", len(words) - len(set(words)), 0)


def of_trials(instance: Instance, block: Block, step: str, s: int, q: float) -> Iterator[Reading]:
    """The paper's s and q, against the trials that the edges really take part in."""
    entries, name = (f"{step}-step", "luck-identification"), f"the {step} step"
    reports = block.reports(events.Identified)
    [aggregation, *_] = (inner for inner in block.inner.values() if inner.name == "aggregation")
    yield Reading(entries, f"{name}: c", instance.parameters.identification_constant, 7, "at least")
    yield Reading(entries, f"{name}: q", aggregation.reports(events.Aggregated)[0].max_targets, q, "at least")
    arcs = [(u, v) for u, neighbors in enumerate(instance.graph.adjacency) for v in neighbors][:_ENOUGH_ARCS]
    if len(arcs) == _ENOUGH_ARCS:
        trials = [set(reports[u].trials_of_neighbor(v)) for u, v in arcs]
        yield Reading(
            entries,
            f"{name}: trials of an edge, on average",
            fmean(map(len, trials)),
            _hit(q, s) - 1 / 3,
            "at least",
        )
        yield Reading(
            entries,
            f"{name}: trials in use",
            len(set().union(*trials)),
            0.9 * _hit(q, s * len(arcs)),
            "at least",
        )
        shared = max(len(first & second) for first, second in combinations(trials, 2))
        rare = next(most for most in count() if len(arcs) ** 2 * reaches(s * s / q, most + 1) <= 2**-_SPARE)
        yield Reading(entries, f"{name}: trials that two edges share", shared, rare, most=s)


def _rank(vectors: Iterable[int]) -> int:
    """Over the field of two elements."""
    basis: list[int] = []
    for vector in vectors:
        for other in basis:
            vector = min(vector, vector ^ other)
        basis += [vector] if vector else []
    return len(basis)


def of_sketches(instance: Instance, root: Block) -> Iterator[Reading]:
    """Independent trials give the edges' sketches full rank, but for a chance of 2⁻³⁰."""
    entries, edges = ("luck-sketches", "find-min"), instance.graph.edges
    searches = [block for block in root.named("find min") if block.reports(events.LightestEdgeFound)]
    parameters = instance.parameters
    trials = parameters.sketch_trials or limits.sketch_trials(RealSizes(instance, root))
    if not searches or len(edges) < 2 * trials + _SPARE:
        return
    first, *later = (search.reports(events.LightestEdgeFound) for search in searches)
    rank = _rank(first[u].sketches[v] for u, v, _ in edges)
    yield Reading(entries, "sketches: independent trials of a phase", rank, trials, "at least")
    if later:
        rank = _rank(first[u].sketches[v] << 2 * trials | later[0][u].sketches[v] for u, v, _ in edges)
        yield Reading(entries, "sketches: independent trials of two phases", rank, 2 * trials, "at least")
    if parameters.packed_trials:
        calls = [
            call for block in searches[0].named("aggregation") for call in block.reports(events.Aggregated)
        ]
        sent = 0
        for call in calls:
            for (parities,) in call.values.values():
                sent |= parities
        yield Reading(entries, "sketches: trials that are sent", sent.bit_count(), trials, "at least")
