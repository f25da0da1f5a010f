"""`g`, the graph as a condition sees it for the solver."""

from collections.abc import Callable

import z3

from proofs_checks.verify.interpreter.node import edges_of
from proofs_checks.verify.interpreter.primitives import PARITY_HASH
from proofs_checks.verify.symbolic.containers import all_nodes
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import (
    INT,
    NODE,
    SOURCE,
    N,
    Term,
    U,
)
from proofs_checks.verify.symbolic.operators import as_node, equal
from proofs_checks.verify.symbolic.values import (
    Bound,
    Builtin,
    Collection,
    Part,
    Record,
    Value,
    as_int,
    field_of,
    must_be,
    must_be_a_number,
    substituted,
)
from reference.model.parameters import Parameters

_LABEL = z3.Function("label", NODE, INT)


def for_a_user(graph: Record) -> Record:
    """Without what means one thing to the solver, and another in a run."""
    return Record(graph.kind, {name: f for name, f in graph.fields.items() if name != "share_a_parity_hash"})


def symbolic_graph(context: Context, node: Record) -> Record:
    """The graph that the edges of this node make, and of its like at the other ids."""
    edges = edges_of(node)

    def of_nodes(meaning: Callable[..., Value]) -> Builtin:
        return Builtin(lambda context, *ids: meaning(*(as_node(context, id) for id in ids)))

    def input_of(u: Term) -> Value:
        return substituted(field_of(node, "input"), [(U, u)])

    def connected(u: Term, v: Term) -> Value:
        with context.setting(scope=ends.variables):
            context.know(z3.Implies(ends.guard, edges.component(tail) == edges.component(head)))
        return edges.component(u) == edges.component(v)

    def share_a_parity_hash(context: Context, first: Value, second: Value) -> Value:
        if not all(isinstance(h, Bound) and h.function is PARITY_HASH for h in (first, second)):
            return False
        one, other = (must_be(Bound, h).arguments for h in (first, second))
        width = context.call(Parameters.parity_trials, node.fields["parameters"], N)
        return z3.And(equal(one, other), as_int(must_be_a_number(one[1])) >= as_int(must_be_a_number(width)))

    tail, head = context.variable(NODE), context.variable(NODE)
    ends = Part((tail, head), edges.adjacent(tail, head), (tail, head))
    fields: dict[str, Value] = {
        **{name: node.fields[name] for name in ("n", "log_n", "parameters")},
        "source": SOURCE,
        "arboricity": edges.arboricity,
        "nodes": Collection(range, (all_nodes(context),)),
        "edges": Collection(list, (ends,)),
        "neighbors": of_nodes(lambda u: edges.neighbors_of(context, u)),
        "adjacent": of_nodes(edges.adjacent),
        "weight": of_nodes(edges.weight),
        "input": of_nodes(input_of),
        "connected": of_nodes(connected),
        "in_minimum_forest": of_nodes(edges.in_minimum_forest),
        "share_a_parity_hash": Builtin(share_a_parity_hash),
        "label": of_nodes(_LABEL),
    }
    return Record(SymbolicGraph, fields)


class SymbolicGraph:
    """It has the attributes of a `RealGraph`, each with the type that it has there."""
