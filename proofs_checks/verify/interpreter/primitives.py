"""The primitives as formulas, which are made by running `invariants.contracts`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from inspect import signature

import z3

from invariants import contracts
from invariants.contracts import Contract
from proofs_checks.verify.interpreter.node import (
    METHODS,
    Edges,
    as_a_payload,
    as_the_node,
    edges_of,
)
from proofs_checks.verify.solving.obligations import proved_query
from proofs_checks.verify.solving.queries import Queries
from proofs_checks.verify.symbolic.containers import (
    Parts,
    at_most,
    chosen,
    elements,
    extreme,
    make_dict,
    one,
    overlap,
    size,
    total,
)
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.keys import make_set
from proofs_checks.verify.symbolic.logic import (
    FALSE,
    INT,
    NODE,
    Term,
    U,
    Unfollowable,
    all_of,
    any_of,
    for_all,
    if_else,
    implies,
    is_term,
    negated,
    same,
)
from proofs_checks.verify.symbolic.operators import (
    among,
    as_node,
    described,
    equal,
    less,
    no_flag,
    number,
)
from proofs_checks.verify.symbolic.values import (
    Bound,
    Builtin,
    Collection,
    Number,
    Part,
    PerNode,
    Record,
    Value,
    as_int,
    depends_on,
    flagged_like,
    is_inhabited,
    items_of,
    must_be,
    opaque,
    options,
    unnamed,
)
from reference.model import aggregates
from reference.model.events import Membership
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, barrier
from reference.primitives.aggregation import aggregate
from reference.primitives.broadcast import broadcast
from reference.primitives.gather import gather_and_broadcast
from reference.primitives.multi_aggregation import multi_aggregate
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import SharedRandomness, share_randomness
from reference.primitives.trees import MulticastTrees, for_the_edges_of, set_up_trees

# The call that made a `shared` or a family of trees. No program can name this field.
ORIGIN = "its origin"


def meet(context: Context, node: Value, what: str, **handles: Value) -> tuple[Term, ...]:
    """What every primitive requires: all nodes call it, with the same `shared` or trees."""
    edges_of(node)
    context.require_no_letters(what)  # They would stay in the mailbox, and turn up in a later inbox.
    common = context.together(what)
    for name, handle in handles.items():
        origin = _as_the(name, handle).fields[ORIGIN]
        context.require_common(must_be(z3.ExprRef, origin), f"all nodes give {what} the same {name}")
    return common


def _as_the(name: str, handle: Value) -> Record:
    """`name` is "shared" or "trees"."""
    kind = MulticastTrees if name == "trees" else SharedRandomness
    if not (isinstance(handle, Record) and handle.kind is kind and ORIGIN in handle.fields):
        raise Unfollowable(f"{described(handle)} in place of the {name} that a primitive has made")
    return handle


def _share_randomness(context: Context, node: Value) -> Record:
    meet(context, node, "share_randomness")
    return Record(SharedRandomness, {ORIGIN: context.symbol("shared", INT)})


def _hash(name: str, context: Context, function: Term, argument: Value, /) -> Term:
    word = opaque(name, function, number(context, argument))
    context.know(word >= 0, word)
    return word


_HASH = Builtin(partial(_hash, "hash"))
PARITY_HASH = Builtin(
    lambda context, function, width, argument, /: _hash("parity_hash", context, function, argument)
)


def _hash_functions(context: Context, shared: Value, node: Value, count: Value) -> Collection:
    meet(context, node, "hash_functions", shared=shared)
    if type(count) is not int or not 0 <= count <= 64:
        raise Unfollowable("a number of hash functions that is no small constant")
    return Collection.of(list, [Bound(_HASH, (context.symbol("hash", INT),)) for _ in range(count)])


def _parity_hash(context: Context, shared: Value, node: Value, trials: Value) -> Bound:
    """A call may name its arguments, so they are called as in the reference."""
    meet(context, node, "parity_hash", shared=shared)
    context.require_common(as_int(number(context, trials)), "all nodes draw a parity hash of the same width")
    context.require(less(context, 0, trials), "draws a parity hash of at least one bit")
    return Bound(PARITY_HASH, (context.symbol("hash", INT), as_int(number(context, trials))))


def _set_up_trees(
    context: Context, node: Value, shared: Value, sources: Value, on_behalf: Value = ()
) -> Record:
    meet(context, node, "set_up_trees", shared=shared)

    def membership(pair: Value) -> Value:
        if not (isinstance(pair := unnamed(pair), tuple) and len(pair) == 2):
            raise Unfollowable("a membership that is not a pair")
        ends = (as_node(context, no_flag(context, end, "a source or a member")) for end in pair)
        return Record(Membership, dict(zip(Membership._fields, ends, strict=True)))

    own = [replace(part, element=(part.element, U)) for part in elements(context, sources).parts]
    wanted = context.over(
        [*own, *elements(context, on_behalf).parts], lambda part: one(membership(part.element))
    )
    joined = replace(make_set(context, set, wanted), kind=tuple)
    if elements(context, on_behalf).parts:
        _note_the_plain_memberships(context, edges_of(node), joined)
    origin = context.symbol("trees", INT)
    return Record(MulticastTrees, {"shared": shared, "joined": joined, "neighbors": None, ORIGIN: origin})


def _for_the_edges_of(context: Context, node: Value, trees: Value) -> Record:
    neighbors = as_the_node(node).fields["neighbors"]
    return Record(MulticastTrees, {**_as_the("trees", trees).fields, "neighbors": neighbors})


def _require_the_nodes_edges(context: Context, node: Value, made_for: Value) -> None:
    """`made_for` are the neighbours for which broadcast trees were made, or None for other trees."""
    are_its_own = made_for is None or made_for is as_the_node(node).fields["neighbors"]
    if not are_its_own:
        v = context.variable(NODE)
        are_alike = among(v, elements(context, made_for).parts) == edges_of(node).adjacent(U, v)
        context.require(for_all([v], are_alike), "makes the trees anew for other edges")


def _of_all_nodes(context: Context, joined: Collection) -> tuple[Part, ...]:
    enroller = context.variable(NODE)
    return tuple(
        replace(part.substituted([(U, enroller)]), variables=(enroller, *part.variables))
        for part in joined.parts
    )


def _note_the_plain_memberships(context: Context, edges: Edges, joined: Collection) -> None:
    """A contract goes by who is a member of what, and how often, but not by who enrolled them.

    So trees in which each node has its neighbours' groups, each once, are as if it had joined those itself.
    That is far easier on the solver. It is used only if it is soon shown, and is then an obligation.
    """
    everyones, source = _of_all_nodes(context, joined), context.variable(NODE)
    are_the_edges = for_all([source], among((source, U), everyones) == edges.adjacent(U, source))
    claim = context.closed(
        implies(all_of(*context.guard), all_of(negated(overlap(everyones)), are_the_edges))
    )
    if proved_query(context.goal(claim, ""), Queries(context.totals), "hasty"):
        known = len(context.facts)
        context.prove(claim, "has trees from each node to its neighbours")
        del context.facts[known:]
        context.plain_memberships[joined] = Collection(
            tuple, (Part((source,), edges.adjacent(U, source), (source, U)),)
        )


def _places(context: Context, values: Parts) -> list[Parts]:
    """For each place of the tuples, the numbers in it."""
    widths = {len(items_of(option)) for part in values for _, option in options(part.element)}
    if len(widths) > 1:
        raise Unfollowable("adding up tuples of different lengths")
    return [
        [replace(part, element=items_of(part.element)[place]) for part in values]
        for place in range(max(widths, default=0))
    ]


def _inclusive_or(context: Context, numbers: Parts) -> Number:
    """Exact on 0 and 1. Of the OR of other numbers, only the bits that are read become known."""
    if all(isinstance(part.element, int) and part.element == 1 for part in numbers):
        return 1
    any_one = is_inhabited(part.where(equal(part.element, 1)) for part in numbers)
    any_other = is_inhabited(
        p.where(negated(any_of(equal(p.element, 0), equal(p.element, 1)))) for p in numbers
    )
    result = context.symbol(
        "or", INT, [v for v in context.scope if any(part.depends_on(v) for part in numbers)]
    )
    context.inclusive_ors[result.decl().name()] = result, numbers
    context.assume(any_of(any_other, result == if_else(any_one, z3.IntVal(1), z3.IntVal(0))))
    return result


_Fold = Callable[[Context, Parts], Value]


def _place_by_place(fold: Callable[[Context, Parts], Number], context: Context, values: Parts) -> Value:
    """A value that meets no other stays as it is, so a bool may come out."""
    return tuple(
        flagged_like((part.element for part in place), fold(context, place))
        for place in _places(context, values)
    )


_FOLDS: list[tuple[aggregates.AggregateFunction, _Fold]] = [
    (aggregates.MIN, partial(extreme, is_least=True)),
    (aggregates.MAX, partial(extreme, is_least=False)),
    (aggregates.OR, partial(_place_by_place, _inclusive_or)),
    (aggregates.SUM, partial(_place_by_place, lambda c, numbers: total(c, "sum", numbers))),
    (aggregates.XOR, partial(_place_by_place, lambda c, numbers: total(c, "xor", numbers))),
    (aggregates.COUNT, lambda c, values: (size(c, Collection(list, tuple(values))),)),
]


def _fold_of(function: Value) -> _Fold:
    """A function that may differ between nodes is a merged value, which is none of these, and so refused."""
    if isinstance(function, Record) and function.kind is aggregates.AggregateFunction:
        for known, fold in _FOLDS:
            if function.fields["combine"] is known.combine and function.fields["lift"] is known.lift:
                return fold
    raise Unfollowable("an aggregate function other than MIN, MAX, OR, SUM, XOR and COUNT")


class _Arguments:
    """One node's arguments to a primitive."""


def _primitive(
    function: Callable[..., object], contract: Contract, context: Context, *given: Value, **named: Value
) -> Value:
    """Its result by its contract, which is assumed. All that the contract requires becomes an obligation."""
    try:
        bound = signature(function).bind(*given, **named)
    except TypeError as error:
        raise Unfollowable(f"a call of {function.__name__} that is {error}") from None
    bound.apply_defaults()
    arguments, what = dict[str, Value](bound.arguments), function.__name__
    handles = {name: arguments[name] for name in ("shared", "trees") if name in arguments}
    # Nodes that meet here also have a common start: followed code waits only where all nodes do, and every
    # primitive returns at all nodes in one round.
    node = arguments.pop("node")
    common = meet(context, node, what, **handles)
    fold = _fold_of(arguments["function"]) if contract.aggregates else chosen
    if "trees" in arguments:
        arguments["joined"] = _memberships(context, node, _as_the("trees", arguments["trees"]))
        combine = must_be(Record, arguments["function"]).fields["combine"] if contract.aggregates else None
        if contract.aggregates and not any(combine is known for known in aggregates.IDEMPOTENT):
            _require_no_member_twice(context, elements(context, arguments["joined"]))
    if "payload" in arguments:  # It sets out even if the group has no member, and before any mapping.
        context.each(arguments["payload"], lambda sent: sent if sent is None else as_a_payload(context, sent))
    if "items" in arguments:
        items = elements(context, arguments["items"])
        arguments["items"] = replace(
            items, parts=tuple(context.over(items.parts, lambda p: one(as_a_payload(context, p.element))))
        )

    def checked(delivery: Part) -> list[Part]:
        receiver, key, value = items_of(delivery.element)
        if not (is_term(key) and key.sort() == NODE):
            context.require(less(context, 0, number(context, key), or_equal=True), "gives no negative tag")
        value = value if contract is contracts.BROADCAST else as_a_payload(context, value)
        return one((U if contract.to_everyone else as_node(context, receiver), key, value))

    with context.setting(scope=(), guard=common, is_repeated=True):
        calls = PerNode(Record(_Arguments, arguments))
        made = must_be(Collection, context.call(contract.deliveries, calls))
        if depends_on((made, arguments.get("mapping")), U):
            raise Unfollowable("a mapping that uses what only this node knows, although a leaf runs it")
        deliveries = context.over(made.parts, checked)
        is_min_or_max = getattr(fold, "func", None) is extreme
        if contract is contracts.MULTI_AGGREGATION and is_min_or_max and deliveries:
            # There are finitely many values in all, so one is the best. Progress rests on that fact, and
            # this fold is made only to add it.
            with context.setting(only_describes=False, is_seldom_needed=True):
                fold(context, [replace(part, element=items_of(part.element)[2]) for part in deliveries])
    mine = [
        replace(part, element=(key, value)).where(same(must_be(z3.ExprRef, receiver), U))
        for part in deliveries
        for receiver, key, value in [items_of(part.element)]
    ]
    inbox = make_dict(context, mine, partial(fold, context))
    if contract.load_bound:
        _require_the_bound(context, inbox, number(context, arguments[contract.load_bound]), what)
    return context.call(contract.result, inbox)


def _memberships(context: Context, node: Value, trees: Record) -> Value:
    context.each(trees.fields["neighbors"], partial(_require_the_nodes_edges, context, node))
    joined = trees.fields["joined"]
    return context.plain_memberships.get(joined, joined) if isinstance(joined, Collection) else joined


def _require_no_member_twice(context: Context, enrolled: Collection) -> None:
    """A node that enrols only itself cannot do so twice, as its memberships are a set."""
    if not all(must_be(z3.ExprRef, items_of(part.element)[1]).eq(U) for part in enrolled.parts):
        context.require(negated(overlap(_of_all_nodes(context, enrolled))), "enrols no member twice")


def _require_the_bound(context: Context, inbox: Collection, bound: Number, what: str) -> None:
    context.require_common(as_int(bound), f"all nodes give {what} the same load bound")
    few = all_of(*(at_most(part, 1) for part in inbox.parts)) if len(inbox.parts) < 2 else FALSE
    if is_term(bound) or bound > 1 or len(inbox.parts) > 1:
        few = any_of(few, less(context, size(context, inbox), bound, or_equal=True))
    known = len(context.facts)
    context.require(few, f"keeps to the load bound of {what}")
    del context.facts[known:]  # It would bring counting into every later goal.


_CONTRACTS: dict[Callable[..., object], Contract] = {
    barrier: contracts.BARRIER,
    aggregate_and_broadcast: contracts.AGGREGATE_AND_BROADCAST,
    broadcast: contracts.BROADCAST,
    gather_and_broadcast: contracts.GATHER,
    aggregate: contracts.AGGREGATION,
    multicast: contracts.MULTICAST,
    multi_aggregate: contracts.MULTI_AGGREGATION,
}

FUNCTIONS: dict[object, Builtin] = {
    **METHODS,
    share_randomness: Builtin(_share_randomness, is_async=True),
    SharedRandomness.hash_functions: Builtin(_hash_functions, is_async=True),
    SharedRandomness.parity_hash: Builtin(_parity_hash, is_async=True),
    set_up_trees: Builtin(_set_up_trees, is_async=True),
    for_the_edges_of: Builtin(_for_the_edges_of),
    **{f: Builtin(partial(_primitive, f, contract), is_async=True) for f, contract in _CONTRACTS.items()},
}
