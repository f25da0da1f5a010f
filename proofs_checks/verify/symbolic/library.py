"""The built-in functions, and the methods of numbers and collections, that can be followed."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce

import z3

from proofs_checks.verify.symbolic import floats
from proofs_checks.verify.symbolic.containers import (
    Parts,
    chosen,
    combined,
    counted,
    elements,
    extreme,
    first_or,
    joined,
    make_dict,
    one,
    overlap,
    size,
    total,
    under_key,
)
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.keys import any_like, as_a_key, leaves, make_set, or_an_equal
from proofs_checks.verify.symbolic.logic import Term, U, Unfollowable, if_else, is_term, negated
from proofs_checks.verify.symbolic.magnitudes import MODEST, require_within
from proofs_checks.verify.symbolic.operators import (
    SETS,
    among,
    arithmetic,
    bit_length,
    described,
    equal,
    included,
    less,
    number,
    on_ints,
    truth,
)
from proofs_checks.verify.symbolic.slips import require_no_collection
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Builtin,
    Collection,
    Either,
    Number,
    Part,
    PerNode,
    Range,
    Record,
    Value,
    as_int,
    flagged_like,
    is_inhabited,
    is_number,
    items_of,
    kind_of,
    merged,
    opaque,
    options,
    unnamed,
)
from reference.model.randomness import WORD_MASK, splitmix

# A `Generator` runs code as it goes. Here that code runs at once, so whatever takes one must too.
ITERATORS = Iterator, Generator
# Sorting k unknown numbers exactly takes k² nested choices.
LONGEST_SORTED = 3


def _transformed(context: Context, items: Value, change: Callable[[Value], Value]) -> Collection:
    listed = elements(context, items)
    return replace(listed, parts=tuple(context.over(listed.parts, lambda part: one(change(part.element)))))


def _length(context: Context, items: Value, /) -> Value:
    if kind_of(items) in ITERATORS:
        context.crash("never asks for the length of an iterator")
    return size(context, counted(context, items))


def tested(context: Context, value: Value, is_quantified: bool = False) -> Term:
    """Its truth, where the code asks for that. If it `is_quantified`, `all` or `any` does."""
    if context.is_in_a_condition:
        require_no_collection(value, is_quantified)
    return truth(value)


def _some_is(wanted: bool, context: Context, items: Value, /) -> Term:
    def of_that_truth(part: Part) -> Part:
        holds = tested(context, part.element, is_quantified=True)
        return part.where(holds if wanted else negated(holds))

    return is_inhabited(map(of_that_truth, elements(context, items).parts))


def _sum(context: Context, items: Value, /, start: Value = 0) -> Value:
    added, first = total(context, "sum", elements(context, items).parts), number(context, start)
    return flagged_like([first], on_ints(context, "add", added, first))  # With no items it is `start`.


def _extreme(
    is_least: bool, context: Context, *items: Value, key: Value = None, default: Value = UNSET
) -> Value:
    if not items or (len(items) > 1 and default is not UNSET):
        context.crash("calls min and max rightly")
    listed = elements(context, items if len(items) > 1 else items[0])
    rank = None if key is None else partial(context.call, key)

    def better(best: Value, other: Value) -> Value:
        first, second = (rank(side) if rank else side for side in (best, other))
        return merged(less(context, *((second, first) if is_least else (first, second))), other, best)

    if listed.is_fixed and listed.parts:
        best = reduce(better, (part.element for part in listed.parts))
        if rank:  # It is called even where there is nothing to compare.
            rank(best)
        return best
    take = partial(extreme, context, is_least=is_least, key=rank)
    return first_or(context, listed.parts, take, partial(_default, context, default))


def _default(context: Context, default: Value) -> Value:
    return context.crash("takes no element of an empty collection") if default is UNSET else default


def _next(context: Context, items: Value, default: Value = UNSET, /) -> Value:
    if not (isinstance(items, Collection) and items.kind in ITERATORS):
        raise Unfollowable(f"`next` on {described(items)}")
    if items.is_fixed and items.parts:
        return items.parts[0].element
    return first_or(context, items.parts, partial(chosen, context), partial(_default, context, default))


def _sorted(context: Context, items: Value, /, *, key: Value = None, reverse: Value = False) -> Value:
    """Unless there are only a few, the order is forgotten, so that a proof holds for any."""
    listed, is_reversed = counted(context, items), truth(number(context, reverse))
    require_within(context, number(context, reverse), int(MODEST) - 1, "gives `reverse` a flag")
    keys = _transformed(context, listed, lambda item: item if key is None else context.call(key, item))
    pattern = any_like(context, [part.element for part in keys.parts] or [0])
    if pattern is None or not all(map(is_number, leaves(pattern.element))):
        raise Unfollowable("sorting by anything but numbers, or tuples of one length")
    if not listed.is_fixed or len(listed.parts) > LONGEST_SORTED:
        return replace(listed, is_fixed=False)
    pairs: list[tuple[Value, ...]] = [
        (rank.element, part.element) for rank, part in zip(keys.parts, listed.parts, strict=True)
    ]
    for end in reversed(range(len(pairs))):
        for place in range(end):
            first, second = pairs[place : place + 2]
            swaps = if_else(
                is_reversed, less(context, first[0], second[0]), less(context, second[0], first[0])
            )
            pairs[place : place + 2] = map(
                items_of, items_of(merged(swaps, (second, first), (first, second)))
            )
    return Collection.of(list, (element for _, element in pairs))


def _tuple(context: Context, items: Value = (), /) -> Value:
    listed = counted(context, items)
    return tuple(part.element for part in listed.parts) if listed.is_fixed else replace(listed, kind=tuple)


def _set(kind: type, context: Context, items: Value = (), /) -> Collection:
    return make_set(context, kind, elements(context, items).parts)


def _dict(context: Context, items: Value = (), /) -> Value:
    if isinstance(items, Either):
        return context.each(items, partial(_dict, context))
    if kind_of(items) is dict:
        return items
    pairs = _transformed(context, items, unnamed).parts
    if not all(isinstance(part.element, tuple) and len(part.element) == 2 for part in pairs):
        raise Unfollowable("a dict of what are not pairs")
    return make_dict(context, pairs)


def _range(context: Context, first: Value, stop: Value = UNSET, step: Value = 1, /) -> Value:
    start, end = (0, first) if stop is UNSET else (first, stop)
    numbers = Range(_int(context, start), _int(context, end), _int(context, step), context.place)
    context.require(negated(equal(numbers.step, 0)), "has no range of step 0")
    return numbers


def _count(context: Context, start: Value = 0, step: Value = 1) -> Value:
    return Range(_int(context, start), None, _int(context, step))


def at_once(context: Context, items: Value, is_counted: bool = True) -> Collection:
    """The elements, for what would go through them while other code runs."""
    if any(kind_of(option) is Generator for _, option in options(items)):
        raise Unfollowable("a generator that is not used up at once; a list would do")
    return (counted if is_counted else elements)(context, items)


def _map(context: Context, function: Value, items: Value, /) -> Value:
    return replace(_transformed(context, items, partial(context.call, function)), kind=Generator)


def _filter(context: Context, function: Value, items: Value, /) -> Value:
    def kept(part: Part) -> list[Part]:
        test = part.element if function is None else context.call(function, part.element)
        return one(part.element, tested(context, test))

    return Collection(Generator, tuple(context.over(elements(context, items).parts, kept)))


def _in_order(context: Context, items: Value) -> list[Value]:
    listed = at_once(context, items)
    if not listed.is_fixed:
        raise Unfollowable("the places in a collection of unknown length or order")
    return [part.element for part in listed.parts]


def _enumerate(context: Context, items: Value, /) -> Value:
    if isinstance(items, PerNode):
        return replace(elements(context, PerNode((U, items.value))), kind=Iterator)
    return Collection.of(Iterator, enumerate(_in_order(context, items)))


def _zip(context: Context, *sources: Value, strict: Value = False) -> Value:
    columns = [_in_order(context, source) for source in sources]
    if len(set(map(len, columns))) > 1:
        context.require(negated(truth(strict)), "zips equal lengths")
    return Collection.of(Iterator, zip(*columns, strict=False))


def _int(context: Context, value: Value, /) -> Number:
    value = number(context, value)
    return as_int(value) if is_term(value) else int(value)


def _whole(function: Callable[[float | Fraction], int], context: Context, value: Value, /) -> Value:
    """`int`, `round`, `math.ceil` or `math.floor`."""

    def of(option: Value) -> Value:
        if type(option) is Fraction or (type(option) is float and math.isfinite(option)):
            return function(option)
        if isinstance(option, Record) and option.kind is Fraction and function is math.ceil:
            return option.fields["its ceiling"]
        return (
            floats.function_of(function.__name__, option)
            if kind_of(option) is float
            else _int(context, option)
        )

    return context.each(value, of)


def _float(context: Context, value: Value, /) -> Value:
    if type(value) is str and value.lower().lstrip("+-") in ("inf", "infinity"):
        return float(value)
    return context.each(
        value, lambda x: x if floats.is_a_float(x) else floats.computed(context, "float", number(context, x))
    )


def _of_a_whole_number(name: str, least: int, context: Context, value: Value, /) -> Value:
    value = number(context, value)
    context.require(less(context, least, value, or_equal=True), f"gives {name} a number of at least {least}")
    return floats.computed(context, name, value)


def _is_infinite(context: Context, value: Value, /) -> Value:
    def of(option: Value) -> bool:
        floats.require_room_for(context, option if floats.is_a_float(option) else number(context, option))
        return floats.is_infinite(option)

    return context.each(value, of)


def _absolute(context: Context, value: Value, /) -> Value:
    return merged(less(context, value, 0), arithmetic(context, "sub", 0, value), _int(context, value))


def _of_a_constant(function: type[str | Fraction], context: Context, value: Value, /) -> Value:
    """Enough for the palette's size."""
    if isinstance(value, int | float | Fraction) and type(value) is not bool:
        return function(value)
    if type(value) is str and value.replace(".", "", 1).isdecimal():
        return function(value)
    raise Unfollowable(f"`{function.__name__}` of {described(value)}")


def _splitmix(context: Context, state: Value, index: Value) -> Value:
    word = opaque("splitmix", number(context, state), number(context, index))
    context.know(z3.And(word >= 0, word <= WORD_MASK), word)
    return word


_MEANINGS: dict[object, Callable[..., Value]] = {
    abs: _absolute,
    all: lambda context, items, /: negated(_some_is(False, context, items)),
    any: partial(_some_is, True),
    bool: lambda context, value=False, /: tested(context, value),
    dict: _dict,
    divmod: lambda context, a, b, /: tuple(arithmetic(context, name, a, b) for name in ("floordiv", "mod")),
    enumerate: _enumerate,
    filter: _filter,
    frozenset: partial(_set, frozenset),
    float: _float,
    iter: lambda context, items, /: replace(at_once(context, items), kind=Iterator),
    len: _length,
    list: lambda context, items=(), /: counted(context, items),
    map: _map,
    max: partial(_extreme, False),
    min: partial(_extreme, True),
    next: _next,
    range: _range,
    set: partial(_set, set),
    sorted: _sorted,
    sum: _sum,
    tuple: _tuple,
    zip: _zip,
    itertools.count: _count,
    splitmix: _splitmix,
    **{function: partial(_of_a_constant, function) for function in (str, Fraction)},
    **{function: partial(_whole, function) for function in (int, round, math.ceil, math.floor)},
    **{function: partial(_of_a_whole_number, function.__name__, 1) for function in (math.log, math.log2)},
    math.sqrt: partial(_of_a_whole_number, "sqrt", 0),
    math.isinf: _is_infinite,
}
FUNCTIONS = {function: Builtin(meaning) for function, meaning in _MEANINGS.items()}

# These keep no reference to the collection that they are given.
COPYING = {all, any, bool, dict, frozenset, len, list, max, min, set, sorted, sum, tuple}


def _get(context: Context, mapping: Collection, key: Value, default: Value = None, /) -> Value:
    return first_or(
        context, under_key(context, mapping.parts, key), partial(chosen, context), lambda: default
    )


def _view(pick: Callable[[Part], Value], context: Context, mapping: Collection, /) -> Value:
    return Collection(Collection, tuple(replace(part, element=pick(part)) for part in mapping.parts))


def _set_operation(name: str, context: Context, left: Collection, items: Value, /) -> Value:
    return combined(context, name, left, _set(set, context, items))


_OF_DICTS = {
    "get": Builtin(_get),
    "items": Builtin(partial(_view, lambda item: item.element)),
    "keys": Builtin(partial(_view, lambda item: item.key)),
    "values": Builtin(partial(_view, lambda item: item.value)),
}
_OF_SETS = {
    "union": Builtin(partial(_set_operation, "or_")),
    "intersection": Builtin(partial(_set_operation, "and_")),
    "difference": Builtin(partial(_set_operation, "sub")),
    "isdisjoint": Builtin(
        lambda context, left, items, /: negated(truth(_set_operation("and_", context, left, items)))
    ),
    "issubset": Builtin(lambda context, left, items, /: included(left, _set(set, context, items))),
}
_OF_SEQUENCES = {
    "count": Builtin(
        lambda context, items, x, /: _sum(context, _transformed(context, items, partial(equal, x)))
    ),
}
METHODS: dict[type, dict[str, Builtin]] = {
    int: {"bit_length": Builtin(bit_length)},
    dict: _OF_DICTS,
    set: _OF_SETS,
    frozenset: _OF_SETS,
    list: _OF_SEQUENCES,
    tuple: _OF_SEQUENCES,
    range: _OF_SEQUENCES,
}


def method_of(value: Value, name: str) -> Builtin | None:
    kind = value.kind if isinstance(value, Collection) else type(value)
    return METHODS.get(int if is_number(value) else kind, {}).get(name)


# The changes in place that can be followed, by the kind of collection. Those that add many take a collection.
ADDS_ONE, ADDS_MANY = {"append": list, "add": set}, {"extend": list, "update": set}
REMOVES = "discard", "remove", "difference_update"


def grown(context: Context, collection: Collection, more: Collection) -> Collection:
    """A dict gets items. Of several under one key, any may be the one that stays."""
    if collection.kind is list:
        return joined(list, [collection, more])
    if collection.kind in SETS:
        return make_set(context, collection.kind, collection.parts + more.parts)
    added = make_dict(context, more.parts)
    keys: Parts = elements(context, added).parts

    def kept(item: Part) -> list[Part]:
        return one(item.element, negated(among(item.key, tuple(keys))))

    # A key that was there stays, and only its value is new.
    old = [item.key for item in collection.parts]
    new = (replace(i, element=(or_an_equal(i.key, old), i.value)) for i in added.parts)
    return Collection(dict, (*context.over(collection.parts, kept), *new))


def shrunk(context: Context, collection: Collection, fewer: Parts, must_be_there: bool) -> Collection:
    """A list loses only the first of equal elements, so it must have no two."""
    if collection.kind is list:
        context.require(negated(overlap(collection.parts)), "removes only from a list with no element twice")
    else:
        fewer = [replace(part, element=as_a_key(part.element)) for part in fewer]

    def require_it(part: Part) -> list[Part]:
        context.require(among(part.element, collection.parts), "removes only what is there")
        return []

    if must_be_there:
        context.over(fewer, require_it)
        context.require(negated(overlap(fewer)), "removes nothing twice")
    kept = context.over(
        collection.parts, lambda part: one(part.element, negated(among(part.element, tuple(fewer))))
    )
    return Collection(collection.kind, tuple(kept))
