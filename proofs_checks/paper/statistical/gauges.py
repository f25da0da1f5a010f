"""The readings that are not about rounds: loads, groups, delays and unknown edges."""

import math
from collections.abc import Collection, Iterator, Sequence

from invariants.instance import Instance
from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.bad_luck import transfer_overflow
from proofs_checks.paper.statistical import randomness
from proofs_checks.paper.statistical.peeling import FALSE_ALARM_RATE, failure_probability
from proofs_checks.paper.statistical.readings import Reading
from proofs_checks.paper.statistical.sizes import RealSizes, most_alike
from proofs_checks.paper.statistical.timeline import Block
from reference.algorithms.active_neighbors import BOTH_ACTIVE, EDGE
from reference.model import events
from reference.model.parameters import Parameters
from reference.primitives.aggregate_and_broadcast import DOWN, UP
from reference.primitives.broadcast import END, ITEM
from reference.primitives.routing import GROUP, ROUTED

LOADS = "orientation-capacity", "luck-overflow"
_TRANSFERS = {"injection": "preprocessing", "delivery": "postprocessing"}
_ROUTINGS = "combining", "spreading"
# The blocks of the entries that rest on `assumed:few-groups`.
_WITH_FEW_GROUPS = "tree set-up", "multicast", "multi-aggregation", "stage 1", "find min"


def gauges(instance: Instance, root: Block) -> Iterator[Reading]:
    """A run that was stopped has those of the blocks that it got through."""
    hashed = []
    for block in root.walk():
        g = RealSizes(instance, block)
        if block.name == "injection" and block.mail:
            yield from _loads(instance, g, block)
            yield from randomness.of_injection(g, block)
        elif block.name == "delivery" and block.mail:
            yield from _loads(instance, g, block)
            yield from randomness.of_delivery(block)
        elif block.name in _ROUTINGS and block.mail:
            yield _wrong_delays(g, block)
            if block.name == "combining" and block.outer and block.outer.name != "gather-and-broadcast":
                hashed.append(block)
        elif block.name in _WITH_FEW_GROUPS:
            routings = (inner for inner in block.walk() if inner.name in _ROUTINGS)
            groups = max((len({sent.payload[GROUP] for sent in inner.mail}) for inner in routings), default=0)
            yield Reading((), "routing: groups, where each node names at most one", groups, g.n)
        elif block.name == "stage 3":
            yield from randomness.of_meetings(g, block)
        elif block.name == "stage 2" and block.reports(events.Identified):
            yield from _first_step(instance, g, block)
        elif block.name == "U_low" and block.reports(events.Identified):
            yield from _second_step(instance, g, block)
    yield from randomness.of_packets(RealSizes(instance, root), hashed)
    yield from randomness.of_sketches(instance, root)
    yield from randomness.of_coefficients(instance, root)


def _wrong_delays(g: RealSizes, block: Block) -> Reading:
    """Along the delay sequence. Only a group that crosses an edge between two nodes shows its rank."""
    keys = {sent.payload[GROUP]: sent.payload[: GROUP + 1] for sent in block.mail}
    wrong = sum(keys[rival] >= keys[group] for group, rival in g.delayed if group in keys and rival in keys)
    return Reading(("routing",), "routing: delays by no packet of smaller key", wrong, 0)


def shared_rounds(kinds_in_a_round: Collection[frozenset[str]]) -> Reading:
    """Beside a barrier, a round of the orientation has one kind of message, or two that go together."""
    together = {*ROUTED}, {ITEM, END}, {EDGE, BOTH_ACTIVE}
    others = (kinds - {UP, DOWN} for kinds in kinds_in_a_round)
    most = max((len(kinds) for kinds in others if kinds not in together), default=0)
    return Reading(LOADS, "orientation: kinds of traffic that share a round", most, 1)


def _loads(instance: Instance, g: RealSizes, block: Block) -> Iterator[Reading]:
    entries, name = (_TRANSFERS[block.name], *LOADS), f"{block.name}: a node's messages in a round"
    peak = max(most_alike((sent.round, sent[end]) for sent in block.mail) for end in (1, 2))
    yield Reading(entries, name, peak, limits.transferred(g), most=len(block.mail))
    rare = next(
        room for room in range(10**4) if transfer_overflow(g.n, room) <= FALSE_ALARM_RATE / block.rounds
    )
    yield Reading(
        entries, f"{name}, against what the bound on overflow makes rare", peak, rare, most=len(block.mail)
    )


def _red_edges(instance: Instance, reports: Sequence[events.Identified]) -> dict[int, tuple[int, int]]:
    """For each learner, how many it has, and how many of them it does not know."""
    counts = {}
    for u, report in enumerate(reports):
        if report.red is not None:
            red = {v for v in instance.graph.adjacency[u] if not reports[v].playing}
            counts[u] = len(red), len(red.difference(report.red))
    return counts


def _first_step(instance: Instance, g: RealSizes, block: Block) -> Iterator[Reading]:
    red, parameters = _red_edges(instance, block.reports(events.Identified)), instance.parameters
    failed = [u for u, (_, unknown) in red.items() if unknown]
    if parameters.first_step_hashes and parameters.first_step_trials:
        # Weakened so that it often fails, it must do so as often as truly random functions would.
        s, q = parameters.first_step_hashes, parameters.first_step_trials
        pairs = [u for u, (count, _) in red.items() if count == 2]
        expected = len(pairs) * failure_probability(2, s, q)
        tolerance = math.sqrt(len(pairs) * math.log(2 / FALSE_ALARM_RATE) / 2)  # Hoeffding's
        entries, name = ("first-step",), "a weakened first step: unsuccessful nodes of two red edges"
        seen = len(set(pairs).intersection(failed))
        yield Reading(entries, name, seen, expected + tolerance, most=len(pairs))
    else:
        unknown, most = (max(counts[place] for counts in red.values()) for place in (1, 0))
        yield Reading(
            ("first-step",), "the first step: a node's unknown red edges", unknown, g.log_n, most=most
        )
        yield Reading((), "the first step: a node's red edges, against dᵢ*", most, g.phase_degree)
        yield Reading(
            ("unsuccessful",),
            "the first step: unsuccessful nodes",
            len(failed),
            len(red) / g.log_n,
            most=len(red),
        )
        yield from randomness.of_trials(
            instance, block, "first", g.c, 4 * math.e * g.c * g.phase_degree * g.log_n
        )

    high, low = [u for u in red if g.is_high(u)], [u for u in red if not g.is_high(u)]
    yield Reading(
        ("u-high",),
        "nodes of U_high",
        len(set(high).intersection(failed)),
        limits.high_nodes(g),
        most=len(high),
    )
    edges, most = (sum(map(g.inactive_neighbors, nodes)) for nodes in (set(low).intersection(failed), low))
    yield Reading(
        ("u-low",), "edges from U_low to inactive nodes", edges, limits.low_edges(g) * g.n, most=most
    )


def _second_step(instance: Instance, g: RealSizes, block: Block) -> Iterator[Reading]:
    red = _red_edges(instance, block.reports(events.Identified))
    unknown, most = (sum(counts[place] for counts in red.values()) for place in (1, 0))
    yield Reading(("second-step",), "the second step: unknown red edges", unknown, 0, most=most)
    yield from randomness.of_trials(instance, block, "second", g.c * g.log_n, 4 * math.e * g.c * g.log_n**2)


def larger_networks() -> Iterator[Reading]:
    """The default constants at sizes that cannot be run."""
    defaults = Parameters()
    # The limits hold for every c, and so would not notice a default that makes every run slower.
    yield Reading(("stage-2", "orientation"), "the default c", defaults.identification_constant, 7)
    for log_n in range(1, 65):
        n, c = 2**log_n, 7
        yield Reading(
            ("luck-sketches",),
            "sketches: the default trials, less 2λ",
            defaults.parity_trials(n) - 2 * log_n,
            36,
            "at least",
        )
        yield Reading(
            ("luck-overflow",),
            "the default capacity, divided by λ",
            defaults.capacity(n) / log_n,
            8,
            "at least",
        )
        steps = {
            "first": (defaults.first_step(n, 3), c, 3 * log_n),
            "second": (defaults.second_step(n), c * log_n, log_n**2),
        }
        for step, ((s, q), least_s, scale) in steps.items():
            share = min(s / least_s, q / (4 * math.e * c * scale))
            yield Reading(
                ("luck-identification",),
                f"the {step} step: the default s and q, over the paper's",
                share,
                1,
                "at least",
            )
