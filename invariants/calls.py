"""What one call of the six is held to. A program may give it another source, or other levels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from invariants.findings import Witness
from invariants.instance import Instance, distances_from
from reference.model.events import Called
from reference.model.graph import Graph


@dataclass(frozen=True)
class CallInstance(Instance):
    """The input as the nodes' `calls` describe it, by id."""

    calls: Mapping[int, Called] = field(default_factory=dict)

    @classmethod
    def of(cls, whole: Instance, calls: Mapping[int, Called]) -> "CallInstance":
        pairs = {(u, v) if u < v else (v, u) for call in calls.values() for u, v in call.edges}
        # A group with a tag has a number from n on, and the six send nothing to it.
        edges = [(u, v, 1) for u, v in sorted(pairs) if u != v and v < whole.n]
        return cls(Graph(whole.n, edges), whole.parameters, calls=calls)

    @cached_property
    def level_count(self) -> int:
        return max(self.log_n, *(call.level_count for call in self.calls.values()))

    @cached_property
    def distances(self) -> dict[int, int]:
        """Trees may carry a word along an edge in one direction only."""
        hearers: list[list[int]] = [[] for _ in range(self.n)]
        for call in self.calls.values():
            for u, v in call.edges:
                if u < self.n:
                    hearers[u].append(v)
        return distances_from((u for u, call in self.calls.items() if call.is_a_source), hearers)


def one_source(call: CallInstance) -> Witness | None:
    """A search starts at each node that gives its own id as the source."""
    roots = sorted(u for u, report in call.calls.items() if report.is_a_source)
    advice = f"give all nodes the same source, from 0 to {call.n - 1}"
    if not roots:
        return Witness(f"no node takes itself for the source of the search; {advice}", [0])
    if len(roots) > 1:
        reason = f"nodes {roots[0]} and {roots[1]} both take themselves for the source; {advice}"
        return Witness(reason, roots[:2])
    return None
