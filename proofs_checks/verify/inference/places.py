"""The parts of a loop's variables that a guess can speak of, with the values that real runs gave them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from enum import Enum
from keyword import iskeyword
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from proofs_checks.verify.inference.phrases import Phrase, attribute, literal, named, phrase
from proofs_checks.verify.inference.states import State
from proofs_checks.verify.interpreter.frames import field_names
from proofs_checks.verify.interpreter.reading import CutLoop

# A longer tuple is taken for a collection, and a string with more values for a text.
LONGEST_ROW, MOST_NAMES = 4, 6
DEEPEST_PART = 2

# Where the whole that it is a part of is None.
_ABSENT = object()


class Test(NamedTuple):
    question: Phrase
    opposite: Phrase


def test(question: str, opposite: str, /, **parts: Phrase) -> Test:
    return Test(phrase(question, **parts), phrase(opposite, **parts))


@dataclass(frozen=True)
class Place:
    """A variable, or with None the input, and the `path` of indices and fields that leads to a part of it.

    `values` are by state and then by id.
    """

    variable: str | None
    path: tuple[int | str, ...]
    values: Sequence[Sequence[Any]]
    changes: bool

    def at(self, node: Phrase) -> Phrase:
        """As in `best[u][0]`."""
        if self.variable is None:
            return self._part_of(phrase("g.input(NODE)", NODE=node))
        return self._part_of(phrase("X[NODE]", X=named(self.variable), NODE=node))

    @property
    def own(self) -> Phrase:
        """As a ranking writes it, which has only one node's values."""
        return self._part_of(phrase("node.input") if self.variable is None else named(self.variable))

    @property
    def whole(self) -> "Place":
        return replace(self, path=())

    def _part_of(self, whole: Phrase) -> Phrase:
        for step in self.path:
            whole = (
                attribute(whole, step) if isinstance(step, str) else phrase("X[I]", X=whole, I=literal(step))
            )
        return whole

    def is_an_item_of(self, row: "Place") -> bool:
        depth = len(row.path)
        is_inside = self.variable == row.variable and self.path[:depth] == row.path
        return is_inside and len(self.path) > depth and isinstance(self.path[depth], int)

    def _has(self, is_wanted: Callable[[Any], bool]) -> bool:
        return any(is_wanted(value) for values in self.values for value in values)

    @property
    def is_a_number(self) -> bool:
        return self._has(lambda value: type(value) is int)

    @property
    def is_common(self) -> bool:
        return all(value == values[0] for values in self.values for value in values)

    @property
    def is_an_id(self) -> bool:
        is_in_range = all(0 <= x < len(values) for values in self.values for x in values if type(x) is int)
        return self.is_a_number and is_in_range and not self.is_common

    @property
    def is_a_row(self) -> bool:
        lengths = {len(x) for values in self.values for x in values if isinstance(x, tuple)}
        return len(lengths) == 1 and 0 < lengths.pop() <= LONGEST_ROW

    @property
    def is_a_collection(self) -> bool:
        """Of numbers."""
        kinds = set, frozenset, list, tuple
        return not self.is_a_row and self._has(
            lambda x: isinstance(x, kinds) and any(type(y) is int for y in x)
        )

    @property
    def may_be_none(self) -> bool:
        return self._has(lambda value: value is None) and self._has(lambda value: value is not None)

    @property
    def is_sometimes_absent(self) -> bool:
        return self._has(lambda value: value is _ABSENT)

    def tests(self, x: Phrase) -> Iterator[Test]:
        """Each question that tells its values apart. `x` names the value."""
        if self.may_be_none:
            yield test("X is None", "X is not None", X=x)
        if self.is_a_collection:
            yield test("len(X) > 0", "len(X) == 0", X=x)
        elif self._has(lambda value: type(value) is bool):
            yield test("X", "not X", X=x)
        yield from (test("X == NAME", "X != NAME", X=x, NAME=name) for name in self._names(_name_of))

    def ways_to_lack_a_number(self, x: Phrase) -> list[Phrase]:
        infinities = [phrase("X == NAME", X=x, NAME=name) for name in self._names(_infinity)]
        return [phrase("X is None", X=x)] * self.may_be_none + infinities

    def _names(self, name_of: Callable[[object], Phrase | None]) -> list[Phrase]:
        different = {x for values in self.values for x in values if isinstance(x, Enum | str | float)}
        names = sorted(filter(None, map(name_of, different)))
        return names if len(names) <= MOST_NAMES else []


def _name_of(value: object) -> Phrase | None:
    if isinstance(value, Enum):
        words = type(value).__name__, str(value.name)
        can_be_written = all(word.isidentifier() and not iskeyword(word) for word in words)
        return attribute(named(words[0]), words[1]) if can_be_written else None
    return literal(value) if type(value) is str else _infinity(value)


def _infinity(value: object) -> Phrase | None:
    is_infinite = type(value) is float and math.isinf(value)
    return phrase("float(WORD)", WORD=literal(str(value))) if is_infinite else None


def places_of(loop: CutLoop, states: Sequence[State]) -> list[Place]:
    """Those that the loop changes come first. The bound variables of a guess hide any of the same name."""
    places: list[Place] = []
    for name in sorted(loop.variables, key=lambda name: name not in loop.changed):
        if name not in ("g", "u", "v", "node") and all(name in state.visits[0].variables for state in states):
            values = [[visit.variables.get(name, _ABSENT) for visit in state.visits] for state in states]
            places += _with_its_parts(Place(name, (), values, name in loop.changed), DEEPEST_PART)
    inputs = [[state.graph.input(u) for u in state.graph.nodes] for state in states]
    return [*places, *_with_its_parts(Place(None, (), inputs, False), DEEPEST_PART)]


def _with_its_parts(place: Place, depth: int) -> Iterator[Place]:
    present = [x for values in place.values for x in values if x is not None and x is not _ABSENT]
    if not present or type(present[0]).__module__.startswith("reference.primitives"):
        return
    yield place
    parts: Mapping[int | str, Callable[[Any], Any]] = {}
    if is_dataclass(present[0]):
        parts = {name: attrgetter(name) for name in field_names(type(present[0]))}
    elif place.is_a_row:
        length = next(len(x) for x in present if isinstance(x, tuple))
        parts = {index: itemgetter(index) for index in range(length)}
    for step, part_of in parts.items() if depth else ():
        values = [[_part(part_of, whole) for whole in wholes] for wholes in place.values]
        yield from _with_its_parts(replace(place, path=(*place.path, step), values=values), depth - 1)


def _part(part_of: Callable[[Any], Any], whole: Any) -> Any:
    try:
        return part_of(whole)
    except (AttributeError, TypeError, LookupError):
        return _ABSENT
