"""Obligations on the parity sketch of the MST (Section 3)."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement
from typing import Any

import z3

from proofs_checks.paper.smt.obligation import Obligation, Term
from proofs_checks.paper.smt.rules import result_of
from reference.algorithms import find_min


def sketch_cancels_inner_edges(most: int = 2) -> Iterator[Obligation]:
    """Add one edge {u, v} to a graph, so that each end has up to `most`."""
    key, low, high = z3.Ints("key low high")
    sketch, zero = z3.BitVec("sketch", 1), z3.BitVecVal(0, 1)
    u_inside, v_inside = z3.Bools("u_inside v_inside")

    def parity(edges: Sequence[tuple[Term, Term]]) -> Term:
        # Adding `zero` makes a term of the plain 0 that an empty range gives.
        def as_bit(zero: Any, *arguments: Any) -> tuple[int]:
            return (find_min.range_parity(*arguments) ^ zero,)

        return result_of(as_bit, zero, edges, low, high)[0]

    def change_at(end: str, inside: Term, count: int) -> Term:
        earlier = [(z3.Int(f"key_{end}{i}"), z3.BitVec(f"sketch_{end}{i}", 1)) for i in range(count)]
        return z3.If(inside, parity(earlier) ^ parity([*earlier, (key, sketch)]), zero)

    def sketch_if(condition: Term) -> Term:
        return z3.If(z3.And(condition, low <= key, key <= high), sketch, zero)

    outgoing, incident = sketch_if(z3.Xor(u_inside, v_inside)), sketch_if(z3.Or(u_inside, v_inside))
    change_at_u = cache(partial(change_at, "u", u_inside))
    change_at_v = cache(partial(change_at, "v", v_inside))
    for at_u, at_v in combinations_with_replacement(reversed(range(most)), 2):
        change = change_at_u(at_u) ^ change_at_v(at_v)
        yield Obligation(
            f"one-more-edge-{at_u}-{at_v}", [low <= high], change == outgoing, change == incident
        )
    yield Obligation("no-edge", [], parity([]) == zero, parity([(key, sketch)]) == zero)
