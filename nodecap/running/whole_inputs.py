"""Inputs such as 30.0. Some writers of JSON know only floats, and a message holds only whole numbers."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from nodecap.problems.inputs import pool_of

# The indices and keys that lead to a part of an input.
Place = tuple[int | str, ...]


def with_whole_numbers(inputs: Sequence[Any], strategy: Any) -> tuple[Any, ...]:
    """30.0 becomes 30 at each place where the strategy gives ints and no floats.

    With no strategy, it does so at each place where all the nodes' numbers are whole.
    """

    @cache
    def examples_at(place: Place) -> Sequence[Any]:
        if not place:
            return inputs if strategy is None else pool_of(strategy, seed=0)
        parts = parts_at(place[:-1])
        # A list may be longer than any example, and a dict may have other keys.
        return parts.get(place[-1]) or [part for alike in parts.values() for part in alike]

    @cache
    def parts_at(place: Place) -> dict[int | str, list[Any]]:
        parts: dict[int | str, list[Any]] = {}
        for example in examples_at(place):
            if isinstance(example, tuple | dict):
                for step, part in example.items() if isinstance(example, dict) else enumerate(example):
                    parts.setdefault(step, []).append(part)
        return parts

    @cache
    def is_whole_at(place: Place) -> bool:
        # Outermost first, so that no call has to go more than one level up.
        for depth in range(len(place)):
            parts_at(place[:depth])
        floats = [example for example in examples_at(place) if isinstance(example, float)]
        if strategy is None:
            return all(number.is_integer() for number in floats)
        return not floats and any(type(example) is int for example in examples_at(place))

    def converted(value: Any, place: Place) -> Any:
        if isinstance(value, tuple):
            return tuple(converted(part, (*place, index)) for index, part in enumerate(value))
        if isinstance(value, dict):
            return {key: converted(part, (*place, key)) for key, part in value.items()}
        if isinstance(value, float) and value.is_integer() and is_whole_at(place):
            return int(value)
        return value

    return tuple(converted(value, ()) for value in inputs)
