"""Hybrid networks (Section 1): the graph's own edges are cheap links, beside the capacitated ones."""

from collections.abc import Callable

from reference.model.parameters import Parameters
from reference.model.violation import Violation


class LocalLinks:
    """Holds local messages, given in the order of their rounds, to the limit that `local_links` sets."""

    def __init__(self, are_joined: Callable[[int, int], bool], n: int, parameters: Parameters) -> None:
        self._are_joined = are_joined
        self._mode, self._most_bits = parameters.local_links, parameters.message_bits(n)
        self._round = 0
        self._used: set[tuple[int, int]] = set()

    def admit(self, round: int, sender: int, receiver: int, bits: int) -> None:
        if round != self._round:
            self._round = round
            self._used.clear()
        if fault := self._fault((sender, receiver), bits):
            reason = f"node {sender} sends a local message to node {receiver}, but {fault}"
            raise Violation("local.limit", reason, [sender, receiver], round)
        self._used.add((sender, receiver))

    def _fault(self, link: tuple[int, int], bits: int) -> str | None:
        if self._mode == "none":
            return "there are no local links; set the parameter local_links to congest or local"
        if not self._are_joined(*link):
            return "no edge joins them"
        if self._mode == "congest" and link in self._used:
            return "the edge has already carried one that way in this round"
        if self._mode == "congest" and bits > self._most_bits:
            return f"it has {bits} bits; the limit is {self._most_bits}"
        return None
