"""The observer that runs the in-run checks."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from invariants.butterfly import one_packet_per_edge
from invariants.calls import CallInstance, one_source
from invariants.catalog import EVENT_CHECKS
from invariants.findings import Witness
from invariants.instance import Instance
from invariants.other_edges import GraphsOfCalls
from invariants.primitives import require_room_for_values
from invariants.problems import BFS, COLORING, SPECIFICATIONS, Specified, specification_of
from invariants.rounds import primitive_rounds, theorem_rounds
from invariants.scorecard import Scorecard
from invariants.specification import Checker
from reference.model.events import (
    Called,
    Collective,
    Event,
    OnOtherEdges,
    PaletteRemains,
    PhaseEnded,
    PrimitiveEnded,
    Reached,
    Released,
    StraightHop,
)
from reference.model.message import PACKET
from reference.model.network import Round


class Monitor:
    """Raises a `Violation` in the round in which a check fails. With a `problem`, its theorem applies."""

    def __init__(self, instance: Instance, scorecard: Scorecard, problem: Specified | None = None) -> None:
        self.reached: set[str] = set()
        self._instance = instance
        self._scorecard = scorecard
        self._early: dict[type[Event], list[deque[Any]]] = {}
        # By problem: the calls that some nodes have made so far, and the last one that all have.
        self._calling: dict[str, dict[int, Called]] = defaultdict(dict)
        self._last_call: dict[str, Instance] = {}
        self._graphs = GraphsOfCalls(instance, scorecard)
        self._ids = list(range(instance.n))
        self._problem = known = specification_of(problem) if problem else None
        self._rounds_known_to_pass: float = math.inf
        if known and known.round_limit and "rounds.theorem" not in scorecard.skip:
            self._rounds_known_to_pass = known.round_limit(instance, 1)

    def __call__(self, round: Round) -> None:
        require, now = self._scorecard.require, round.number
        if PACKET in round.mail or StraightHop in round.reports:
            require("butterfly.one-packet-per-edge", one_packet_per_edge(self._instance, round), now)
        if OnOtherEdges in round.reports:
            self._graphs.note(round.reports[OnOtherEdges], now)
        for kind, reports in round.reports.items():
            if kind is Reached:
                self.reached.update(event.branch for _, event in reports)
            elif issubclass(kind, Collective):
                self._check_collective(kind, reports, now)
        # After the checks, as the last phase of one call may end in the round in which the next call begins.
        for u, call in round.reports.get(Called, ()):
            self._note_a_call(u, call, now)
        # A run that has passed its bound may never end, so it is stopped here.
        if self._problem and now - 1 > self._rounds_known_to_pass:
            measure = theorem_rounds(self._problem, self._instance, now - 1)
            require("rounds.theorem", measure, now)
            self._rounds_known_to_pass = measure.limit

    def _check_collective(self, kind: type[Event], reports: Sequence[tuple[int, Any]], now: int) -> None:
        require, instance = self._scorecard.require, self._instance
        # Steps that take no round can come several times in one. A node's reports are adjacent.
        times = max(1, len(reports) // instance.n)
        reporters = list(map(itemgetter(0), reports))
        together = len(reports) == times * instance.n and all(
            reporters[index::times] == self._ids for index in range(times)
        )
        name = "barrier.release" if kind is Released else "run.lockstep"
        require(name, None if together else self._stragglers(kind, reporters), now)
        if together and not any(self._early.get(kind, ())):
            steps = [list(map(itemgetter(1), reports[index::times])) for index in range(times)]
        else:
            steps = self._completed(kind, reports)
        for events in steps:
            judged_on = self._instance_for(events, now)
            if issubclass(kind, PrimitiveEnded):
                require_room_for_values(instance, events, now)
            for name, checker in self._checks_of(events[0]).items():
                if name not in self._scorecard.skip:
                    require(name, checker(judged_on, events), now)
            if together and issubclass(kind, PrimitiveEnded):
                require("rounds.primitive", primitive_rounds(instance, events, now), now)

    def _completed(self, kind: type[Event], reports: Sequence[tuple[int, Any]]) -> list[list[Any]]:
        """Where nodes need not end a step together, its result is judged when the last of them has."""
        waiting = self._early.setdefault(kind, [deque() for _ in self._ids])
        for u, event in reports:
            waiting[u].append(event)
        return [[events.popleft() for events in waiting] for _ in range(min(map(len, waiting)))]

    def _note_a_call(self, u: int, call: Called, now: int) -> None:
        self._calling[call.problem][u] = call
        if len(self._calling[call.problem]) == self._instance.n:
            instance = CallInstance.of(self._instance, self._calling.pop(call.problem))
            self._graphs.require_the_nodes_edges(instance, now)
            if call.problem == BFS.name and (witness := one_source(instance)):
                self._scorecard.require("bfs.source", witness, now)
            self._last_call[call.problem] = instance

    def _instance_for(self, events: Sequence[Event], now: int) -> Instance:
        """That of the call to which the events belong. A problem's own invariants are about its input."""
        event, edges = events[0], self._graphs.take(events)
        if isinstance(event, PhaseEnded) and event.problem not in SPECIFICATIONS:
            return self._instance
        instance = self._instance if edges is None else self._graphs.instance_on(edges, now)
        # These take trees or levels, which say more than the node's edges. A variant need not report them.
        if isinstance(event, PhaseEnded):
            return self._last_call.get(event.problem, instance)
        if isinstance(event, PaletteRemains):
            return self._last_call.get(COLORING.name, instance)
        return instance

    def _checks_of(self, event: Event) -> Mapping[str, Checker]:
        if isinstance(event, PhaseEnded) and event.problem not in SPECIFICATIONS:
            return self._problem.phase_checks if self._problem and self._problem.name == event.problem else {}
        return EVENT_CHECKS.get(type(event), {})

    def _stragglers(self, kind: type[Event], reporters: Sequence[int]) -> Witness:
        counts = Counter(reporters)
        [(first, most)] = counts.most_common(1)
        behind = [u for u in self._ids if counts[u] < most]
        reason = f"node {first} reports {kind.__name__}, but node {behind[0]} does not in this round"
        return Witness(reason, [first, behind[0]], {"behind": behind})
