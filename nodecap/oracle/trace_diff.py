"""Where two traces first differ. Only one round of each is in memory at a time."""

import json
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from nodecap.base.errors import InputError
from nodecap.files.json_input import blamed_on, require_format
from nodecap.files.output import FilePath
from nodecap.files.text import CutOff, stream_lines


class Letter(NamedTuple):
    sender: int
    to: int
    kind: str
    payload: tuple[int, ...]
    dropped: bool

    def to_json(self) -> dict[str, Any]:
        letter = {"from": self.sender, "to": self.to, "kind": self.kind, "payload": list(self.payload)}
        return {**letter, "dropped": True} if self.dropped else letter


@dataclass
class _Round:
    number: int
    letters: Counter[Letter] = field(default_factory=Counter)
    phases: list[str] = field(default_factory=list)
    primitives: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TraceDiff:
    """`only_in` has each trace's first message of `round` that the other lacks, or None.

    For `cut-off`, the traces agree as far as the files in `cut_off` go.
    """

    verdict: Literal["same", "different", "cut-off"]
    messages: int
    round: int | None = None
    only_in: tuple[Letter | None, Letter | None] = None, None
    phases: tuple[str, ...] = ()
    primitives: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    headers: dict[str, tuple[Any, Any]] = field(default_factory=dict)


class _Trace:
    """Reads the rounds that have messages. `stopped` is set before the last of them is given out."""

    def __init__(self, path: FilePath) -> None:
        self.name = os.fspath(path)
        self.header: dict[str, Any] = {}
        self.stopped = False
        self.is_cut_off = False
        # A trace of nothing but messages, as another program may write it, needs no end line.
        self.is_bare = True

    def rounds(self) -> Iterator[_Round]:
        current, ended = _Round(0), False
        for number, entry in self._entries():
            with blamed_on(f"{self.name}, line {number}", "a line of a trace"):
                if ended:
                    raise InputError("the trace goes on after its end line")
                ended, self.is_bare = "end" in entry, self.is_bare and "from" in entry
                round = entry["round"] if "from" in entry else entry.get("round", current.number)
                if type(round) is not int or round < current.number:
                    raise InputError(f"round {round!r:.40} cannot follow round {current.number}")
                letter = _letter(entry) if "from" in entry else None
                step = [list(map(str, entry[key])) for key in ("phases", "primitives") if "phases" in entry]
            if round > current.number:
                if current.letters:
                    yield current
                current = _Round(round, Counter(), current.phases, current.primitives)
            if letter:
                current.letters[letter] += 1
            elif step:
                current.phases, current.primitives = step
        self.stopped = True
        self.is_cut_off = self.is_cut_off or not (ended or self.is_bare)
        if current.letters:
            yield current

    def _entries(self) -> Iterator[tuple[int, dict[str, Any]]]:
        try:
            for number, line in enumerate(stream_lines(self.name), start=1):
                if not line.strip():
                    continue
                try:
                    entry = json.loads(line)
                except (ValueError, RecursionError):
                    if self.header and not line.endswith("\n"):
                        raise CutOff from None
                    entry = None
                if not isinstance(entry, dict):
                    raise InputError(f"{self.name}, line {number}: not a trace: the line is no JSON object")
                if self.header:
                    yield number, entry
                else:
                    with blamed_on(f"{self.name}, line {number}", "the header of a trace"):
                        require_format(entry)
                    self.header = entry
        except CutOff:
            self.is_cut_off = True
        if not self.header:
            raise InputError(f"{self.name}: not a trace: it is empty")


def _letter(entry: dict[str, Any]) -> Letter:
    letter = Letter(
        entry["from"], entry["to"], entry["kind"], tuple(entry["payload"]), bool(entry.get("dropped"))
    )
    if type(letter.kind) is not str or any(type(n) is not int for n in (*letter[:2], *letter.payload)):
        raise InputError("a message needs a text as its kind, and whole numbers elsewhere")
    return letter


def trace_diff(first: FilePath, second: FilePath) -> TraceDiff:
    """Find the first round in which the messages of two traces differ.

    A trace is the file of a run's messages that `solve` and `simulate` write if given `trace`. The order of
    the messages within a round, and all events, do not count.

    Args:
        first, second: The two files.

    Returns:
        A `TraceDiff`. Its `verdict` is "same", "different", or "cut-off" if a file stops early and they agree
        that far. `messages` counts those of the rounds that agree. `round` is the first that does not, and
        `only_in` has, for each trace, a message of that round that the other lacks, or None.

    Raises:
        InputError: If a file cannot be read or is no trace.

    Example:
        >>> for seed in (1, 2):
        ...     solution = nodecap.solve("mis", nx.path_graph(2), seed, trace=f"{seed}.jsonl")
        >>> nodecap.trace_diff("1.jsonl", "1.jsonl").verdict
        'same'
        >>> difference = nodecap.trace_diff("1.jsonl", "2.jsonl")
        >>> difference.verdict, difference.round
        ('different', 1)
    """
    traces = _Trace(first), _Trace(second)
    streams = [trace.rounds() for trace in traces]
    heads = [next(stream, None) for stream in streams]
    a, b = (trace.header for trace in traces)
    headers = {key: (a[key], b[key]) for key in a if key in b and a[key] != b[key]}
    agreed = 0
    while present := [head for head in heads if head]:
        number = min(head.number for head in present)
        rounds = [head if head and head.number == number else _Round(number) for head in heads]
        surplus = rounds[0].letters - rounds[1].letters, rounds[1].letters - rounds[0].letters
        if any(surplus):
            step = next((r for r in rounds if r.phases or r.primitives), rounds[0])
            where: Any = {
                "phases": tuple(step.phases),
                "primitives": tuple(step.primitives),
                "headers": headers,
            }
            for side, trace in enumerate(traces):
                at_its_end = trace.stopped and (heads[side] is None or rounds[side] is heads[side])
                # With no end line, a bare trace shows that it is cut off only by stopping before the other.
                if at_its_end and not surplus[side] and (trace.is_cut_off or trace.is_bare):
                    return TraceDiff("cut-off", agreed, number, cut_off=(trace.name,), **where)
            only_in = min(surplus[0], default=None), min(surplus[1], default=None)
            return TraceDiff("different", agreed, number, only_in, **where)
        agreed += rounds[0].letters.total()
        heads = [next(stream, None) for stream in streams]
    cut_off = tuple(trace.name for trace in traces if trace.is_cut_off)
    return TraceDiff("cut-off" if cut_off else "same", agreed, cut_off=cut_off, headers=headers)
