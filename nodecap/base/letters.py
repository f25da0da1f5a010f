"""One round's messages, and how two accounts of a round differ."""

from collections import Counter
from typing import Any, NamedTuple

from nodecap.base.big_integers import rounded
from reference.model.message import Message


class Letter(NamedTuple):
    sender: int
    to: int
    kind: str
    payload: tuple[int, ...]
    dropped: bool = False
    introduced: tuple[int, ...] = ()
    local: bool = False

    @classmethod
    def of(cls, to: int, message: Message, dropped: bool = False) -> "Letter":
        payload = tuple(map(int, message.payload))
        return cls(message.sender, to, message.kind, payload, dropped, message.introduced, message.local)

    def to_json(self) -> dict[str, Any]:
        letter = {"from": self.sender, "to": self.to, "kind": self.kind, "payload": list(self.payload)}
        marks = {"dropped": self.dropped, "introduced": list(self.introduced), "local": self.local}
        return letter | {key: mark for key, mark in marks.items() if mark}


def differ_by_rounding_alone(first: Counter[Letter], second: Counter[Letter]) -> bool:
    return Counter(map(rounded, first.elements())) == Counter(map(rounded, second.elements()))
