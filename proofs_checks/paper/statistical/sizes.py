"""The letters of the bounds, as they were in one block of a real run."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from invariants.instance import Instance
from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.steps import Number
from proofs_checks.paper.exhaustive.delay_sequence import Hops, waits
from proofs_checks.paper.statistical.timeline import Block
from reference.model import events
from reference.model.graph import butterfly_dimension
from reference.primitives.routing import GROUP

_CALLS = events.Aggregated, events.TreesBuilt, events.Multicast, events.MultiAggregated


def most_alike(things: Iterable[object]) -> int:
    return max(Counter(things).values(), default=0)


class RealSizes:
    """They come from the graph, the calls' arguments and the messages, and never from the rounds taken.

    `hold` gets (size, value, limit, premise) for each size that a plan sets a limit to.
    """

    def __init__(
        self,
        instance: Instance,
        block: Block,
        hold: Callable[[str, float, float, str | None], None] | None = None,
    ) -> None:
        self._instance, self._block, self._hold = instance, block, hold
        self.n, parameters = instance.n, instance.parameters
        self.d = butterfly_dimension(self.n)
        self.log_n = self.t = instance.log_n  # so each bound may fail with probability 1/n
        self.a = max(1, instance.arboricity)
        self.c = parameters.identification_constant
        self.polynomial = parameters.hash_family == "polynomial"
        self.repeats = 1 if parameters.packed_trials else limits.sketch_trials(self)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Number: ...

    def at_most(self, limit: Number, size: str | None = None, by: str | None = None) -> Number:
        if size is None:
            return limit
        value = getattr(self, size)
        if self._hold:
            self._hold(size, value, limit, by)
        return value

    def rounded_up(self, number: Number) -> Number:
        return math.ceil(number)

    @cached_property
    def _outer(self) -> "RealSizes":
        return RealSizes(self._instance, self._block.outer or self._block)

    # Of the graph.

    @property
    def depth(self) -> int:
        return self._instance.depth

    @property
    def weight_bits(self) -> int:
        return (self._max_weight - 1).bit_length()

    @property
    def key_bits(self) -> int:
        return (self._max_weight * self.n**2 - 1).bit_length()

    @cached_property
    def _max_weight(self) -> int:
        return max((weight for _, _, weight in self._instance.graph.edges), default=1)

    # Of a primitive's call.

    @property
    def rounds_of_the_tree(self) -> int:
        """A word climbs one edge a round, a node lies as deep as its id has bits, and the answer takes d."""
        entered = self._block.entered
        return max(round + u.bit_count() for u, round in entered.items()) + self.d - self._block.began

    @cached_property
    def _calls(self) -> Sequence[Any]:
        """Of this primitive, or of the one that it is a part of."""
        own = [report for kind in _CALLS for report in self._block.reports(kind)]
        return own if own or self._block.outer is None else self._outer._calls

    @property
    def items(self) -> int:
        if broadcasts := self._block.reports(events.Broadcast):
            return len(broadcasts[0].items)
        gathered = self._block.reports(events.Gathered)
        return sum(report.item is not None for report in gathered) if gathered else self._outer.items

    words = items

    @cached_property
    def _inputs(self) -> list[int]:
        """How many each node has to inject."""
        match self._calls[0]:
            case events.Aggregated():
                return [len(call.values) for call in self._calls]
            case events.TreesBuilt():
                return [len(call.joined) for call in self._calls]
        return self._leaves

    @cached_property
    def _leaves(self) -> list[int]:
        sources = self._sources
        return [
            sum(len(members) for u, members in tree.leaves.items() if u in sources) for tree in self._trees
        ]

    @property
    def load(self) -> float:
        return sum(self._inputs) / self.n

    @property
    def members(self) -> int:
        return max(self._inputs)

    @property
    def batches(self) -> float:
        return self.members / (1 if isinstance(self._calls[0], events.MultiAggregated) else self.log_n)

    @property
    def targets(self) -> int:
        call = self._calls[0]
        return max(1, getattr(call, "max_targets", 0), getattr(call, "max_groups", 0))

    @cached_property
    def _sources(self) -> set[int]:
        """Those whose trees count: all in a set-up, and later those that send."""
        return {u for u, call in enumerate(self._calls) if getattr(call, "payload", ()) is not None}

    @cached_property
    def _trees(self) -> Sequence[events.TreesBuilt]:
        """The latest that were built from these memberships."""
        joined = [call.joined for call in self._calls]
        built = (block.reports(events.TreesBuilt) for block in reversed(self._block.set_ups))
        return next(trees for trees in built if [tree.joined for tree in trees] == joined)

    @cached_property
    def congestion(self) -> int:
        """The most groups on an edge of a routing. Else the most trees on a node, or leaves in a column."""
        if self._block.name in ("combining", "spreading"):
            groups = defaultdict(set)
            for (_, *edge), group in self.hops.items():
                groups[tuple(edge)].add(group)
            return max(map(len, groups.values()), default=0)
        sources = self._sources
        inner = (most_alike(level for level, u in tree.children if u in sources) for tree in self._trees)
        return max(*inner, *self._leaves)

    @cached_property
    def _bits(self) -> Sequence[int]:
        return range(self.d) if self._block.name == "combining" else range(self.d)[::-1]

    @cached_property
    def hops(self) -> Hops:
        block, hops = self._block, {}
        before = block.began - 1
        for round, sender, receiver, packet in block.mail:
            level = self._bits[(sender ^ receiver).bit_length() - 1]
            hops[round - before, level, sender, receiver] = packet[GROUP]
        for round, column, hop in block.straight_hops:
            level = hop.level if block.name == "combining" else self.d - hop.level
            hops[round - before, level, column, column] = hop.group
        return hops

    @cached_property
    def delayed(self) -> list[tuple[int, int]]:
        """The routing's delay sequence, as (group, rival). A wait for an edge that nobody used is none."""
        return [(group, rival) for _, group, rival in waits(self.hops, self._bits) if rival is not None]

    @property
    def delays(self) -> int:
        return len(self.delayed)

    # Of an algorithm.

    @property
    def phases(self) -> int:
        ended = (block.reports(events.PhaseEnded) for block in self._block.walk())
        return next(
            (last[0].phase for last in reversed([*ended]) if last and last[0].problem != "orientation"), 0
        )

    @property
    def levels(self) -> int:
        return sum(bool(block.reports(events.ActivityDecided)) for block in self._block.walk())

    @property
    def edges_remain(self) -> bool:
        return any(found.neighbor is not None for found in self._block.reports(events.LightestEdgeFound))

    @cached_property
    def activity(self) -> Sequence[events.ActivityDecided]:
        """Of the phase that this block is, or lies in."""
        own = self._block.name == "orientation phase" or self._block.outer is None
        return self._block.reports(events.ActivityDecided) if own else self._outer.activity

    @property
    def any_node(self) -> bool:
        return bool(self.activity)

    @property
    def phase_degree(self) -> int:
        return max((node.residual_degree or 0 for node in self.activity if node.active), default=0)

    @property
    def any_edge(self) -> bool:
        return self.phase_degree > 0

    def inactive_neighbors(self, u: int) -> int:
        return len(self._instance.graph.adjacency[u]) - (self.activity[u].residual_degree or 0)

    def is_high(self, u: int) -> bool:
        return self.inactive_neighbors(u) * self.log_n > self.n

    @cached_property
    def unsuccessful(self) -> list[int]:
        return [u for u, report in enumerate(self._block.reports(events.Identified)) if not report.complete]

    @property
    def any_high(self) -> bool:
        return any(map(self.is_high, self.unsuccessful))

    @property
    def any_low(self) -> bool:
        return not all(map(self.is_high, self.unsuccessful))

    @property
    def rounds_of_answers(self) -> int:
        """max(|R_u|, dᵢ*), over all u."""
        return max(most_alike(sent.sender for sent in self._block.mail), self.phase_degree)
