"""One round's messages, and how two accounts of a round differ."""

from collections import Counter
from typing import Any, NamedTuple

from nodecap.base.big_integers import rounded


class Letter(NamedTuple):
    sender: int
    to: int
    kind: str
    payload: tuple[int, ...]
    dropped: bool = False

    def to_json(self) -> dict[str, Any]:
        letter = {"from": self.sender, "to": self.to, "kind": self.kind, "payload": list(self.payload)}
        return {**letter, "dropped": True} if self.dropped else letter


def differ_by_rounding_alone(first: Counter[Letter], second: Counter[Letter]) -> bool:
    return Counter(map(rounded, first.elements())) == Counter(map(rounded, second.elements()))
