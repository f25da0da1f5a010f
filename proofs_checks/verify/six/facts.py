"""Textbook facts, which are true for all arguments. The solver assumes those that a condition calls.

Each is run wherever such a condition is, and by the tests on random arguments.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from proofs_checks.verify.conditions import fact
from proofs_checks.verify.real_graph import RealGraph


@fact
def parts_add_up(flags: Sequence[bool]) -> bool:
    """counting: those with a property and those without it add up to all"""
    return sum(1 for flag in flags if flag) + sum(1 for flag in flags if not flag) == len(flags)


@fact
def range_has_its_length(stop: int) -> bool:
    """counting: there are k numbers from 0 to k − 1"""
    return len(range(stop)) == max(0, stop)


@fact
def pigeonhole(taken: Sequence[Any], free: Collection[int], stop: int) -> bool:
    """pigeonhole: if each of k numbers is taken or free, and fewer than k are taken, one is free"""
    return len(taken) >= stop or bool(free) or any(x not in free and x not in taken for x in range(stop))


def positive(numbers: Sequence[int]) -> int:
    return sum(1 for number in numbers if number > 0)


@fact
def not_all_above_average(numbers: Sequence[int]) -> bool:
    """counting: of numbers that are at least 0, one is at most the average of the positive ones"""
    return not numbers or any(number < 0 or number * positive(numbers) <= sum(numbers) for number in numbers)


def degree_within(g: RealGraph, nodes: Collection[int], u: int) -> int:
    return sum(1 for v in g.neighbors(u) if v in nodes)


def degrees_within(g: RealGraph, nodes: Collection[int]) -> list[int]:
    return [degree_within(g, nodes, u) for u in g.nodes if u in nodes]


@fact
def forests_are_sparse(g: RealGraph, nodes: Collection[int]) -> bool:
    """arboricity: any k nodes span at most a(k − 1) edges"""
    degrees = degrees_within(g, nodes)
    return positive(degrees) == 0 or sum(degrees) <= 2 * g.arboricity * (positive(degrees) - 1)


def rank(g: RealGraph, u: int, v: int) -> tuple[int, int, int]:
    """An edge's place in the order: its weight, and then its ends."""
    return g.weight(u, v), min(u, v), max(u, v)


def is_lightest(g: RealGraph, side: Mapping[int, Any], u: int, v: int) -> bool:
    """The edge leaves the side of u, and no lighter one does."""
    return side[u] != side[v] and all(
        rank(g, u, v) <= rank(g, x, y) for x, y in g.edges if side[x] == side[u] and side[y] != side[u]
    )


@fact
def cut_property(g: RealGraph, side: Mapping[int, Any]) -> bool:
    """the cut property: the lightest edge that leaves a set of nodes is in the minimum forest"""
    return all(g.in_minimum_forest(u, v) for u, v in g.edges if is_lightest(g, side, u, v))
