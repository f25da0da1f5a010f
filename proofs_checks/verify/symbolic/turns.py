"""What is known after a loop over a collection whose turns read what earlier ones wrote.

The loop's *state* is the tuple of those variables. The body has been run once, on any element and from any
state. The order of the elements is unknown, so only two things are said, each of which follows by induction
over the turns in any order. Each is said only if its premise holds from every state.

- Variables that change only in the turns that assign one of them are as the last such turn left them.
- If no turn raises some measure of the state, it ends at most as high as it was after any turn. Likewise if
  no turn lowers it.

Take `if weight(v) < best: best, at = weight(v), v`. By the first, `best` and `at` are the weight and the id
of one neighbour, or else as they began. By the second, no neighbour's weight is below `best`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import z3

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    all_of,
    any_of,
    for_all,
    if_else,
    implies,
    mentions,
    negated,
    same,
    subterms,
)
from proofs_checks.verify.symbolic.operators import is_a_name, less
from proofs_checks.verify.symbolic.values import (
    Either,
    Part,
    Record,
    Value,
    as_int,
    as_term,
    disowned,
    is_inhabited,
    is_number,
    must_be_a_number,
    options,
    shape,
)


class Slot(NamedTuple):
    """One shape that a part of the state may have: whether it `is_there`, and its number, or else TRUE."""

    is_there: Term
    number: Term


# A state, taken apart. A variable that holds None or a number has one slot for each.
Slots = tuple[Slot, ...]


class Turn(NamedTuple):
    """One way through the body. It is taken for the elements, named by `variables`, that meet the `guard`."""

    variables: tuple[Term, ...]
    guard: Term
    before: Slots
    after: Slots


# By a slot, all those that change only in the turns which assign it. They are its *companions*.
Companions = Mapping[int, Sequence[int]]

_ORDERS = z3.Z3_OP_LT, z3.Z3_OP_LE, z3.Z3_OP_GT, z3.Z3_OP_GE


class Measure(NamedTuple):
    """`numbers` are compared like a tuple, and are terms in the `holes`, one for each slot.

    A state that lacks one of the `needed` slots, as None or infinity does, counts as the worst.
    """

    holes: Sequence[Term]
    numbers: tuple[Term, ...]
    needed: tuple[int, ...]


def is_plain(value: Value) -> bool:
    """Whether it can be part of a state."""
    match disowned(value):
        case Either(choices):
            return all(is_plain(option) for _, option in choices)
        case tuple(items):
            return all(map(is_plain, items))
        case Record(_, fields):
            return all(map(is_plain, fields.values()))
        case other:
            return is_number(other) or is_a_name(other) or type(other) is float


def slots_of(widest: Value, value: Value, is_there: Term = TRUE) -> Slots:
    """`widest` has every shape that the value may have, and says which slots there are."""
    widest, value = disowned(widest), disowned(value)
    if isinstance(widest, Either):
        slots: Slots = ()
        for _, wanted in widest.options:
            alike = (choice for choice in options(value) if shape(choice[1]) == shape(wanted))
            when, option = next(alike, (FALSE, wanted))
            slots += slots_of(wanted, option, all_of(is_there, when))
        return slots
    if is_number(widest):
        number = must_be_a_number(value)
        return (Slot(is_there, as_int(number) if as_term(widest).sort() == INT else as_term(number)),)
    pairs = zip(_inside(widest), _inside(value), strict=True)
    return Slot(is_there, TRUE), *(slot for wide, own in pairs for slot in slots_of(wide, own, is_there))


def _inside(value: Value) -> tuple[Value, ...]:
    return (
        tuple(value.fields.values())
        if isinstance(value, Record)
        else value
        if isinstance(value, tuple)
        else ()
    )


def _same(one: Slot, other: Slot) -> Term:
    return all_of(same(one.is_there, other.is_there), implies(one.is_there, same(one.number, other.number)))


def _is_assigned(new: Term, old: Term) -> Term:
    """Any formula would be sound here. That of the `if` around the assignment is the useful one."""
    if z3.is_app_of(new, z3.Z3_OP_ITE):
        return if_else(new.arg(0), _is_assigned(new.arg(1), old), _is_assigned(new.arg(2), old))
    return FALSE if new.eq(old) else new != old if z3.is_bool(new) else TRUE


def _is_always(context: Context, turns: Sequence[Turn], holds: Callable[[Turn], Term]) -> bool:
    """Whatever the element and the state are. False if the solver cannot tell."""
    return not any(context.is_possible(all_of(turn.guard, negated(holds(turn)))) for turn in turns)


def companions_in(context: Context, turns: Sequence[Turn]) -> Companions:
    slots, found = turns[0].before, dict[int, list[int]]()
    # A number's assignment says more than a flag's, which is seen only if the flag flips.
    for slot in sorted(range(len(slots)), key=lambda slot: z3.is_bool(slots[slot].number)):
        if z3.is_bool(slots[slot].number) and any(slot in companions for companions in found.values()):
            continue
        companions = [
            other
            for other in range(len(slots))
            if _is_always(context, turns, partial(_changes_only_with, other, slot))
        ]
        if companions not in found.values():
            found[slot] = companions
    return found


def describe_as_an_earlier_turn_left_it(
    context: Context,
    state: Slots,
    first: Slots,
    turns: Sequence[Turn],
    companions: Companions,
    is_the_last: bool,
) -> None:
    for slot, together in companions.items():
        assigning = [turn._replace(guard=all_of(turn.guard, _assigns(turn, slot))) for turn in turns]
        assigning = [turn for turn in assigning if not turn.guard.eq(FALSE)]
        # The last state has had all of those turns before it. One in the middle may have had none.
        has_had_one = context.symbol("had", BOOL, context.scope)
        is_left_by_one = any_of(*(_is_left_by(context, turn, state, together) for turn in assigning))
        is_as_at_first = all_of(*(_same(state[other], first[other]) for other in together))
        context.insist(z3.If(has_had_one, is_left_by_one, is_as_at_first))
        if is_the_last:
            has_one = is_inhabited(Part(turn.variables, turn.guard, None) for turn in assigning)
            context.insist(implies(has_one, has_had_one))


def _is_left_by(context: Context, turn: Turn, state: Slots, slots: Sequence[int]) -> Term:
    """New symbols name the element of that turn."""
    symbols = [(x, context.symbol("latest", x.sort(), context.scope)) for x in turn.variables]

    def there(term: Term) -> Term:
        return z3.substitute(term, *symbols) if symbols else term

    return all_of(there(turn.guard), *(_same(state[s], Slot(*map(there, turn.after[s]))) for s in slots))


def _assigns(turn: Turn, slot: int) -> Term:
    (was_there, old), (is_there, new) = turn.before[slot], turn.after[slot]
    return any_of(negated(same(was_there, is_there)), all_of(is_there, _is_assigned(new, old)))


def _changes_only_with(slot: int, other: int, turn: Turn) -> Term:
    return any_of(_assigns(turn, other), _same(turn.before[slot], turn.after[slot]))


def describe_the_extremes(context: Context, last: Slots, first: Slots, turns: Sequence[Turn]) -> None:
    for measure in _measures(context, turns):
        for is_falling in (True, False):
            _describe_the_best(
                context, partial(_is_no_worse, context, measure, is_falling), last, first, turns
            )


def _describe_the_best(
    context: Context,
    is_no_worse: Callable[[Slots, Slots], Term],
    last: Slots,
    first: Slots,
    turns: Sequence[Turn],
) -> None:
    def lies_between(turn: Turn) -> Term:
        holds = all_of(is_no_worse(last, turn.after), is_no_worse(turn.before, first))
        return for_all(turn.variables, implies(turn.guard, holds))

    if _is_always(context, turns, lambda turn: is_no_worse(turn.after, turn.before)):
        context.insist(is_no_worse(last, first))
        context.insist(all_of(*map(lies_between, turns)))


def _is_no_worse(context: Context, measure: Measure, is_falling: bool, one: Slots, other: Slots) -> Term:
    """The induction needs only that this is transitive, and true of equal states."""

    def measured(state: Slots) -> tuple[Term, ...]:
        filled = [(hole, term) for hole, (_, term) in zip(measure.holes, state, strict=True)]
        return tuple(z3.substitute(number, *filled) for number in measure.numbers)

    has, other_has = (all_of(*(state[slot].is_there for slot in measure.needed)) for state in (one, other))
    low, high = (one, other) if is_falling else (other, one)
    return implies(other_has, all_of(has, less(context, measured(low), measured(high), or_equal=True)))


def _measures(context: Context, turns: Sequence[Turn]) -> Iterator[Measure]:
    """What the body compares and depends on the state alone, one by one and together, as for a tuple."""
    before = turns[0].before
    holes = [context.variable(term.sort()) for _, term in before]
    numbered = [slot for slot, (_, term) in enumerate(before) if not z3.is_bool(term)]
    emptied = [(before[slot].number, holes[slot]) for slot in numbered]
    formulas = [turns[0].guard, *(part for slot in turns[0].after for part in slot)]
    found: dict[int, tuple[int, Term]] = {}
    for comparison in (t for t in subterms(formulas) if any(z3.is_app_of(t, order) for order in _ORDERS)):
        for side in comparison.children() if emptied else ():
            number = z3.substitute(side, *emptied)
            used = [slot for slot in numbered if mentions(number, holes[slot])]
            is_of_the_element = any(mentions(number, variable) for variable in turns[0].variables)
            if len(used) == 1 and not is_of_the_element and "(:var" not in number.sexpr():
                found[number.get_id()] = used[0], number
    ordered = sorted(found.values(), key=lambda pair: pair[0])
    for group in (*([pair] for pair in ordered), *([ordered] if len(ordered) > 1 else [])):
        # One variable's None may stand for another's too, as in `best is None or weight < lightest`.
        own = [slot for slot, _ in group]
        sets = (own, numbered)
        for needed in dict.fromkeys(
            tuple(s for s in slots if not before[s].is_there.eq(TRUE)) for slots in sets
        ):
            yield Measure(holes, tuple(number for _, number in group), needed)
