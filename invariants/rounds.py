"""The theorems' bounds on rounds, with their constants. docs/invariants.md accounts for each."""

from collections.abc import Sequence

from invariants.findings import Measure
from invariants.instance import Instance
from reference.model.events import (
    Aggregated,
    AggregatedAndBroadcast,
    Broadcast,
    Gathered,
    MultiAggregated,
    Multicast,
    PhaseEnded,
    PrimitiveEnded,
    Released,
    TreesBuilt,
)

# "O(log n) phases w.h.p." says nothing at n = 4. This many more make the exception rarer than 2⁻³⁰.
EXTRA_PHASES = 30

# The primitives whose time depends on no coin.
WITHOUT_COINS = (Released, AggregatedAndBroadcast, Broadcast, Gathered)


def primitive_terms(instance: Instance, reports: Sequence[PrimitiveEnded]) -> float:
    """What the primitive's theorem has inside its O(·), for this call."""
    n, log_n = instance.n, instance.log_n
    match reports[0]:
        case Broadcast(items=items) | Gathered(received=items):
            return len(items) + log_n
        case Aggregated(max_targets=max_targets):
            loads = [len(r.values) for r in reports if isinstance(r, Aggregated)]
            return sum(loads) / n + (max(loads) + max_targets) / log_n + log_n
        case TreesBuilt():
            loads = [len(r.joined) for r in reports if isinstance(r, TreesBuilt)]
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
    certain = isinstance(reports[0], WITHOUT_COINS)
    return Measure(f"the number of rounds until {type(reports[0]).__name__}", rounds, int(limit), (), certain)


def phase_limit(problem: str, instance: Instance) -> int:
    halvings = instance.log_n + EXTRA_PHASES
    match problem:
        case "mst" | "matching":
            return 3 * halvings
        case "orientation":
            return instance.log_n
        case "bfs":
            return instance.depth + 1
        case "mis":
            return len(instance.graph.edges).bit_length() + EXTRA_PHASES + 1
        case "coloring":
            return instance.log_n * halvings
    raise ValueError(f"the phases of {problem!r} have no limit in invariants/rounds.py")


def phase_count(instance: Instance, reports: Sequence[PhaseEnded]) -> Measure:
    """Stops an algorithm that makes no progress long before the bound on its rounds would."""
    problem, phase = reports[0].problem, reports[0].phase
    # Only in these three does every node get a state in the end.
    undecided = [
        u for u, r in enumerate(reports) if r.state is None and problem in ("mis", "coloring", "orientation")
    ]
    certain = problem in ("orientation", "bfs")
    limit = phase_limit(problem, instance)
    return Measure(f"the number of {problem} phases", phase, limit, undecided, certain)


def round_limit(problem: str, instance: Instance, a: int) -> int:
    """The most rounds that a whole run may take, on a graph of arboricity a."""
    parameters, log_n = instance.parameters, instance.log_n
    phases = log_n + EXTRA_PHASES
    match problem:
        case "mst":
            repeats = 1 if parameters.packed_trials else parameters.parity_trials(instance.n)
            return parameters.mst_rounds_factor * (log_n + 1) ** 2 * phases * repeats
        case "orientation":
            after_orientation = 0.0
        case "bfs":
            # The depth is at most D, so this is the tighter reading of the theorem.
            after_orientation = (a + instance.depth + log_n) * log_n
        case "mis" | "matching":
            after_orientation = (a + log_n) * phases
        case "coloring":
            after_orientation = (a + log_n) * (log_n**1.5 + EXTRA_PHASES)
        case _:
            raise ValueError(f"the rounds of {problem!r} have no limit in invariants/rounds.py")
    orientation = parameters.orientation_rounds_factor * (a + log_n) * log_n
    return orientation + int(parameters.application_rounds_factor * after_orientation)


def theorem_rounds(problem: str, instance: Instance, rounds: int) -> Measure:
    return instance.measure("the number of rounds", rounds, lambda a: round_limit(problem, instance, a))
