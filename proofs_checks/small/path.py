"""The path of one run: all that its code has asked about unknown numbers, with the answers."""

import math
import operator
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from proofs_checks.small.atoms import Atom, Atoms, Sum, Terms, ends_of


@dataclass(slots=True)
class Bounds:
    """What the answers say of one sum."""

    low: int
    high: int
    but_not: set[int] = field(default_factory=set)

    def exclude(self, value: int) -> None:
        self.but_not.add(value)
        while self.low in self.but_not:
            self.low += 1
        while self.high in self.but_not:
            self.high -= 1


@dataclass(frozen=True)
class Patience:
    """What is done where Python needs a plain int, as for an index or a hash.

    A number with at most `most_values` is then tried with each. One with more is tried with the `likely` ones
    and one other, and the result says so.
    """

    most_values: int = 64
    likely: Sequence[int] = ()


class Path:
    """Any values that give the same answers make the code do the same, but for what is `left_out`.

    `values` has the value of each variable in this run.
    """

    def __init__(self, atoms: Atoms, chosen: Mapping[Atom, int], patience: Patience) -> None:
        self.atoms, self.chosen, self.patience = atoms, chosen, patience
        self.values: dict[Atom, int] = {}
        self.bounds: dict[Terms, Bounds] = {}
        self.left_out: set[str] = set()
        self.hashed: list[object] = []
        self.was_touched = False  # whether code has done anything with an unknown
        self.is_over = False  # Later questions are ours, and do not count.

    def bounds_of(self, whole: Sum) -> tuple[int, int]:
        terms, sign = _with_a_positive_start(whole.terms)
        if terms not in self.bounds:
            return ends_of(whole)
        ends = sorted((sign * self.bounds[terms].low, sign * self.bounds[terms].high))
        return ends[0] + whole.constant, ends[1] + whole.constant

    def note_whether_at_most_0(self, whole: Sum, answer: bool) -> None:
        bounds, sign = self._bounds_for(whole.terms)
        limit = -whole.constant if answer else 1 - whole.constant
        if answer == (sign > 0):
            bounds.high = min(bounds.high, sign * limit)
        else:
            bounds.low = max(bounds.low, sign * limit)

    def note_whether_0(self, whole: Sum, answer: bool) -> None:
        bounds, sign = self._bounds_for(whole.terms)
        if answer:
            bounds.low = bounds.high = -sign * whole.constant
        elif bounds.low <= -sign * whole.constant <= bounds.high:
            bounds.exclude(-sign * whole.constant)

    def _bounds_for(self, terms: Terms) -> tuple[Bounds, int]:
        terms, sign = _with_a_positive_start(terms)
        if self.is_over or terms not in self.bounds:
            bounds = Bounds(*ends_of(Sum(terms, 0)))
            return (bounds if self.is_over else self.bounds.setdefault(terms, bounds)), sign
        return self.bounds[terms], sign

    def leave_out(self, whole: Sum, deed: str) -> None:
        """The code has got only one value of this number."""
        if self.is_over:
            return
        sorts = sorted({variable.sort or "" for atom, _ in whole.terms for variable in atom.variables})
        frame = sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame = frame.f_back
        place = f"{PurePath(frame.f_code.co_filename).name}, in {frame.f_code.co_name}"
        if package := str(frame.f_globals.get("__package__") or "").partition(".")[0]:
            place = f"{package}'s {place}"
        self.left_out.add(f"most {' and '.join(f'{sort}s' for sort in sorts)} where one is {deed} ({place})")

    def ways_to_leave(self) -> Iterator[tuple[Terms, Callable[[Any, int], Any], int]]:
        """Comparisons of a sum with a number. Values take this path unless one of them holds."""
        for terms, bounds in self.bounds.items():
            low, high = ends_of(Sum(terms, 0))
            if bounds.low > low:
                yield terms, operator.lt, bounds.low
            if bounds.high < high:
                yield terms, operator.gt, bounds.high
            for value in sorted(bounds.but_not):
                if bounds.low <= value <= bounds.high:
                    yield terms, operator.eq, value

    @property
    def variables_asked_about(self) -> set[Atom]:
        return {variable for terms in self.bounds for atom, _ in terms for variable in atom.variables}

    @property
    def least_bits_of_luck(self) -> float:
        """Coins take this path with a chance of at most 2 to the minus this, whatever the inputs are."""
        coincidences = []
        for terms, bounds in self.bounds.items():
            variables = {variable for atom, _ in terms for variable in atom.variables}
            for atom, _ in terms:
                # With all else fixed, only so many of this atom's values keep the sum within its bounds.
                others = (other for other, _ in terms if other != atom)
                if atom.is_uniform and all(atom.variables.isdisjoint(other.variables) for other in others):
                    bits = math.log2(atom.high - atom.low + 1) - math.log2(bounds.high - bounds.low + 1)
                    coincidences.append((bits, atom, variables))
        # One counts on top of others if it has a coin that they do not speak of.
        total, used = 0.0, set[Atom]()
        for bits, atom, variables in sorted(coincidences, key=lambda one: -one[0]):
            if bits > 0 and used.isdisjoint(atom.variables):
                total, used = total + bits, used | variables
        return total


def _with_a_positive_start(terms: Terms) -> tuple[Terms, int]:
    """So that what is known of a − b also answers for b − a."""
    return (terms, 1) if terms[0][1] > 0 else (tuple((atom, -factor) for atom, factor in terms), -1)
