"""Makes a formula of a short function of the reference, from its paths on unknown numbers.

An `Int` among its arguments is any int, however large. A bit vector is any number from 0 that it can hold,
and a result that is made of bit vectors is one of their width.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from typing import Any

import z3

from proofs_checks.paper.all_paths import all_paths, with_each
from proofs_checks.paper.claim import presuppose
from proofs_checks.paper.smt.obligation import Term
from proofs_checks.small.atoms import ENDLESS, Atom, Sum, Terms, ends_of
from proofs_checks.small.exploring import Explorer
from proofs_checks.small.numbers import Number, unknown
from proofs_checks.small.path import Path

# These mean the same on Z3's terms as in Python.
_OPERATIONS = {"times": operator.mul, "and_": operator.and_, "or_": operator.or_, "xor": operator.xor}


def _cases(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Iterator[tuple[Term, Any]]:
    """Each path through the function, as its condition and its result."""
    given: dict[Atom, Term] = {}

    def as_an_unknown(path: Path, term: Term) -> Any:
        if not z3.is_expr(term):
            return term
        low, high = (0, 2 ** term.size() - 1) if z3.is_bv(term) else (-ENDLESS, ENDLESS)
        number = unknown(path, "input", len(path.values), low, high, usual=0)
        given.update(dict.fromkeys(number.factors, term))
        return number

    def as_a_term(value: Any) -> Any:
        return _term(value.whole, given) if type(value) is Number else value

    for path, _, result in all_paths(
        Explorer(), lambda path: with_each(partial(as_an_unknown, path), arguments), lambda x: function(*x)
    ):
        ways = [compare(_exactly(terms, given), value) for terms, compare, value in path.ways_to_leave()]
        yield z3.Not(z3.Or(False, False, *ways)), with_each(as_a_term, result)


def _term(whole: Sum, given: Mapping[Atom, Term]) -> Term:
    total: Term = whole.constant
    for place, (atom, factor) in enumerate(whole.terms):
        if atom.operation is None:
            term = given[atom]
        else:
            presuppose(atom.operation in _OPERATIONS, f"a rule's {atom.operation} has no formula")
            term = reduce(_OPERATIONS[atom.operation], (_term(part, given) for part in atom.operands))
        term = term if factor == 1 else factor * term
        total = total + term if place or whole.constant else term
    return total


def _exactly(terms: Terms, given: Mapping[Atom, Term]) -> Term:
    """Bit vectors are widened, so that the sum does not wrap round before it is compared."""
    whole, vectors = Sum(terms, 0), [v for atom, _ in terms for v in atom.variables if z3.is_bv(given[v])]
    if not vectors:
        return _term(whole, given)
    width = 1 + max(abs(end).bit_length() for end in (*ends_of(whole), *(v.high for v in vectors)))
    return _term(whole, {**given, **{v: z3.ZeroExt(width - given[v].size(), given[v]) for v in vectors}})


def satisfies(function: Callable[..., Any], arguments: tuple[Any, ...], claim: Callable[[Any], Term]) -> Term:
    """The formula "`claim` holds of what `function(*arguments)` returns"."""
    return z3.And(True, *(z3.Implies(taken, claim(result)) for taken, result in _cases(function, arguments)))


def result_of(function: Callable[..., Any], *arguments: Any) -> Any:
    """The tuple that `function(*arguments)` returns, as terms."""
    (_, merged), *others = _cases(function, arguments)
    for taken, result in others:
        merged = either(taken, result, merged)
    return merged


def either(condition: Term, then: Any, otherwise: Any) -> Any:
    return tuple(z3.If(condition, a, b) for a, b in zip(then, otherwise, strict=True))


def is_true(function: Callable[..., Any], *arguments: Any) -> Term:
    """The formula "`function(*arguments)` returns true"."""
    return satisfies(function, arguments, lambda result: result)


def equal(left: tuple[Term, ...], right: tuple[Term, ...]) -> Term:
    return z3.And(True, *(a == b for a, b in zip(left, right, strict=True)))
