"""The elements of a set and the keys of a dict: what they may be, and how each comes to be there once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import z3

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import (
    INT,
    NODE,
    TRUE,
    Unfollowable,
    is_term,
)
from proofs_checks.verify.symbolic.operators import (
    among,
    described,
    is_a_name,
)
from proofs_checks.verify.symbolic.values import (
    Collection,
    Either,
    Part,
    Record,
    SomeTuple,
    Value,
    as_int,
    as_term,
    first_that_holds,
    flagged_like,
    is_number,
    items_of,
    kind_of,
    options,
    perhaps_a_flag,
    unnamed,
)


def leaves(value: Value) -> Iterator[Value]:
    value = unnamed(value)
    if isinstance(value, tuple):
        for item in value:
            yield from leaves(item)
    elif is_a_name(value) or is_number(value):
        yield value
    else:
        raise Unfollowable(f"{described(value)} inside a key, or inside a collection that a loop carries")


def any_like(context: Context, values: Sequence[Value]) -> Part | None:
    """All values that have the one shape of these. None if their shapes differ."""
    plain = list(map(unnamed, values))
    first = plain[0]
    if isinstance(first, tuple) and all(_has_the_length(value, len(first)) for value in plain):
        places = [any_like(context, column) for column in zip(*map(items_of, plain), strict=True)]
        known = [place for place in places if place]
        variables = tuple(variable for place in known for variable in place.variables)
        items = _named_like(values, [place.element for place in known])
        return Part(variables, TRUE, items) if len(known) == len(places) else None
    if not any(map(is_term, plain)) and all(type(v) is type(first) and v == first for v in plain):
        return Part((), TRUE, next(leaves(first)))
    if not all(map(is_number, plain)):
        return None
    sorts = {as_term(value).sort() for value in plain if is_number(value)}
    variable = context.variable(NODE if sorts == {NODE} else INT)
    return Part((variable,), TRUE, flagged_like(plain, variable))


def _has_the_length(value: Value, length: int) -> bool:
    return isinstance(items := unnamed(value), tuple) and len(items) == length


def _named_like(tuples: Sequence[Value], items: Sequence[Value]) -> Value:
    """A tuple of the items, which may be of the class of any of these."""
    kinds = set(map(kind_of, tuples))
    if len(kinds) > 1:
        return Record(SomeTuple, {f"its item {place}": item for place, item in enumerate(items)})
    if isinstance(tuples[0], Record):
        return Record(tuples[0].kind, dict(zip(tuples[0].fields, items, strict=False)))
    return tuple(items)


def or_an_equal(key: Value, others: Sequence[Value]) -> Value:
    """For where Python may keep an equal key from among the others, such as True for 1."""
    if isinstance(key, Either):
        return first_that_holds([(when, or_an_equal(option, others)) for when, option in key.options])
    others = [option for other in others for _, option in options(other)]
    if not isinstance(items := unnamed(key), tuple):
        return flagged_like(others, key) if is_number(key) else key
    alike = [o for o in (key, *others) if _has_the_length(o, len(items))]
    columns = zip(*map(items_of, alike), strict=True)
    return _named_like(alike, [or_an_equal(own, theirs) for own, *theirs in columns])


def without_repeats(context: Context, parts: Sequence[Part]) -> list[Part]:
    """The same elements, each once: every value of their shape that is among them."""
    split = [replace(part, element=o).where(c) for part in parts for c, o in options(part.element)]
    if len(split) == 1 and is_told_apart(split[0], split[0].element):
        return split
    nones, others = ([part for part in split if (part.element is None) is wanted] for wanted in (True, False))
    distinct = []
    for group in filter(None, (nones, others)):
        pattern = any_like(context, [part.element for part in group])
        if pattern is None:
            raise Unfollowable("a set or dict whose keys have different shapes")
        distinct.append(replace(pattern, guard=among(pattern.element, tuple(group))))
    return distinct


def is_told_apart(part: Part, key: Value) -> bool:
    """Whether different elements of the part have different keys."""
    terms = [as_int(leaf) if z3.is_int(leaf) else leaf for leaf in leaves(key) if is_term(leaf)]
    return all(any(map(variable.eq, terms)) for variable in part.variables)


def as_a_key(value: Value) -> Value:
    """True and 1 are one key, and which of them a set or dict holds is not known."""
    match value:
        case Either(choices):
            return first_that_holds([(when, as_a_key(option)) for when, option in choices])
        case tuple():
            return tuple(map(as_a_key, value))
        case Record(kind, fields) if issubclass(kind, tuple):
            return Record(kind, {name: as_a_key(field) for name, field in fields.items()})
        case bool() | z3.BoolRef():
            return perhaps_a_flag(TRUE, value)
    return next(leaves(value))


def make_set(context: Context, kind: type, parts: Sequence[Part]) -> Collection:
    parts = [replace(part, element=as_a_key(part.element)) for part in parts]
    return Collection(kind, tuple(without_repeats(context, parts)))
