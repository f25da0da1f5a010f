"""Reads the paper's quantities from one run, beside the looser limits, for `campaign.py`."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from invariants.butterfly import tree_congestion
from invariants.instance import Instance
from invariants.rounds import primitive_rounds
from reference.model import events
from reference.model.costs import Account, Stats
from reference.model.graph import butterfly_dimension
from reference.model.message import PACKET
from reference.model.network import Round
from reference.primitives.routing import GROUP, TOKEN
from reference.primitives.transfer import DELIVERED, INJECTED


class Probe:
    """An observer. `found` maps a quantity's name to its (value, limit) pairs."""

    def __init__(self, instance: Instance) -> None:
        self.found: dict[str, list[tuple[int, float]]] = defaultdict(list)
        self._instance, self._a, self._log = instance, instance.arboricity, instance.log_n
        # Since the last routed primitive ended:
        self._rounds_with: dict[str, list[int]] = defaultdict(list)
        self._groups_on_edge: dict[tuple[int, int], set[int]] = defaultdict(set)
        # In this phase:
        self._aggregations = 0
        self._residual_degrees: list[int] | None = None

    def __call__(self, round: Round) -> None:
        # Reports close a step, and the same round's mail belongs to the next.
        for kind, reports in round.reports.items():
            if issubclass(kind, events.Collective):
                self._step_ended([event for _, event in reports], round.number)
        for name, inboxes in round.mail.items():
            self._rounds_with[name].append(round.number)
            if name in (INJECTED, DELIVERED):
                sent = Counter(message.sender for messages in inboxes.values() for message in messages)
                self.found[name].append((max(*sent.values(), *map(len, inboxes.values())), 8 * self._log))
        for to, messages in round.mail.get(PACKET, {}).items():
            for message in messages:
                self._groups_on_edge[message.sender, to].add(message.payload[GROUP])
        for column, hop in round.reports.get(events.StraightHop, ()):
            self._groups_on_edge[column, ~hop.level].add(hop.group)

    def _step_ended(self, reports: Sequence[Any], now: int) -> None:
        instance, first = self._instance, reports[0]
        if isinstance(first, events.PrimitiveEnded):
            measure = primitive_rounds(instance, reports, now)
            self.found[type(first).__name__].append((measure.value, measure.limit))
        match first:
            case events.Aggregated():
                self._aggregations += 1
                self._aggregation_phases([len(report.values) for report in reports], first.max_targets)
            case events.TreesBuilt():
                measure = tree_congestion(instance, reports)
                self.found["TreesBuilt"].append((measure.value, measure.limit))
                self.found["last trees"] = [(measure.value, 8 * (self._a + self._log))]
            case events.LightestEdgeFound():
                keys = max(weight for _, _, weight in instance.graph.edges) * instance.n**2
                trials = (
                    1 if instance.parameters.packed_trials else instance.parameters.parity_trials(instance.n)
                )
                self.found["search"].append((self._aggregations, (math.ceil(math.log2(keys)) + 1) * trials))
                self._aggregations = 0
            case events.ActivityDecided():
                self._residual_degrees = [report.residual_degree or 0 for report in reports]
            case events.Identified():
                self._identification(reports)
            case events.Oriented():
                self.found["levels"].append((max(r.level for r in reports), int(math.log2(instance.n + 1))))
        routed = (
            events.Aggregated,
            events.TreesBuilt,
            events.Multicast,
            events.MultiAggregated,
            events.Gathered,
        )
        if isinstance(first, routed):
            self._rounds_with.clear()
            self._groups_on_edge.clear()

    def _aggregation_phases(self, loads: Sequence[int], max_targets: int) -> None:
        def span(kind: str) -> int:
            rounds = self._rounds_with[kind]
            return rounds[-1] - rounds[0] + 1 if rounds else 0

        n, log = self._instance.n, self._log
        congestion = max(map(len, self._groups_on_edge.values()), default=0)
        self.found[INJECTED].append((span(INJECTED), math.ceil(max(loads) / log)))
        self.found[DELIVERED].append((span(DELIVERED), math.ceil(max_targets / log)))
        self.found["combining"].append((span(TOKEN), 4 * (sum(loads) / n + log)))
        self.found["random rank"].append((span(TOKEN), 2 * (congestion + butterfly_dimension(n) + log)))

    def _identification(self, reports: Sequence[events.Identified]) -> None:
        n, adjacency, a, log = self._instance.n, self._instance.graph.adjacency, self._a, self._log
        unknown = {
            u: sum(not reports[v].playing for v in adjacency[u]) - len(report.red)
            for u, report in enumerate(reports)
            if report.red is not None
        }
        if self._residual_degrees is None:
            self.found["second step"].append((max(unknown.values()), 0))
            return
        inactive = [len(adjacency[u]) - self._residual_degrees[u] for u, left in unknown.items() if left]
        self._residual_degrees = None
        if self._instance.parameters.first_step_trials is None:
            self.found["first step"].append((max(unknown.values()), log))
        if high := sum(count * log > n for count in inactive):
            self.found["U_high"].append((high, 2 * (a + log)))
        if low := sum(count for count in inactive if count * log <= n):
            self.found["U_low"].append((low, 2 * (a * n / log + n)))

    def finish(self, stats: Stats) -> None:
        def rounds(account: Account) -> int:
            return sum(inner.rounds for inner in account.walk())

        unit = self._a + self._log
        limits = {"stage 1": 16 * unit, "stage 2": 378 * unit, "stage 3": 4 * self._a}
        for name, phase in stats.accounts.inner_phases.items():
            if name.startswith("orientation"):
                self.found["phase"].append((rounds(phase), 400 * unit))
                self.found["capacity"].append((stats.max_load, 8 * self._log))
                for stage, account in phase.inner_phases.items():
                    self.found[stage].append((rounds(account), limits[stage]))
            elif name == "broadcast trees":
                self.found[name] += [(rounds(phase), 16 * unit), *self.found["last trees"]]
