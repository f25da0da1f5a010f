"""Obligations on the MST (Section 3).

The ledger uses the first. The others are released, but `verify` has their place.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, pairwise, permutations
from typing import Any

import z3

from invariants.answer_form import assemble
from proofs_checks.claim import require
from proofs_checks.smt.obligation import Obligation, find_model
from proofs_checks.smt.symbolic import Term, is_true, result_of, satisfies
from reference.algorithms import find_min, mst
from reference.model.graph import Graph
from reference.model.network import Network
from reference.model.node import Setting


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
    for at_u, at_v in combinations_with_replacement(reversed(range(most)), 2):
        change = change_at("u", u_inside, at_u) ^ change_at("v", v_inside, at_v)
        yield Obligation(
            f"one-more-edge-{at_u}-{at_v}", [low <= high], change == outgoing, change == incident
        )
    yield Obligation("no-edge", [], parity([]) == zero, parity([(key, sketch)]) == zero)


def keys_order_edges(largest_n: int) -> Iterator[Obligation]:
    u, v, w, x, y, z = z3.Ints("u v w x y z")
    before = z3.Or(w < z, z3.And(w == z, z3.Or(u < x, z3.And(u == x, v < y))))

    def three_keys(n: int, u: Any, v: Any, w: Any, *other: Any) -> list[int]:
        edges = (u, v, w), (v, u, w), other
        return [find_min.edge_key(tail, head, weight, n) for tail, head, weight in edges]

    for n in range(3, largest_n + 1):
        premises, arguments = [u >= 0, u < v, v < n, x >= 0, x < y, y < n], (n, u, v, w, x, y, z)
        goal = satisfies(three_keys, arguments, lambda k: z3.And(k[0] == k[1], (k[0] < k[2]) == before))
        twin = satisfies(three_keys, arguments, lambda k: (k[0] < k[2]) == (w < z))
        yield Obligation(f"n-{n}", premises, goal, twin)


def merging_is_safe() -> Iterator[Obligation]:
    first, second, third = z3.Bools("first_heads second_heads third_heads")
    # A component that is joined joins nobody, so the new edges form stars of components.
    joins = is_true(mst.merges, first, second)
    yield Obligation("no-chain", [joins], z3.Not(is_true(mst.merges, second, third)), twin_premises=[])

    # An edge is in the minimum forest unless lighter edges connect its ends. By this step, a walk over
    # edges lighter than a component's lightest outgoing one never leaves the component.
    node = z3.DeclareSort("Node")
    inside = z3.Function("inside", node, z3.BoolSort())
    adjacent, key = (
        z3.Function("adjacent", node, node, z3.BoolSort()),
        z3.Function("key", node, node, z3.IntSort()),
    )
    (u, v, x, y), marked = z3.Consts("u v x y", node), z3.Int("marked")
    crossing = z3.And(inside(u), z3.Not(inside(v)), adjacent(u, v))
    lightest = z3.ForAll([u, v], z3.Implies(crossing, marked <= key(u, v)))
    walk = [inside(x), adjacent(x, y), key(x, y) < marked]
    yield Obligation("lighter-walk-stays", [lightest, *walk], inside(y), twin_premises=walk)


def replay_forests() -> int:
    """For each edge of K₄, Z3 picks tied weights that put it into the minimum forest; the run must agree."""
    edges = list(combinations(range(4), 2))
    weights = {edge: z3.Int(f"weight_{edge[0]}{edge[1]}") for edge in edges}

    def lighter(u: int, v: int, than: tuple[int, int]) -> Term:
        edge = min(u, v), max(u, v)
        return weights[edge] <= weights[than] if edge < than else weights[edge] < weights[than]

    def in_forest(edge: tuple[int, int]) -> Term:
        others = sorted(set(range(4)) - set(edge))
        detours = [(edge[0], *via, edge[1]) for length in (1, 2) for via in permutations(others, length)]
        return z3.Not(z3.Or(*(z3.And(*(lighter(u, v, edge) for u, v in pairwise(d))) for d in detours)))

    for seed, wanted in enumerate(edges):
        two_weights = [z3.Or(weight == 1, weight == 2) for weight in weights.values()]
        model = find_model([*two_weights, in_forest(wanted), z3.Not(in_forest(edges[seed - 1]))])
        graph = Graph.ranked(4, [(*edge, model[weights[edge]].as_long()) for edge in edges])
        network: Network[list[int]] = Network(graph, Setting(seed))
        marked = assemble("mst", network.run(mst.minimum_spanning_forest))
        forest = [edge for edge in edges if z3.is_true(model.eval(in_forest(edge)))]
        require(marked == forest, f"on {graph.edges} the run marks {marked}, but the forest is {forest}")
    return len(edges)
