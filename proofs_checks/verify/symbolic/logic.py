"""The vocabulary of the formulas, and connectives that leave constants out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import z3

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Term: TypeAlias = z3.ExprRef

NODE, INT, BOOL = z3.DeclareSort("Node"), z3.IntSort(), z3.BoolSort()
TRUE, FALSE = z3.BoolVal(True), z3.BoolVal(False)

# The node that runs the program. Every value is a term in it, and so stands for all nodes' values at once.
U = z3.Const("u", NODE)
SOME_NODE, SOURCE = z3.Const("some_node", NODE), z3.Const("source", NODE)

N, ARBORICITY = z3.Int("n"), z3.Int("arboricity")
ID, NODE_OF = z3.Function("id", NODE, INT), z3.Function("node_of", INT, NODE)
ADJACENT, WEIGHT = z3.Function("adjacent", NODE, NODE, BOOL), z3.Function("weight", NODE, NODE, INT)


class Unfollowable(Exception):
    """The code does something that has no symbolic meaning here. `place` is its file and line."""

    def __init__(self, what: str) -> None:
        super().__init__(what)
        self.place: str | None = None


def graph_axioms() -> list[Term]:
    v = z3.Const("v", NODE)
    return [
        z3.ForAll([U], z3.And(NODE_OF(ID(U)) == U, ID(U) >= 0, ID(U) < N), patterns=[ID(U)]),
        z3.ForAll(
            [U, v], z3.Implies(ADJACENT(U, v), z3.And(ADJACENT(v, U), v != U)), patterns=[ADJACENT(U, v)]
        ),
        z3.ForAll([U, v], WEIGHT(U, v) == WEIGHT(v, U), patterns=[WEIGHT(U, v)]),
        z3.And(ID(NODE_OF(0)) == 0, ID(NODE_OF(N - 1)) == N - 1),
        N >= 1,
        ARBORICITY >= 1,
    ]


def is_term(value: object) -> "TypeIs[Term]":
    return isinstance(value, z3.ExprRef)


def conjuncts(formula: Term) -> list[Term]:
    return (
        [part for child in formula.children() for part in conjuncts(child)]
        if z3.is_and(formula)
        else [formula]
    )


def _joined(
    connective: Callable[..., Term], neutral: Term, absorbing: Term, formulas: Iterable[Term]
) -> Term:
    kept = {formula.get_id(): formula for formula in formulas}
    kept.pop(neutral.get_id(), None)
    if absorbing.get_id() in kept:
        return absorbing
    return connective(*kept.values()) if len(kept) > 1 else next(iter(kept.values()), neutral)


def all_of(*formulas: Term) -> Term:
    return _joined(z3.And, TRUE, FALSE, formulas)


def any_of(*formulas: Term) -> Term:
    return _joined(z3.Or, FALSE, TRUE, formulas)


def negated(formula: Term) -> Term:
    if formula.eq(TRUE) or formula.eq(FALSE):
        return TRUE if formula.eq(FALSE) else FALSE
    return formula.arg(0) if z3.is_not(formula) else z3.Not(formula)


def implies(premise: Term, conclusion: Term) -> Term:
    return any_of(negated(premise), conclusion)


def same(left: Term, right: Term) -> Term:
    return TRUE if left.eq(right) else left == right


def if_else(when: Term, then: Term, otherwise: Term) -> Term:
    if when.eq(TRUE) or then.eq(otherwise):
        return then
    if when.eq(FALSE):
        return otherwise
    if z3.is_bool(then):
        if then.eq(TRUE) or then.eq(when):
            return any_of(when, otherwise)
        if otherwise.eq(FALSE) or otherwise.eq(when):
            return all_of(when, then)
        if then.eq(FALSE):
            return all_of(negated(when), otherwise)
        if otherwise.eq(TRUE):
            return implies(when, then)
    return z3.If(when, then, otherwise)


def mentions(term: Term, variable: Term) -> bool:
    return not z3.substitute(term, (variable, z3.Const("another", variable.sort()))).eq(term)


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Each once. Inside a quantifier they may have its variables."""
    seen, pending = set(), list(terms)
    while pending:
        term = pending.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            pending += term.children()
            yield term


def for_all(variables: Sequence[Term], formula: Term) -> Term:
    used = [variable for variable in variables if mentions(formula, variable)]
    return z3.ForAll(used, formula) if used else formula


def exists(variables: Sequence[Term], formula: Term) -> Term:
    used = [variable for variable in variables if mentions(formula, variable)]
    return z3.Exists(used, formula) if used else formula
