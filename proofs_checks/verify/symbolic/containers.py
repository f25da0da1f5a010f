"""Collections of any size: going through them, choosing from them, counting them, and sets and dicts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations, combinations_with_replacement

import z3

from proofs_checks.verify.symbolic.context import Context, Ended
from proofs_checks.verify.symbolic.floats import is_infinite
from proofs_checks.verify.symbolic.keys import as_a_key, is_told_apart, make_set, or_an_equal, without_repeats
from proofs_checks.verify.symbolic.logic import (
    BOOL,
    INT,
    NODE,
    TRUE,
    Term,
    U,
    Unfollowable,
    all_of,
    any_of,
    for_all,
    if_else,
    is_term,
    mentions,
    negated,
)
from proofs_checks.verify.symbolic.magnitudes import LARGEST_LENGTH, require_at_most
from proofs_checks.verify.symbolic.operators import (
    SETS,
    among,
    arithmetic,
    described,
    equal,
    is_real,
    less,
    number,
    on_ints,
)
from proofs_checks.verify.symbolic.totals import Operation
from proofs_checks.verify.symbolic.values import (
    Collection,
    Either,
    Number,
    Part,
    PerNode,
    Range,
    Value,
    as_int,
    first_that_holds,
    is_inhabited,
    is_number,
    items_of,
    kind_of,
    must_be,
    must_be_a_formula,
    options,
    renamed,
    substituted,
    unnamed,
)

Parts = Sequence[Part]


def one(element: Value, guard: Term = TRUE) -> list[Part]:
    return [Part((), guard, element)]


def all_nodes(context: Context, guard: Callable[[Term], Term] = lambda node: TRUE) -> Part:
    node = context.variable(NODE)
    return Part((node,), guard(node), node)


def elements(context: Context, value: Value) -> Collection:
    """What a loop over it gets, as a list."""
    match unnamed(value):
        case Either():
            return must_be(Collection, context.each(value, partial(elements, context)))
        case tuple(items):
            return Collection.of(list, items)
        case Collection(kind, parts) if kind is dict:
            return Collection(list, tuple(replace(part, element=part.key) for part in parts))
        case Collection(_, parts, is_fixed):
            return Collection(list, parts, is_fixed)
        case PerNode(held):
            part = all_nodes(context)
            return Collection(list, (replace(part, element=substituted(held, [(U, part.variables[0])])),))
        case Range(stop=stop) as numbers if stop is not None:
            return _numbers(context, numbers, stop)
        case plain if plain is None or is_number(plain):
            context.crash(f"never loops over {described(plain)}")
    raise Unfollowable(f"a loop over {described(value)}")


def counted(context: Context, value: Value) -> Collection:
    """Its elements, for where Python asks for its length first, as `list` does."""

    def require_a_length(option: Value) -> None:
        if isinstance(option, Range) and option.stop is not None and not is_one_step(option):
            span = as_int(option.stop) - as_int(option.start)
            length = z3.If(as_int(option.step) > 0, span, -span)
            require_at_most(context, length, LARGEST_LENGTH, "has no range that is too long for Python")

    context.each(value, require_a_length)
    return elements(context, value)


def _numbers(context: Context, numbers: Range, stop: Number) -> Collection:
    start, step = numbers.start, numbers.step
    if (short := context.unrolling.short(numbers)) is not None:
        context.unrolling.count(numbers.place, len(short))
        return Collection.of(list, short)
    if is_one_step(numbers):
        context.require(as_int(step) != 0, "has no range of step 0")
        return Collection.of(list, [start])
    if is_term(step) or abs(step) != 1:
        raise Unfollowable("a long range whose step is not 1 or -1")
    x, start, stop = context.variable(INT), as_int(start), as_int(stop)
    return Collection(
        list, (Part((x,), z3.And(start <= x, x < stop) if step > 0 else z3.And(stop < x, x <= start), x),)
    )


def is_one_step(numbers: Range) -> bool:
    if numbers.stop is None:
        return False
    return bool(
        z3.simplify(as_int(numbers.start) + as_int(numbers.step) - as_int(numbers.stop)).eq(z3.IntVal(0))
    )


def contains(context: Context, container: Value, value: Value) -> Term:
    is_hashed = any(kind_of(option) in (dict, *SETS, Collection) for _, option in options(container))
    return among(as_a_key(value) if is_hashed else value, elements(context, container).parts)


def chosen(
    context: Context,
    parts: Parts,
    is_no_worse: Callable[[Value, Value], Term] | None = None,
    is_unique: bool = False,
    name: str = "chosen",
) -> Value:
    """Some element, if there is any; or one that is no worse than any other, as every finite collection has.

    Unless its value `is_unique`, each node and each evaluation may choose differently.
    """
    if not parts:
        raise Ended
    parts = [part.without_multiples() for part in parts]
    if len(parts) == 1 and not parts[0].variables:
        return parts[0].element
    scope = [
        variable
        for variable in context.scope
        if not is_unique or any(part.depends_on(variable) for part in parts)
    ]
    candidates = []
    for part in parts:
        symbols = [context.symbol(name, x.sort(), scope) for x in part.variables]
        candidates.append(part.at(symbols))
        context.origins |= {symbol.decl().name(): candidates[-1].guard for symbol in symbols}
    is_taken = [context.symbol("taken", BOOL, scope) for _ in parts[1:]] + [TRUE]
    taken = [(when, (part.guard, part.element)) for when, part in zip(is_taken, candidates, strict=True)]
    guard, element = items_of(first_that_holds(taken))
    is_an_element = must_be_a_formula(guard)

    # These facts are stated under the guard of some part. So they say nothing where all parts are empty,
    # and elsewhere only that the new symbols name an element, which they are free to do.
    def describe(part: Part) -> list[Part]:
        context.assume(is_an_element)
        if is_no_worse:
            with context.under(is_an_element):
                best = is_no_worse(element, part.element)
            context.assume(best)
        return []

    context.over(parts, describe)
    return element


def extreme(
    context: Context, parts: Parts, is_least: bool, key: Callable[[Value], Value] | None = None
) -> Value:
    def is_no_worse(best: Value, other: Value) -> Term:
        best, other = (ordered(key(side) if key else side) for side in (best, other))
        return less(context, *((best, other) if is_least else (other, best)), or_equal=True)

    # The key is called even where there is nothing to compare.
    keys = context.over(parts, lambda part: one(key(part.element))) if key else parts
    # Python compares each with the best so far, which can be any other. Between like numbers that is safe.
    if len({_nesting(part.element) for part in keys}) > 1 or any(None in _nesting(p.element) for p in keys):
        context.over(
            keys, lambda a: context.over(keys, lambda b: one(less(context, a.element, b.element, True)))
        )
    return chosen(context, parts, is_no_worse, is_unique=key is None)


def _nesting(value: Value) -> tuple[str | None, ...]:
    """Its brackets and numbers as they are written, with None for anything else."""
    if isinstance(items := unnamed(value), tuple):
        return "(", *(sign for item in items for sign in _nesting(item)), ")"
    return ("0" if is_real(value) else None,)


def ordered(value: Value) -> Value:
    """Sets are ordered only in part, so they need have no least one."""
    for _, option in options(value):
        if isinstance(items := unnamed(option), tuple):
            list(map(ordered, items))
        elif not (option is None or is_number(option) or is_infinite(option)):
            raise Unfollowable(f"putting {described(option)} in order")
    return value


def total(context: Context, operation: Operation, parts: Parts) -> Number:
    def as_a_number(part: Part) -> list[Part]:
        return one(as_int(number(context, part.element)))

    totals: list[Number] = []
    for part in context.over(parts, as_a_number):
        term = if_else(part.guard, part.number, z3.IntVal(0))
        context.closed(for_all(part.variables, term == 0))  # It refuses what is out of scope.
        totals.append(
            context.totals.of(operation, part.variables, term, context.scope) if part.variables else term
        )
    return reduce(partial(on_ints, context, "add" if operation == "sum" else "xor"), totals) if totals else 0


def size(context: Context, collection: Collection) -> Number:
    if collection.is_fixed:
        return len(collection.parts)
    return total(context, "sum", [replace(part, element=1) for part in collection.parts])


def _with_a_named_guard(context: Context, part: Part) -> Part:
    """With a new symbol for a guard that has a quantifier, so that the solver meets that only once."""
    if "(exists" not in part.guard.sexpr():
        return part
    variables = [variable for variable in context.scope if mentions(part.guard, variable)] + list(
        part.variables
    )
    # A definition of a new symbol cannot be false.
    guard = context.symbol("has", BOOL, variables)
    context.know(for_all(part.variables, guard == part.guard))
    return replace(part, guard=guard)


def under_key(context: Context, items: Parts, key: Value) -> list[Part]:
    key = as_a_key(key)
    return context.over(items, lambda item: one(item.value, equal(item.key, key)))


def make_dict(context: Context, items: Parts, fold: Callable[[Parts], Value] | None = None) -> Collection:
    """Of the values under one key, `fold` makes one. By default any of them is kept."""
    items = [replace(item, element=(as_a_key(item.key), item.value)) for item in items]
    if fold is None and len(items) == 1 and is_told_apart(items[0], items[0].key):
        return Collection(dict, tuple(items))
    keys = without_repeats(context, [replace(item, element=item.key) for item in items])
    keys = [_with_a_named_guard(context, key) for key in keys] if fold else keys

    def item(key: Part) -> list[Part]:
        return one((key.element, (fold or partial(chosen, context))(under_key(context, items, key.element))))

    return Collection(dict, tuple(context.over(keys, item)))


def first_or(
    context: Context, parts: Parts, take: Callable[[Parts], Value], otherwise: Callable[[], Value]
) -> Value:
    is_there = is_inhabited(parts)
    return context.cases([(is_there, partial(take, parts)), (negated(is_there), otherwise)])


def item_of(context: Context, container: Value, index: Value) -> Value:
    container = unnamed(container)
    if isinstance(container, Collection) and container.kind is dict:
        missing = partial(context.crash, "looks up only keys that are there")
        return first_or(
            context, under_key(context, container.parts, index), partial(chosen, context), missing
        )
    if container is None or is_number(container):
        context.crash(f"never indexes {described(container)}")
    if not (isinstance(container, tuple | Range) or kind_of(container) in (list, tuple, range)):
        raise Unfollowable(f"an index into {described(container)}")
    listed, index, in_range = elements(context, container), number(context, index), "has its index in range"
    if not listed.is_fixed:  # The order is not known, so it may be any element, and another each time.
        if is_term(index) or index not in (0, -1):
            length = as_int(size(context, listed))
            context.require(z3.And(-length <= as_int(index), as_int(index) < length), in_range)
        return first_or(
            context,
            listed.parts,
            partial(chosen, context, name="unordered"),
            partial(context.crash, in_range),
        )
    count = len(listed.parts)
    places = [any_of(equal(index, place), equal(index, place - count)) for place in range(count)]
    context.require(any_of(*places), in_range)
    return context.cases(
        (place, partial(getattr, part, "element")) for place, part in zip(places, listed.parts, strict=True)
    )


def sliced(context: Context, whole: Value, lower: Value, upper: Value, step: Value) -> Value:
    whole = unnamed(whole)
    if whole is None or is_number(whole):
        context.crash(f"never slices {described(whole)}")
    if not (isinstance(whole, tuple) or kind_of(whole) in (list, tuple, range)):
        raise Unfollowable(f"a slice of {described(whole)}")
    listed, kind = elements(context, whole), kind_of(whole) or tuple
    constants = [bound for bound in (lower, upper, step) if bound is None or type(bound) is int]
    is_constant = len(constants) == 3
    if listed.is_fixed and is_constant and step != 0:
        kept = [part.element for part in listed.parts[slice(*constants)]]
        return tuple(kept) if kind is tuple else Collection.of(kind, kept)
    if lower is None and upper is None and is_constant and step in (None, 1, -1):
        return Collection(kind, listed.parts)
    if step is not None:
        raise Unfollowable("a slice with a step, of a sequence whose length is not known")
    length = as_int(size(context, listed))

    def place(bound: Value, default: Term) -> Term:
        if bound is None:
            return default
        index = as_int(number(context, bound))
        return z3.If(
            index < 0, z3.If(index + length < 0, 0, index + length), z3.If(index > length, length, index)
        )

    # The order is not known, so it is any part of the sequence that has the right length.
    start, stop = place(lower, z3.IntVal(0)), place(upper, length)
    parts = context.over(
        listed.parts, lambda part: one(part.element, context.symbol("unordered", BOOL, context.scope))
    )
    context.insist(
        as_int(size(context, Collection(kind, tuple(parts)))) == z3.If(start < stop, stop - start, 0)
    )
    return Collection(kind, tuple(parts))


def combined(context: Context, name: str, left: Value, right: Value) -> Value:
    """A binary operator, by its name in the module `operator`."""
    if isinstance(left, Either) or isinstance(right, Either):
        return context.each(left, lambda a: context.each(right, partial(combined, context, name, a)))
    left, right = unnamed(left), unnamed(right)
    kinds = [
        tuple if isinstance(side, tuple) else None if is_real(side) else kind_of(side)
        for side in (left, right)
    ]
    if name == "add" and kinds in ([tuple, tuple], [list, list]):
        if isinstance(left, tuple) and isinstance(right, tuple):
            return left + right
        return joined(kinds[0] or list, [elements(context, left), elements(context, right)])
    if kinds[0] in SETS and kinds[1] in SETS and name in ("or_", "and_", "sub"):
        return _of_sets(context, name, must_be(Collection, left), must_be(Collection, right))
    if any(kinds):
        raise Unfollowable(f"the operator {name.rstrip('_')} on {described(left)} and {described(right)}")
    return arithmetic(context, name, left, right)


def _of_sets(context: Context, name: str, left: Collection, right: Collection) -> Collection:
    def kept(part: Part) -> list[Part]:
        is_in = among(part.element, right.parts)
        if name == "sub":
            return one(part.element, negated(is_in))
        return one(or_an_equal(part.element, [other.element for other in right.parts]), is_in)

    if name == "or_":
        return make_set(context, left.kind, left.parts + right.parts)
    return Collection(left.kind, tuple(context.over(left.parts, kept)))


def joined(kind: type, collections: Sequence[Collection]) -> Collection:
    parts = tuple(part for collection in collections for part in collection.parts)
    return Collection(kind, parts, all(collection.is_fixed for collection in collections))


def at_most(part: Part, most: int) -> Term:
    """The part has no more elements than this."""
    if not part.variables:
        return TRUE
    copies = [renamed(part) for _ in range(most + 1)]
    differ = (
        any_of(*(x != y for x, y in zip(a.variables, b.variables, strict=True)))
        for a, b in combinations(copies, 2)
    )
    variables = [variable for copy in copies for variable in copy.variables]
    return for_all(variables, negated(all_of(*(copy.guard for copy in copies), *differ)))


def overlap(parts: Parts) -> Term:
    """Some element is there twice."""
    twice = []
    for first, second in combinations_with_replacement(range(len(parts)), 2):
        if first != second or not is_told_apart(parts[first], parts[first].element):
            a, b = renamed(parts[first]), renamed(parts[second])
            differ = any_of(*map(z3.Distinct, a.variables, b.variables)) if first == second else TRUE
            both = Part(a.variables + b.variables, all_of(a.guard, b.guard, differ), None)
            twice.append(both.where(equal(a.element, b.element)))
    return is_inhabited(twice)
