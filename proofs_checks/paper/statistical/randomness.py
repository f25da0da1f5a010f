"""Readings on whether a run's hash functions are as many, as fresh and as random as the bounds assume."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import combinations, count, pairwise
from statistics import fmean

from invariants.instance import Instance
from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.bad_luck import reaches
from proofs_checks.paper.statistical.readings import Reading
from proofs_checks.paper.statistical.sizes import RealSizes
from proofs_checks.paper.statistical.timeline import Block
from reference.model import events
from reference.model.graph import butterfly_dimension, log_n
from reference.primitives.routing import DESTINATION, GROUP, HEADER, Packet

# With fewer samples, a count of random things says too little.
_ENOUGH_SAMPLES = 400
# Random functions fail a reading with a chance of 2 to the minus this.
_SPARE = 30


def _hit(places: float, throws: int) -> float:
    """How many places are hit, in expectation."""
    return float(places * (1 - (1 - 1 / places) ** throws))


def _deviation(throws: int) -> float:
    """McDiarmid's, of a count that one throw changes by at most 1."""
    return math.sqrt(throws * _SPARE * math.log(2) / 2)


def _rarely_above(mean: float, places: int = 1) -> int:
    """What a sum of independent indicators with this mean exceeds in none of so many places."""
    return next(most for most in count() if places * reaches(mean, most + 1) <= 2**-_SPARE)


def _spread(
    entries: Collection[str], quantity: str, throws: Sequence[tuple[Hashable, Hashable]], places: int
) -> Iterator[Reading]:
    """A throw is (thrower, place). If they are independent, each thrower hits as many places as expected.

    Its value is how far the count is off. There is none where even the worst throws would pass.
    """
    by_thrower = Counter(thrower for thrower, _ in throws).values()
    expected, limit = sum(_hit(places, thrown) for thrown in by_thrower), _deviation(len(throws))
    if expected - len(by_thrower) > limit:
        yield Reading(entries, quantity, abs(len(set(throws)) - expected), limit)


def unevenness(outcomes: Sequence[Hashable], cells: int) -> float:
    """Pearson's χ², for outcomes that should fall evenly into so many cells."""
    return sum(times**2 for times in Counter(outcomes).values()) * cells / len(outcomes) - len(outcomes)


def most_unevenness(cells: int) -> float:
    """Laurent and Massart's bound on the χ² distribution, which Pearson's figure nears in a large sample."""
    exponent = _SPARE * math.log(2)
    return cells + 2 * math.sqrt(cells * exponent) + 2 * exponent


def _rank_range(n: int) -> int:
    """K."""
    return 8 << 2 * log_n(n)


def of_ranks(n: int, packets: Sequence[Packet]) -> Iterator[Reading]:
    """Of packets of different groups, in the order of the groups."""
    ranks, entries, limit = [packet[0] for packet in packets], ("routing",), _rank_range(n)
    yield Reading(entries, "routing: the largest rank, against K/2", max(ranks), limit / 2, "at least")
    rising = sum(first < second for first, second in pairwise(ranks))
    yield Reading(
        entries,
        "routing: ranks that follow the groups' order",
        abs(rising - len(ranks) / 2),
        1 + _deviation(len(ranks)),
        most=len(ranks) / 2,
    )
    yield Reading(entries, "routing: ranks outside the range", sum(not 0 <= r < limit for r in ranks), 0)
    # Any three adjacent bits of the rank, together with the root, must take all their values equally often.
    cells = 8 << butterfly_dimension(n)
    if len(packets) >= max(cells, _ENOUGH_SAMPLES):
        worst = max(
            unevenness([(packet[0] >> shift & 7, packet[DESTINATION]) for packet in packets], cells)
            for shift in range(2 * log_n(n) + 1)
        )
        yield Reading(entries, "routing: how ranks depend on roots", worst, most_unevenness(cells))


def of_packets(g: RealSizes, routings: Iterable[Block]) -> Iterator[Reading]:
    """Of all routings that draw a function for their ranks and roots."""
    entries = "combining", "aggregation", "tree-setup"
    headers: list[Packet] = []
    for block in routings:
        by_group = {sent.payload[GROUP]: sent.payload[HEADER] for sent in block.mail}
        packets = [by_group[group] for group in sorted(by_group)]
        headers += packets
        if len(packets) >= _SPARE:
            yield from of_ranks(g.n, packets)
            roots = [(None, packet[DESTINATION]) for packet in packets]
            yield from _spread(entries, "combining: roots in use", roots, 2**g.d)
    times = Counter(header[GROUP] for header in headers)
    if pairs := sum(math.comb(routed, 2) for routed in times.values()):
        rare = _rarely_above(pairs / _rank_range(g.n) / 2**g.d)
        if len(headers) - len(times) > rare:
            name = "routing: ranks and roots that a group had before"
            yield Reading(entries, name, len(headers) - len(set(headers)), rare)


def of_injection(g: RealSizes, block: Block) -> Iterator[Reading]:
    for key, throws in (
        ("sender", [(sent.sender, sent.receiver) for sent in block.mail]),
        ("round", [(sent.round, sent.receiver) for sent in block.mail]),
        ("group", [(sent.payload[0], sent.receiver) for sent in block.mail]),
    ):
        yield from _spread(("preprocessing",), f"injection: columns in use by one {key}", throws, 2**g.d)


def of_delivery(block: Block) -> Iterator[Reading]:
    for key, throws in (
        ("sender", [(sent.sender, sent.round) for sent in block.mail]),
        ("receiver", [(sent.receiver, sent.round) for sent in block.mail]),
    ):
        name = f"delivery: rounds in use by one {key}"
        yield from _spread(("postprocessing",), name, throws, max(1, block.rounds))


def of_meetings(g: RealSizes, block: Block) -> Iterator[Reading]:
    """In stage 3, an edge's node and its round must be independent."""
    entries, edges = ("orientation-capacity",), {sent.payload: sent for sent in block.mail}.values()
    places = [(None, (sent.receiver, sent.round)) for sent in edges]
    yield from _spread(entries, "stage 3: meeting places in use", places, g.n * g.phase_degree)
    rounds = [(sent.sender, sent.round) for sent in edges]
    yield from _spread(entries, "stage 3: rounds in use by one sender", rounds, g.phase_degree)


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
    arcs = [(u, v) for u, neighbors in enumerate(instance.graph.adjacency) for v in neighbors][
        :_ENOUGH_SAMPLES
    ]
    if len(arcs) == _ENOUGH_SAMPLES:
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
        rare = _rarely_above(s * s / q, len(arcs) ** 2)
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
