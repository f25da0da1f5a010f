"""The real router under every placement and rank order, and the delay sequences of its runs (B.2, B.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from random import Random

from proofs_checks.paper.claim import Depth, Outcome, Refuted, Undecided, presuppose, require
from proofs_checks.paper.exhaustive.delay_sequence import HopLog
from proofs_checks.paper.exhaustive.runs import checked_outputs
from reference.model.aggregates import SUM
from reference.model.graph import Graph, butterfly_dimension
from reference.model.network import Observer
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import barrier
from reference.primitives.routing import GROUP, VALUE, Children, combine_packets, spread_packets

ByGroup = list[tuple[int, int]]


@dataclass(frozen=True)
class Placement:
    """Packet p belongs to `groups[p]`, starts in column `starts[p]` and is worth 2ᵖ. The rest is by group."""

    n: int
    groups: Sequence[int]
    starts: Sequence[int]
    destinations: Sequence[int]
    ranks: Sequence[int]

    async def there_and_back(self, node: Node) -> tuple[ByGroup, ByGroup]:
        """Combine, which lays the trees, and multicast each sum back along its tree."""
        packets = [
            (self.ranks[group], group, self.destinations[group], 1 << p)
            for p, group in enumerate(self.groups)
            if self.starts[p] == node.id
        ]
        children: Children = {}
        at_roots = await combine_packets(node, packets, SUM.combine, children)
        await barrier(node)
        at_leaves = await spread_packets(node, at_roots, children)
        sums, copies = ([(p[GROUP], p[VALUE][0]) for p in held] for held in (at_roots, at_leaves))
        return sorted(sums), sorted(copies)

    def run(self, *observers: Observer) -> None:
        outputs = checked_outputs(str(self), Graph(self.n, []), self.there_and_back, observers=observers)
        sums = [
            (g, sum(1 << p for p, own in enumerate(self.groups) if own == g)) for g in range(len(self.ranks))
        ]
        leaves = set(zip(self.groups, self.starts, strict=True))
        for column, output in enumerate(outputs):
            at_root = [(group, total) for group, total in sums if self.destinations[group] == column]
            at_leaf = [(group, total) for group, total in sums if (group, column) in leaves]
            require(output == (at_root, at_leaf), f"{self}: column {column} ends with {output}")


def _placements(n: int, groups: Sequence[int]) -> Iterator[Placement]:
    count = max(groups) + 1
    for starts in product(range(n), repeat=len(groups)):
        for destinations in product(range(n), repeat=count):
            for ranks in permutations(range(count)):
                yield Placement(n, groups, starts, destinations, ranks)


def routes_every_placement(depth: Depth) -> Outcome:
    shapes = [(2, (0, 0, 1, 2)), (4, (0, 0, 1))]
    if depth == "deep":
        shapes += [(4, (0, 1, 2)), (4, (0, 0, 1, 1)), (8, (0, 1))]
    placements = [placement for shape in shapes for placement in _placements(*shape)]
    for placement in placements:
        placement.run()
    listed = "; ".join(f"{n} columns with packets of the groups {groups}" for n, groups in shapes)
    return Outcome(
        "checked", f"every start, destination and rank order for: {listed}", {"runs": len(placements)}
    )


def delays_have_sequences(depth: Depth) -> Outcome:
    placements = list(_placements(2, (0, 0, 1, 2)) if depth == "quick" else _placements(4, (0, 1, 2)))
    every, columns = len(placements), placements[0].n
    # Crowded runs, with few destinations and tied ranks, give the long sequences.
    random = Random(0)
    for n in (4, 8, 16, 32) * (10 if depth == "quick" else 100):
        groups = [*range(20), *random.choices(range(20), k=40)]
        starts, ends = random.choices(range(n), k=60), random.choices(range(4), k=20)
        placements.append(Placement(n, groups, starts, ends, random.choices(range(12), k=20)))
    longest = 0
    for placement in placements:
        log = HopLog()
        try:
            placement.run(log)
        except Refuted as fault:
            raise Undecided(f"the router failed, so there is no run to apply the lemma to: {fault}") from None
        longest = max(longest, log.delays(butterfly_dimension(placement.n), placement.ranks, str(placement)))
    presuppose(longest > 0, "no packet was ever delayed, so nothing was checked")
    scope = (
        f"only on the butterfly: all {every} placements and rank orders of {len(placements[0].groups)} "
        f"packets in three groups on {columns} columns, and a sample of {len(placements) - every} runs "
        "of 60 packets on up to 32"
    )
    return Outcome("checked", scope, {"runs": len(placements), "longest_sequence": longest})
