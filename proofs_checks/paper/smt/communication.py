"""Obligations on the primitives: butterfly paths, and the shipped aggregate functions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import z3

from proofs_checks.paper.smt.obligation import Obligation, Term
from proofs_checks.paper.smt.rules import equal, result_of
from reference.model import aggregates
from reference.model.aggregates import Combine
from reference.primitives import butterfly


def paths_are_unique_and_arrive(dimension: int) -> Iterator[Obligation]:
    numbers: list[Term] = z3.BitVecs("column destination level later other", dimension)
    column, destination, level, later, other = numbers
    step = butterfly.next_column(column, level, destination)
    inside = z3.ULT(level, dimension)

    def is_edge(to: Term, at: Term) -> Term:
        return z3.Or(to == column, to == column ^ (1 << at))

    def right_below(candidate: Term, bits: Term) -> Term:
        return (candidate ^ destination) & ((1 << bits) - 1) == 0

    def wrong_here(candidate: Term) -> Term:
        return (candidate ^ destination) & (1 << level) != 0

    yield Obligation("uses-an-edge", [inside], is_edge(step, level), decoy_goal=step == column)
    # After level d − 1 every bit is right.
    premises = [inside, right_below(column, level)]
    yield Obligation("arrives", premises, right_below(step, level + 1), right_below(column, level + 1))
    # The other edge gets this level's bit wrong, and no later edge mends it.
    premises = [inside, is_edge(other, level)]
    yield Obligation(
        "other-edge-errs", [*premises, other != step], wrong_here(other), decoy_premises=premises
    )
    premises = [inside, z3.ULT(later, dimension), wrong_here(column), is_edge(other, later)]
    yield Obligation(
        "error-stays", [*premises, z3.UGT(later, level)], wrong_here(other), decoy_premises=premises
    )


def _order_free(combine: Combine, a: Any, b: Any, c: Any) -> Term:
    g = partial(result_of, combine)
    return z3.And(equal(g(a, b), g(b, a)), equal(g(g(a, b), c), g(a, g(b, c))))


def aggregates_are_distributive(most: int = 2) -> Iterator[Obligation]:
    """An associative and commutative g gives one result for every partition of every multiset."""
    number, bit = z3.IntSort(), z3.BitVecSort(1)
    shapes = [(aggregates.COUNT, [number]), (aggregates.XOR_AND_COUNT, [bit, number])]
    for width in range(most, 0, -1):
        shapes += [
            (function, [number] * width) for function in (aggregates.MIN, aggregates.MAX, aggregates.SUM)
        ]
        shapes += [(function, [bit] * width) for function in (aggregates.XOR, aggregates.OR)]
    for function, places in shapes:
        values = [tuple(z3.Const(f"{name}{i}", sort) for i, sort in enumerate(places)) for name in "abc"]
        goal, decoy = _order_free(function.combine, *values), _order_free(lambda left, _: left, *values)
        yield Obligation(f"{function.name.replace(' ', '-')}-{len(places)}", [], goal, decoy)
