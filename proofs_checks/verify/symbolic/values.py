"""What a variable can hold on the symbolic node.

A number is a Python int or bool, or a term; an id is a term of the sort Node. None, strings and tuples are
themselves. The classes here are the rest. No value is ever changed in place.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from itertools import count
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

import z3

from proofs_checks.verify.symbolic.logic import (
    FALSE,
    ID,
    INT,
    NODE,
    TRUE,
    Term,
    Unfollowable,
    all_of,
    any_of,
    conjuncts,
    exists,
    if_else,
    is_term,
    mentions,
    negated,
)

if TYPE_CHECKING:
    from typing_extensions import TypeIs


class Function(Protocol):
    """One of Python's own. mypy would take a `FunctionType` in a field for a method."""

    @property
    def __name__(self) -> str: ...

    def __call__(self, *arguments: Any, **keywords: Any) -> object: ...


Number: TypeAlias = int | Term
# What is compared, but never looked into.
Name: TypeAlias = str | Enum | None
# Python's own objects, which stand for themselves.
Constant: TypeAlias = float | Fraction | Function | ModuleType | type
Value: TypeAlias = """(
    Number | Name | Constant | tuple[Value, ...] | Either | Record | Collection | Range | PerNode
    | Builtin | Bound | Owned | Token | Unfollowable
)"""

Kind = TypeVar("Kind")

_RENAMINGS = count()


class Token:
    """A value that only the interpreter looks into, such as a function that the program has made."""


class _Unset(Token):
    """What a variable holds where it may not be read."""


UNSET = _Unset()


@dataclass(frozen=True, eq=False)
class Either:
    """Values of different shapes, each with the formula that says where it is the one."""

    options: tuple[tuple[Term, Value], ...]


@dataclass(frozen=True, eq=False)
class Record:
    """An instance of a dataclass or named tuple.

    A field cannot be followed if it is missing here, or if it holds the `Unfollowable` that says why.
    """

    kind: type
    fields: Mapping[str, Value]


class SomeTuple(tuple[object, ...]):
    """The kind of a record that may be a plain tuple, or a named one of any class."""


@dataclass(frozen=True, eq=False)
class Part:
    """One `element` for each choice of the `variables` that meets the `guard`."""

    variables: tuple[Term, ...]
    guard: Term
    element: Value

    @property
    def is_inhabited(self) -> Term:
        # Splitting a disjunction changes no meaning. It is done where each case then loses a quantifier.
        for choice in filter(z3.is_or, conjuncts(self.guard)) if self.variables else ():
            rest = replace(
                self, guard=all_of(*(c for c in conjuncts(self.guard) if not c.eq(choice))), element=None
            )
            cases = [rest.where(case) for case in choice.children()]
            if all(len(case.variables) < len(self.variables) for case in cases):
                return is_inhabited(cases)
        return exists(self.variables, self.guard)

    @property
    def number(self) -> Term:
        """Its element, which must be a number, as an int."""
        return as_int(must_be_a_number(self.element))

    @property
    def key(self) -> Value:
        """Of an item of a dict."""
        return items_of(self.element)[0]

    @property
    def value(self) -> Value:
        """Of an item of a dict."""
        return items_of(self.element)[1]

    def depends_on(self, variable: Term) -> bool:
        return depends_on((self.guard, self.element), variable)

    def mapped(self, change: Callable[[Term], Term]) -> "Part":
        return Part(self.variables, change(self.guard), mapped(self.element, change))

    def substituted(self, pairs: Sequence[tuple[Term, Term]]) -> "Part":
        return self.mapped(lambda term: z3.substitute(term, *pairs)) if pairs else self

    def at(self, terms: Sequence[Term]) -> "Part":
        """The one element for which its variables have these values."""
        return Part((), self.guard, self.element).substituted(list(zip(self.variables, terms, strict=True)))

    def with_variables(self, variables: Sequence[Term]) -> "Part":
        return replace(self.at(variables), variables=tuple(variables))

    def without_multiples(self) -> "Part":
        """It has the same elements, though perhaps not as many times."""
        kept = tuple(variable for variable in self.variables if depends_on(self.element, variable))
        others = tuple(variable for variable in self.variables if not any(map(variable.eq, kept)))
        return Part(kept, Part(others, TRUE, None).where(self.guard).is_inhabited, self.element)

    def where(self, when: Term) -> "Part":
        """A variable that this ties to a term gives way to it, which spares the solver a quantifier."""
        guard = all_of(self.guard, when)
        for conjunct in filter(z3.is_eq, conjuncts(guard)):
            for variable, term in (conjunct.children(), conjunct.children()[::-1]):
                if any(map(variable.eq, self.variables)) and not mentions(term, variable):
                    rest = all_of(*(other for other in conjuncts(guard) if not other.eq(conjunct)))
                    others = tuple(other for other in self.variables if not other.eq(variable))
                    return Part(others, rest, self.element).substituted([(variable, term)]).where(TRUE)
        return replace(self, guard=guard)


@dataclass(frozen=True, eq=False)
class Collection:
    """A list, tuple, set, frozenset, dict or `Iterator` of any size. A dict's elements are its items.

    The parts of a set or dict never repeat a key. The order is known only if it `is_fixed`.
    """

    kind: type
    parts: tuple[Part, ...]
    is_fixed: bool = False

    @classmethod
    def of(cls, kind: type, elements: Iterable[Value]) -> "Collection":
        return cls(kind, tuple(Part((), TRUE, element) for element in elements), True)


@dataclass(frozen=True, eq=False)
class Range:
    """With no `stop`, it is `itertools.count`. `place` is where the code makes it."""

    start: Number
    stop: Number | None
    step: Number
    place: str = ""


@dataclass(frozen=True, eq=False)
class PerNode:
    """All nodes' values of one variable, by id, as conditions and contracts see it."""

    value: Value


@dataclass(frozen=True, eq=False)
class Builtin:
    """A function whose meaning is given here, and not followed. It gets the context first."""

    meaning: Callable[..., Value]
    is_async: bool = False


@dataclass(frozen=True, eq=False)
class Bound:
    """A function with its first arguments, as a method or a `partial` is."""

    function: Value
    arguments: tuple[Value, ...]
    keywords: tuple[tuple[str, Value], ...] = ()


@dataclass(frozen=True, eq=False)
class Owned:
    """In a variable, a collection or record that nothing else holds. Only that may be changed in place."""

    value: Value


def field_of(record: Record, name: str) -> Value:
    if isinstance(field := record.fields[name], Unfollowable):
        raise Unfollowable(str(field))
    return field


def must_be(kind: type[Kind], value: object) -> Kind:
    """For a value that the interpreter has made itself, and so knows the class of."""
    if not isinstance(value, kind):
        raise Unfollowable(f"a {type(value).__name__} in place of a {kind.__name__}")
    return value


def must_be_a_number(value: Value) -> Number:
    return value if isinstance(value, int) else must_be(z3.ExprRef, value)


def must_be_a_formula(value: Value) -> Term:
    return as_term(must_be_a_number(value))


def items_of(value: Value) -> tuple[Value, ...]:
    """Of what must be a tuple, such as an item of a dict."""
    return must_be(tuple, unnamed(value))


def unnamed(value: Value) -> Value:
    """A named tuple as the tuple that it is."""
    return (
        tuple(value.fields.values()) if isinstance(value, Record) and issubclass(value.kind, tuple) else value
    )


def is_number(value: object) -> "TypeIs[Number]":
    return type(value) in (int, bool) or is_term(value)


def kind_of(value: Value) -> type | None:
    return value.kind if isinstance(value, Collection | Record) else None


def as_term(number: Number) -> Term:
    if is_term(number):
        return number
    return (TRUE if number else FALSE) if type(number) is bool else z3.IntVal(number)


def as_int(number: Number) -> Term:
    term = as_term(number)
    if z3.is_bool(term):
        return if_else(term, z3.IntVal(1), z3.IntVal(0))
    return ID(term) if term.sort() == NODE else term.arg(2) if _is_marked(term) else term


def perhaps_a_flag(where: Term, number: Number) -> Number:
    """An int that Python may hold as True or False, `where` that holds. No other int is ever a bool.

    The mark is a choice between the number and its double negative, so it changes no value, and it stays on
    the term wherever that is stored. Arithmetic takes it off, by way of `as_int`.
    """
    if where.eq(FALSE):
        return number
    negative = -as_int(number)
    return z3.If(where, -negative, as_int(number))


def _is_marked(term: Term) -> bool:
    if not (z3.is_app_of(term, z3.Z3_OP_ITE) and z3.is_app_of(term.arg(1), z3.Z3_OP_UMINUS)):
        return False
    return bool(
        z3.is_app_of(term.arg(1).arg(0), z3.Z3_OP_UMINUS) and term.arg(1).arg(0).arg(0).eq(term.arg(2))
    )


def where_a_flag(value: Value) -> Term:
    """Where it may be True or False."""
    if isinstance(value, Either):
        return any_of(*(all_of(when, where_a_flag(option)) for when, option in value.options))
    if type(value) is bool or z3.is_bool(value):
        return TRUE
    return value.arg(0) if is_term(value) and _is_marked(value) else FALSE


def flagged_like(others: Iterable[Value], number: Number) -> Number:
    """The number, which may be a bool if one of the others may."""
    is_never = all(where_a_flag(other).eq(FALSE) for other in others)
    return number if is_never else perhaps_a_flag(TRUE, number)


def opaque(name: str, *arguments: Number) -> Term:
    """A function of which the solver knows only what it is told."""
    return z3.Function(name, *[INT] * (len(arguments) + 1))(*map(as_int, arguments))


def disowned(value: Value) -> Value:
    return value.value if isinstance(value, Owned) else value


def options(value: Value) -> Sequence[tuple[Term, Value]]:
    return value.options if isinstance(value, Either) else [(TRUE, value)]


def mapped(value: Value, change: Callable[[Term], Term]) -> Value:
    """With each term in it changed. A function's body is not entered."""

    def number(one: Number) -> Number:
        return change(one) if is_term(one) else one

    match value:
        case z3.ExprRef():
            return change(value)
        case tuple():
            return tuple(mapped(item, change) for item in value)
        case Record(kind, fields):
            return Record(kind, {name: mapped(item, change) for name, item in fields.items()})
        case Either(choices):
            return Either(tuple((change(when), mapped(option, change)) for when, option in choices))
        case Collection(_, parts):
            return replace(value, parts=tuple(part.mapped(change) for part in parts))
        case Range(start, stop, step, place):
            return Range(number(start), None if stop is None else number(stop), number(step), place)
        case Bound(function, arguments, keywords):
            named = tuple((name, mapped(item, change)) for name, item in keywords)
            return Bound(mapped(function, change), tuple(mapped(a, change) for a in arguments), named)
        case Owned(held):
            return Owned(mapped(held, change))
    return value


def substituted(value: Value, pairs: Sequence[tuple[Term, Term]]) -> Value:
    return mapped(value, lambda term: z3.substitute(term, *pairs)) if pairs else value


def terms_in(value: Value) -> list[Term]:
    terms: list[Term] = []

    def note(term: Term) -> Term:
        terms.append(term)
        return term

    mapped(value, note)
    return terms


def renamed(part: Part) -> Part:
    """With variables that nothing else has."""
    return part.with_variables([z3.Const(f"{x}y{next(_RENAMINGS)}", x.sort()) for x in part.variables])


def depends_on(value: Value, variable: Term) -> bool:
    return any(mentions(term, variable) for term in terms_in(value))


def shape(value: Value) -> object:
    """Values of one shape merge into one value, and others into an `Either`. A string or float is a shape."""
    match value:
        case _ if is_number(value):
            return int
        case tuple():
            return tuple, len(value)
        case Record():
            return Record, value.kind, *value.fields
        case Collection():
            return Collection, value.kind
        case Bound():
            return Bound, id(value.function), tuple(map(kind_of, value.arguments)), id(value.keywords)
    return (type(value), repr(value)) if type(value) in (str, float) else id(value)


def merged(when: Term, then: Value, otherwise: Value) -> Value:
    """The value that is `then` where the formula holds, and `otherwise` elsewhere. Nothing is lost."""
    if then is otherwise or when.eq(TRUE):
        return then
    if when.eq(FALSE):
        return otherwise
    # If either side has shared its collection, the merged one counts as shared.
    if isinstance(then, Owned) and isinstance(otherwise, Owned):
        return Owned(merged(when, then.value, otherwise.value))
    left, right = (
        _by_shape(disowned(then), disowned(otherwise)),
        _by_shape(disowned(otherwise), disowned(then)),
    )
    joined = []
    for key in {**left, **right}:
        (first, one), (second, other) = left.get(key, (FALSE, None)), right.get(key, (FALSE, None))
        value = _merged_alike(when, one, other) if key in left and key in right else (left | right)[key][1]
        joined.append((if_else(when, first, second), value))
    return Either(tuple(joined)) if len(joined) > 1 else joined[0][1]


def first_that_holds(choices: Sequence[tuple[Term, Value]]) -> Value:
    """The last is taken if no other's formula holds."""
    *earlier, (_, value) = choices
    for when, other in reversed(earlier):
        value = merged(when, other, value)
    return value


def _by_shape(value: Value, other: Value) -> dict[object, tuple[Term, Value]]:
    found = {shape(option): (when, option) for when, option in options(value)}
    # Beside a tuple of any length, () is just one more of those.
    is_beside = any(shape(option) == (Collection, tuple) for _, option in options(other))
    if is_beside and (tuple, 0) in found and (Collection, tuple) not in found:
        found[Collection, tuple] = found.pop((tuple, 0))[0], Collection(tuple, ())
    return found


def _merged_alike(when: Term, then: Value, otherwise: Value) -> Value:
    def both(left: Iterable[Value], right: Iterable[Value]) -> Iterator[Value]:
        return (merged(when, one, other) for one, other in zip(left, right, strict=True))

    if then is otherwise:
        return then
    if is_number(then) and is_number(otherwise):
        return _merged_numbers(when, then, otherwise)
    match then, otherwise:
        case tuple(left), tuple(right):
            return tuple(both(left, right))
        case Record() as one, Record() as other:
            values = both(one.fields.values(), other.fields.values())
            return Record(one.kind, dict(zip(one.fields, values, strict=True)))
        case Bound() as first, Bound() as second:
            return replace(first, arguments=tuple(both(first.arguments, second.arguments)))
        case Collection() as some, Collection() as others:
            return _merged_collections(when, some, others)
    return then  # Any other shape has just one value: that very string or object.


def _merged_numbers(when: Term, then: Number, otherwise: Number) -> Number:
    if type(then) is type(otherwise) and not is_term(then) and then == otherwise:
        return then
    left, right = as_term(then), as_term(otherwise)
    if left.sort() == right.sort() != INT:
        return if_else(when, left, right)
    where = if_else(when, where_a_flag(left), where_a_flag(right))
    return perhaps_a_flag(where, if_else(when, as_int(left), as_int(right)))


def _merged_collections(when: Term, then: Collection, otherwise: Collection) -> Collection:
    if then.is_fixed and otherwise.is_fixed and len(then.parts) == len(otherwise.parts):
        pairs = zip(then.parts, otherwise.parts, strict=True)
        return Collection.of(then.kind, (merged(when, one.element, other.element) for one, other in pairs))
    # A part that both sides have is there in any case, and any other only on its own side.
    common = [part for part in then.parts if part in otherwise.parts]
    own = [
        replace(part, guard=all_of(side, part.guard))
        for side, collection in ((when, then), (negated(when), otherwise))
        for part in collection.parts
        if part not in common
    ]
    if len(set(then.parts)) < len(then.parts) or len(set(otherwise.parts)) < len(otherwise.parts):
        raise Unfollowable("a list that is joined to itself")
    return Collection(then.kind, (*common, *own))


def is_inhabited(parts: Iterable[Part]) -> Term:
    return any_of(*(part.is_inhabited for part in parts))
