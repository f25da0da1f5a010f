"""How an unknown number came about: as a sum of *atoms*, each times a constant.

An atom is a variable, or the result of an operation that is no sum, such as a remainder. Equal atoms are one
object, so two sums of the same values in another order are seen to be equal, with no solver.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal, NamedTuple, cast

import z3

Sort = Literal["input", "weight", "coin", "value"]
Operation = Literal["times", "div", "mod", "abs", "bit_length", "and_", "or_", "xor"]

# The end of a range that has none. It is a float, so a constant beyond all floats raises beside it.
ENDLESS = cast(int, math.inf)

# Atoms with their factors, in the order in which the atoms were made.
Terms = tuple[tuple["Atom", int], ...]


class Sum(NamedTuple):
    terms: Terms
    constant: int


@dataclass(frozen=True, eq=False)
class Atom:
    """It lies from `low` to `high` in every run. A variable has a `sort`, and any other an `operation`."""

    number: int
    low: int
    high: int
    sort: Sort | None = None
    operation: Operation | None = None
    operands: tuple[Sum, ...] = ()

    @cached_property
    def variables(self) -> frozenset[Atom]:
        if self.sort:
            return frozenset([self])
        return frozenset().union(*(atom.variables for part in self.operands for atom, _ in part.terms))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether it is a coin, or some digits of one, so that no value is much likelier than another."""
        match self.operation, self.operands:
            case (("div" | "mod"), (Sum(((inner, 1),), _), Sum((), divisor))):
                size = inner.high - inner.low + 1
                return inner.is_uniform and (size % divisor == 0 or size >= 64 * divisor)
        return self.sort == "coin"

    @cached_property
    def for_the_solver(self) -> z3.ExprRef:
        if self.operation is None:
            return z3.Int(f"{self.sort}{self.number}")
        first, *others = parts = [solvers_sum(part.terms) + part.constant for part in self.operands]
        match self.operation:
            case "times":
                return first * others[0]
            case "div":  # Z3 and Python round alike where the divisor is positive, as it is here.
                return first / others[0]
            case "mod":
                return first % others[0]
            case "abs":
                return z3.If(first < 0, -first, first)
            case "bit_length":
                return z3.Sum([z3.If(first >= 1 << bit, 1, 0) for bit in range(self.high)])
        # In two's complement, with room for the sign.
        width = 1 + max(abs(end).bit_length() for part in self.operands for end in ends_of(part))
        words = [z3.Int2BV(part, width) for part in parts]
        return z3.BV2Int(reduce(getattr(operator, self.operation), words), is_signed=True)


class Atoms:
    """All atoms of one search."""

    def __init__(self) -> None:
        self._known: dict[object, Atom] = {}

    def variable(self, sort: Sort, name: object, low: int, high: int) -> Atom:
        key = sort, name, low, high
        return self._known.get(key) or self._new(key, Atom(len(self._known), low, high, sort))

    def result_of(self, operation: Operation, operands: tuple[Sum, ...], low: int, high: int) -> Atom:
        key = operation, operands
        return self._known.get(key) or self._new(key, Atom(len(self._known), low, high, None, *key))

    def _new(self, key: object, atom: Atom) -> Atom:
        self._known[key] = atom
        return atom


def in_order(factors: Mapping[Atom, int]) -> Terms:
    return tuple(sorted(factors.items(), key=lambda term: term[0].number))


def sorted_sums(sums: Iterable[Sum]) -> tuple[Sum, ...]:
    return tuple(
        sorted(sums, key=lambda one: ([(a.number, factor) for a, factor in one.terms], one.constant))
    )


def ends_of(whole: Sum) -> tuple[int, int]:
    low = high = whole.constant
    for atom, factor in whole.terms:
        low += factor * (atom.low if factor > 0 else atom.high)
        high += factor * (atom.high if factor > 0 else atom.low)
    return low, high


def solvers_sum(terms: Terms) -> z3.ExprRef:
    parts = [atom.for_the_solver if factor == 1 else factor * atom.for_the_solver for atom, factor in terms]
    return z3.Sum(parts) if parts else z3.IntVal(0)
