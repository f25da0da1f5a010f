"""Extracts the delay sequence (Appendix B.2) from the hops of a real routing."""

from collections.abc import Iterator, Mapping, Sequence

from proofs_checks.paper.claim import require
from reference.model.events import Released, StraightHop
from reference.model.message import PACKET
from reference.model.network import Round
from reference.primitives.routing import GROUP

# The group that used an edge, by (round, level, column, next column). Rounds count from the routing's first,
# which is 1, and levels from the one where its packets start.
Hops = Mapping[tuple[int, int, int, int], int]


def waits(hops: Hops, bits: Sequence[int]) -> Iterator[tuple[int, int, int | None]]:
    """Walk back from the last arrival, and give (round, group, rival) for each round without a move.

    The rival is the group that had the edge, if any, and the walk goes on with it. The cross edge out of a
    level flips that level's entry of `bits`.
    """
    if not hops:
        return
    (round, level, column, to), group = max(hops.items())
    for earlier in range(round - 1, 0, -1):
        feeders = (column, column ^ (1 << bits[level - 1])) if level else ()
        if came := [feeder for feeder in feeders if hops.get((earlier, level - 1, feeder, column)) == group]:
            level, column, to = level - 1, came[0], column
        else:
            rival = hops.get((earlier, level, column, to))
            yield earlier, group, rival
            group = group if rival is None else rival


class HopLog:
    """An observer of a run that starts to combine in round 1. It listens until the first barrier ends."""

    def __init__(self) -> None:
        self.groups: dict[tuple[int, int, int, int], int] = {}  # by (round, level, column, next column)
        self._over = False

    def __call__(self, round: Round) -> None:
        self._over = self._over or Released in round.reports
        if self._over:
            return
        for column, hop in round.reports.get(StraightHop, ()):
            self.groups[round.number, hop.level, column, column] = hop.group
        for to, messages in round.mail.get(PACKET, {}).items():
            for message in messages:
                level = (message.sender ^ to).bit_length() - 1
                self.groups[round.number, level, message.sender, to] = message.payload[GROUP]

    def delays(self, dimension: int, ranks: Sequence[int], case: str) -> int:
        """s, the number of delays on the way back from the last arrival.

        Each must be by a group of smaller rank. So the groups are distinct, and the sequence is active.
        """
        finished, delays = max(self.groups)[0], 0
        for round, group, rival in waits(self.groups, range(dimension)):
            outranked = rival is not None and (ranks[rival], rival) < (ranks[group], group)
            require(outranked, f"{case}: no smaller rank delays group {group} in round {round}")
            delays += 1
        require(delays == finished - dimension, f"{case}: {finished} rounds, but only {delays} delays")
        return delays
