"""The symbolic node: its edges, its coins and its own messages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_letters

import z3

from proofs_checks.verify.interpreter.expressions import Text
from proofs_checks.verify.interpreter.frames import constant
from proofs_checks.verify.interpreter.statements import COINS_BLOCK, PHASE_BLOCK
from proofs_checks.verify.symbolic.containers import (
    all_nodes,
    at_most,
    one,
    overlap,
)
from proofs_checks.verify.symbolic.context import Context, Letters
from proofs_checks.verify.symbolic.logic import (
    ADJACENT,
    ARBORICITY,
    BOOL,
    ID,
    INT,
    NODE,
    NODE_OF,
    WEIGHT,
    N,
    Term,
    U,
    Unfollowable,
    all_of,
    implies,
    mentions,
    negated,
    same,
)
from proofs_checks.verify.symbolic.operators import among, as_node, described, no_flag, number
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Builtin,
    Collection,
    Kind,
    Part,
    Record,
    Token,
    Value,
    as_int,
    items_of,
    must_be,
    options,
)
from reference.model.events import Event
from reference.model.graph import log_n
from reference.model.message import DEFAULT_KIND, MAX_KIND_LENGTH, RESERVED_PREFIX, Message
from reference.model.node import Node
from reference.model.parameters import Parameters
from reference.model.randomness import WORD_MASK

# Among a node's fields, its `Edges`. No program can name it.
EDGES = "its edges"

# A solver can show that a node has no more than two such letters, where it could not count them. Two allow
# for a node's neighbours on a path or cycle.
LETTERS_OF_ONE_SEND = 2


@dataclass(frozen=True, eq=False)
class Edges(Token):
    """The symbols of one graph on the nodes: the input, or one that `with_edges` has made."""

    adjacent: z3.FuncDeclRef
    weight: z3.FuncDeclRef
    arboricity: Term
    component: z3.FuncDeclRef
    in_minimum_forest: z3.FuncDeclRef

    def neighbors_of(self, context: Context, node: Term) -> Collection:
        return Collection(tuple, (all_nodes(context, partial(self.adjacent, node)),))


INPUT_EDGES = Edges(
    ADJACENT,
    WEIGHT,
    ARBORICITY,
    z3.Function("component", NODE, INT),
    z3.Function("in_minimum_forest", NODE, NODE, BOOL),
)


def symbolic_node(context: Context, input: Value, given: Parameters) -> Record:
    context.input = input
    lambda_ = context.call(log_n, N)
    # The commands set these two for each problem.
    fields = must_be(Record, constant(given, "parameters")).fields
    parameters = Record(Parameters, {**fields, "round_budget": UNSET, "weights": UNSET})
    capacity = context.call(Parameters.capacity, parameters, N)
    own: dict[str, Value] = {
        "id": U,
        "n": N,
        "log_n": lambda_,
        "neighbors": INPUT_EDGES.neighbors_of(context, U),
        "input": input,
    }
    return Record(Node, own | {"parameters": parameters, "capacity": capacity, EDGES: INPUT_EDGES})


def as_the_node(value: Value) -> Record:
    if not (isinstance(value, Record) and value.kind is Node):
        raise Unfollowable(f"{described(value)} in place of the node")
    return value


def edges_of(node: Value) -> Edges:
    if not isinstance(edges := as_the_node(node).fields[EDGES], Edges):
        raise Unfollowable(
            "a node whose edges come from one call of `with_edges` or another, or from an earlier phase"
        )
    return edges


def _own_id(node: Value) -> Term:
    edges_of(node)
    return must_be(z3.ExprRef, as_the_node(node).fields["id"])


def _parameter(node: Value, name: str, kind: type[Kind]) -> Kind:
    return must_be(kind, must_be(Record, as_the_node(node).fields["parameters"]).fields[name])


def _weight(context: Context, node: Value, neighbor: Value) -> Term:
    own, other = _own_id(node), as_node(context, neighbor)
    context.require(edges_of(node).adjacent(own, other), "asks only for the weights of its own edges")
    context.reads_weights = True
    return edges_of(node).weight(own, other)


def _with_edges(context: Context, node: Value, weights: Value) -> Record:
    """New symbols, defined by what each node gives. That they make a graph is an obligation."""
    edges_of(node)
    context.together("with_edges")
    if not (isinstance(weights, Collection) and weights.kind is dict):
        raise Unfollowable(f"with_edges of {described(weights)}")
    v = context.variable(NODE)
    adjacent, weight = (
        context.symbol(*kind, [U, v]).decl() for kind in (("adjacent", BOOL), ("weight", INT))
    )

    def define(item: Part) -> list[Part]:
        other = as_node(context, no_flag(context, item.key, "a neighbour"))
        given = as_int(number(context, no_flag(context, item.value, "a weight")))
        context.require(
            z3.And(other != U, given >= 1), "gives with_edges other nodes, and weights of at least 1"
        )
        context.insist(weight(U, other) == given)
        return one(other)

    neighbors = tuple(context.over(weights.parts, define))
    with context.setting(scope=(U, v)):
        context.insist(adjacent(U, v) == among(v, neighbors))
        agree = z3.And(adjacent(v, U), weight(U, v) == weight(v, U))
        context.require(implies(adjacent(U, v), agree), "has both ends agree on each edge of with_edges")
        context.insist(weight(U, v) == weight(v, U))  # Where there is no edge, both are 0.
    component, in_forest = context.symbol("component", INT, [U]), context.symbol("in_forest", BOOL, [U, v])
    edges = Edges(adjacent, weight, context.symbol("arboricity", INT), component.decl(), in_forest.decl())
    context.know(edges.arboricity >= 1)
    return Record(
        Node, {**as_the_node(node).fields, "neighbors": edges.neighbors_of(context, U), EDGES: edges}
    )


def _coin(context: Context, node: Value, purpose: Value, *counters: Value) -> Term:
    if type(purpose) is not str or any("\ud800" <= letter <= "\udfff" for letter in purpose):
        raise Unfollowable("a coin whose purpose is not a plain string")
    # One function for each purpose, of which nothing is known but its range. So a proof is for all coins,
    # and the same address still gives the same coin.
    name = f"coin_{len(counters)}_" + "".join(c if c in ascii_letters else f"_{ord(c)}_" for c in purpose)
    name += context.coins_of and f"!{context.coins_of}"
    coin = z3.Function(name, NODE, *[INT] * (len(counters) + 1))
    context.coins[name] = purpose
    word = coin(_own_id(node), *(as_int(number(context, counter)) for counter in counters))
    context.know(z3.And(word >= 0, word <= WORD_MASK), word)
    return word


def _emit(context: Context, node: Value, event: Value) -> None:
    if not (isinstance(event, Record) and issubclass(event.kind, Event)):
        raise Unfollowable(f"emitting {described(event)}")


def _phase(context: Context, node: Value, name: Value) -> Value:
    if not all(type(option) in (str, Text) for _, option in options(name)):
        raise Unfollowable("a phase whose name is no string")
    return PHASE_BLOCK


def _fresh_coins(context: Context, node: Value, algorithm: Value) -> Value:
    if type(algorithm) is not str:
        raise Unfollowable("fresh coins for an algorithm whose name is not a plain string")
    return COINS_BLOCK


def as_a_payload(context: Context, value: Value) -> Value:
    def checked(option: Value) -> Value:
        if not isinstance(option, tuple):
            if isinstance(option, Collection | Record):
                raise Unfollowable("a payload that is not a plain tuple of known length")
            context.crash("gives only tuples of ints as values")
        return tuple(number(context, item) for item in option)

    return context.each(value, checked)


def _send(
    is_local: bool, context: Context, node: Value, to: Value, payload: Value = (), kind: Value = DEFAULT_KIND
) -> None:
    if not context.may_send or context.is_in_a_condition or not _own_id(node).eq(U):
        raise Unfollowable("a message that is sent from a comprehension, a key, a condition or a mapping")
    if type(kind) is not str or len(kind) > MAX_KIND_LENGTH:
        raise Unfollowable("a message that has no short string for a kind")
    receiver = as_node(context, no_flag(context, to, "a receiver"))
    letter = Part(context.scope[1:], all_of(*context.guard), (receiver, as_a_payload(context, payload)))
    if is_local:
        if _parameter(node, "local_links", str) == "none":
            context.crash("sends no local message, as there are no local links")
        context.require(ADJACENT(U, receiver), "sends local messages only along the input's edges")
    context.outbox += (Letters(kind, letter, is_local),)


def _next_round(context: Context, node: Value, kind: Value = None) -> Collection:
    """The inbox is what was sent since the last call. That holds as all nodes call it, and none overflows."""
    context.together("next_round")
    sent, context.outbox = context.outbox, ()
    if not isinstance(kind, str | None) or any(
        of.startswith(RESERVED_PREFIX) if kind is None else of != kind for of, _, _ in sent
    ):
        raise Unfollowable("mail that this `next_round` leaves in the mailbox")
    least_capacity = _parameter(node, "capacity_factor", int)  # as λ is at least 1
    if sum(not letters.is_local for letters in sent) * LETTERS_OF_ONE_SEND > least_capacity:
        raise Unfollowable(f"more than {least_capacity // LETTERS_OF_ONE_SEND} calls of `send` in one round")
    inbox, here = [], all_of(*context.guard)
    if _parameter(node, "local_links", str) == "congest":
        receivers = [
            replace(part, element=items_of(part.element)[0]) for _, part, is_local in sent if is_local
        ]
        context.require(negated(overlap(receivers)), "sends one local message along an edge in a round")
    for of, letter, is_local in sent:
        with context.setting(guard=(letter.is_inhabited,)):
            context.require(here, "takes its mail in the next round")
        sender = context.variable(NODE)
        theirs = letter.substituted([(U, sender)])
        to, payload = items_of(theirs.element)
        message = Record(Message, {"sender": sender, "kind": of, "payload": payload, "local": is_local})
        inbox.append(
            Part((sender, *letter.variables), theirs.guard, message).where(
                _is_for_me(context, must_be(z3.ExprRef, to), (sender, *letter.variables))
            )
        )
        for deed, letters in () if is_local else (("sends", letter), ("is sent", inbox[-1])):
            context.require(
                at_most(letters, LETTERS_OF_ONE_SEND), f"{deed} at most {LETTERS_OF_ONE_SEND} such letters"
            )
    return Collection(list, tuple(inbox))


def _is_for_me(context: Context, to: Term, variables: Sequence[Term]) -> Term:
    """If all write equally many ids ahead, the sender is known. The solver would not think of its id."""
    sender = variables[0]
    shift = z3.simplify(to.arg(0) - ID(sender)) if to.decl().eq(NODE_OF) else to
    if to.decl().eq(NODE_OF) and not any(mentions(shift, variable) for variable in variables):
        id = ID(U) - shift
        is_an_id = z3.And(id >= 0, id < N)
        context.know(z3.Implies(is_an_id, ID(NODE_OF(id)) == id), NODE_OF(id))
        return z3.And(is_an_id, sender == NODE_OF(id))
    return same(to, U)


METHODS: dict[object, Builtin] = {
    Node.weight: Builtin(_weight),
    Node.coin: Builtin(_coin),
    Node.fresh_coins: Builtin(_fresh_coins),
    Node.emit: Builtin(_emit),
    Node.phase: Builtin(_phase),
    Node.primitive: Builtin(_phase),
    Node.send: Builtin(partial(_send, False)),
    Node.send_local: Builtin(partial(_send, True)),
    Node.with_edges: Builtin(_with_edges),
    Node.next_round: Builtin(_next_round, is_async=True),
}
