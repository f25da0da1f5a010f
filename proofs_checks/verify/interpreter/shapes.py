"""Any value of a given shape, for where a proof forgets how a value came about."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from types import FunctionType

import z3

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.keys import any_like, leaves
from proofs_checks.verify.symbolic.logic import BOOL, FALSE, Term, U, Unfollowable, mentions
from proofs_checks.verify.symbolic.operators import among
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Bound,
    Builtin,
    Collection,
    Either,
    Number,
    Owned,
    Part,
    Record,
    Value,
    as_int,
    as_term,
    first_that_holds,
    flagged_like,
    is_number,
    shape,
    unnamed,
    where_a_flag,
)


def any_value_like(
    context: Context, value: Value, name: str, keeps_keys: bool = False, scope: Sequence[Term] = ()
) -> Value:
    """It stands for every value of that shape, and so for the real one.

    Two things are kept, which the caller must see to: a number that is the same at all nodes stays so, and a
    collection has no element twice. What cannot be forgotten, as a dict unless it `keeps_keys`, becomes
    `UNSET`, and reading that fails an obligation. With a `scope`, its numbers may differ by element too.
    """

    def symbol(sort: z3.SortRef, term: Term) -> Term:
        return context.symbol(name, sort, scope or ([U] if mentions(term, U) else []))

    def like(inner: Value, name: str = name) -> Value:
        return any_value_like(context, inner, name, scope=scope)

    match value:
        case _ if is_number(value):
            return _standing_for(context, value, symbol(as_term(value).sort(), as_term(value)))
        case tuple():
            return tuple(map(like, value))
        case Record(kind, fields):
            return Record(kind, {key: like(item, f"{name}_{key}") for key, item in fields.items()})
        case Owned(held):
            inner = any_value_like(context, held, name, keeps_keys, scope)
            return inner if inner is UNSET else Owned(inner)
        case Either(choices):
            whens = z3.And(*(when for when, _ in choices))
            return first_that_holds([(symbol(BOOL, whens), like(o)) for _, o in choices])
        case Bound(function, arguments, ()):
            return Bound(function, tuple(map(like, arguments)))
        case Collection(kind) if kind in (list, tuple, set, frozenset):
            pattern = _pattern(context, value)
            if pattern is None:
                return Collection(kind, ())
            has = context.symbol(name, BOOL, [U, *pattern.variables])
            context.origins[has.decl().name()] = among(pattern.element, value.parts)
            return Collection(kind, (replace(pattern, guard=has),))
        case Collection(kind, (Part(variables, guard, (key, item)),)) if (
            kind is dict and is_number(item) and keeps_keys
        ):
            number = context.symbol(name, as_term(item).sort(), [U, *variables])
            return Collection(dict, (Part(variables, guard, (key, _standing_for(context, item, number))),))
    if (
        value is None
        or type(value) is str
        or isinstance(value, Enum | FunctionType | Builtin | float)
        or value is UNSET
    ):
        return value
    return UNSET


def _standing_for(context: Context, number: Number, symbol: Term) -> Number:
    if not z3.is_int(symbol):
        return symbol
    context.origins[symbol.decl().name()] = as_int(number)
    return flagged_like([number], symbol)


def _pattern(context: Context, collection: Collection) -> Part | None:
    def symbolic(value: Value) -> Value:
        list(leaves(value))
        if isinstance(value, Record):
            return Record(value.kind, {name: symbolic(field) for name, field in value.fields.items()})
        if isinstance(value, tuple):
            return tuple(map(symbolic, value))
        return as_term(value) if is_number(value) else value

    if not collection.parts:
        return None
    pattern = any_like(context, [symbolic(part.element) for part in collection.parts])
    if pattern is None:
        raise Unfollowable("a collection of values of different shapes that a loop carries")
    return pattern


def outline(value: Value) -> object:
    """Two values have the same outline if `any_value_like` treats them alike."""
    match value:
        case _ if is_number(value):
            return _outline_of_an_element(value), mentions(as_term(value), U)
        case tuple():
            return tuple(map(outline, value))
        case Record(_, fields):
            return shape(value), outline(tuple(fields.values()))
        case Owned(held):
            return Owned, outline(held)
        case Either(choices):
            return frozenset(outline(option) for _, option in choices), any(
                mentions(c, U) for c, _ in choices
            )
        case Bound(_, arguments):
            return shape(value), outline(arguments)
        case Collection(kind, parts):
            return kind, frozenset(_outline_of_an_element(part.element) for part in parts)
    return shape(value)


def _outline_of_an_element(value: Value) -> object:
    if is_number(value):
        return str(as_term(value).sort()), where_a_flag(value).eq(FALSE)
    if isinstance(items := unnamed(value), tuple):
        return shape(value), *map(_outline_of_an_element, items)
    return shape(next(leaves(value)))


def collections_in(context: Context, value: Value, visit: Callable[[Collection], None]) -> None:
    """Each is visited under the guard that it is there."""
    match value:
        case Collection():
            visit(value)
        case Either(choices):
            for when, option in choices:
                with context.under(when):
                    collections_in(context, option, visit)
        case tuple(inside) | Bound(_, inside):
            for item in inside:
                collections_in(context, item, visit)
        case Record(_, fields):
            collections_in(context, tuple(fields.values()), visit)
        case Owned(held):
            collections_in(context, held, visit)
