"""The theorems' bounds on rounds, with the constants in `Parameters`."""

from collections.abc import Sequence

from invariants.contracts import payloads_to_groups
from invariants.findings import Measure
from invariants.instance import Instance
from invariants.problems import Specified, specification_of
from reference.model.events import (
    Aggregated,
    AggregatedAndBroadcast,
    Broadcast,
    Gathered,
    GroupsBuilt,
    ManyAggregated,
    ManyMulticast,
    MultiAggregated,
    Multicast,
    PhaseEnded,
    PrimitiveEnded,
    Released,
    TreesBuilt,
)

# The primitives whose time depends on no coin.
WITHOUT_COINS = (Released, AggregatedAndBroadcast, Broadcast, Gathered)


def primitive_terms(instance: Instance, reports: Sequence[PrimitiveEnded]) -> float:
    """What the primitive's theorem has inside its O(·), for this call."""
    # Among few known ids, letters to strangers go round a ring, which the first call also builds.
    ring = instance.log_n if instance.parameters.knowledge == "contacts" else 0
    return _papers_terms(instance, reports) + ring


def _papers_terms(instance: Instance, reports: Sequence[PrimitiveEnded]) -> float:
    n, log_n = instance.n, instance.log_n
    match reports[0]:
        case Broadcast(items=items) | Gathered(received=items):
            return len(items) + log_n
        case Aggregated(max_targets=max_targets):
            loads = [len(r.values) for r in reports if isinstance(r, Aggregated)]
            return sum(loads) / n + (max(loads) + max_targets) / log_n + log_n
        case ManyMulticast(max_groups=bound) | ManyAggregated(max_targets=bound):
            most = max(len(r.payloads) for r in reports if isinstance(r, ManyMulticast | ManyAggregated))
            sent = sum(len(r.payloads) for r in reports if isinstance(r, ManyMulticast | ManyAggregated))
            # It is an aggregation's way to the roots and a multicast's from there, and each has its log n.
            return (sent + len(payloads_to_groups(reports))) / n + (most + bound) / log_n + 2 * log_n
        case TreesBuilt() | GroupsBuilt():
            loads = [len(r.joined) for r in reports if isinstance(r, TreesBuilt | GroupsBuilt)]
            return sum(loads) / n + max(loads) / log_n + log_n
        case Multicast() | MultiAggregated() as first:
            # Only the trees whose source sends count (Section 5's corollary), with C = O(L/n + log n).
            calls = [r for r in reports if isinstance(r, Multicast | MultiAggregated)]
            load = sum(calls[source].payload is not None for call in calls for source, _ in call.joined)
            return load / n + (first.max_groups / log_n if isinstance(first, Multicast) else 0) + log_n
    return log_n


def primitive_rounds(instance: Instance, reports: Sequence[PrimitiveEnded], now: int) -> Measure:
    """Counted from the round in which the last node made the call."""
    limit = instance.parameters.primitive_rounds_factor * primitive_terms(instance, reports)
    rounds = now - max([report.started for report in reports])
    certain = isinstance(reports[0], WITHOUT_COINS) and instance.parameters.knowledge == "all"
    return Measure(f"the number of rounds until {type(reports[0]).__name__}", rounds, int(limit), (), certain)


def phase_count(instance: Instance, reports: Sequence[PhaseEnded]) -> Measure:
    """Stops an algorithm that makes no progress long before the bound on its rounds would."""
    problem, phase = reports[0].problem, reports[0].phase
    phases = specification_of(problem).phases
    if phases is None:
        raise ValueError(f"the phases of {problem!r} have no limit")
    undecided = [u for u, r in enumerate(reports) if r.state is None and phases.all_get_a_state]
    return Measure(
        f"the number of {problem} phases", phase, phases.limit(instance), undecided, phases.certain
    )


def round_limit(problem: Specified, instance: Instance, a: int) -> int:
    """The most rounds that a whole run may take, on a graph of arboricity a."""
    known = specification_of(problem)
    if known.round_limit is None:
        raise ValueError(f"the rounds of {known.name!r} have no limit")
    return known.round_limit(instance, a)


def theorem_rounds(problem: Specified, instance: Instance, rounds: int) -> Measure:
    return instance.measure("the number of rounds", rounds, lambda a: round_limit(problem, instance, a))
