"""What is known after a loop over a collection whose turns read what earlier ones wrote.

The loop's *state* is the tuple of those variables. The body has been run once, on any element and from any
state. The order of the elements is unknown, so only two things are said, each of which follows by induction
over the turns in any order. Each is said only if its premise holds from every state.

- If a part of the state changes only in turns of some sort, it has the value that the last such turn gave it.
- If no turn raises some measure of the state, it ends at most as high as it was after any turn. Likewise if
  no turn lowers it.

Together they say that a loop which keeps the best so far ends with the best, and with what goes with it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, cast

import z3

from proofs_checks.verify.symbolic.containers import Parts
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
    options,
    shape,
    substituted,
)

# A state, taken apart: for each shape that a part of it may have, whether it has it, and its number if any.
Slots = tuple[tuple[Term, Term], ...]
# The states before and after one turn. It is the element of each part in `turns`.
Turn = tuple[Slots, Slots]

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
        return ((is_there, as_int(value) if widest.sort() == INT else as_term(value)),)
    inside = [tuple(side.fields.values()) if isinstance(side, Record) else side for side in (widest, value)]
    pairs = zip(*inside, strict=True) if isinstance(inside[0], tuple) else ()
    return (is_there, TRUE), *(slot for pair in pairs for slot in slots_of(pair[0], pair[1], is_there))


def _same(one: tuple[Term, Term], other: tuple[Term, Term]) -> Term:
    return all_of(same(one[0], other[0]), implies(one[0], same(one[1], other[1])))


def _in_every(parts: Parts, holds: Callable[[Value], Term]) -> Term:
    return all_of(*(for_all(part.variables, implies(part.guard, holds(part.element))) for part in parts))


def _is_assigned(new: Term, old: Term) -> Term:
    """Any formula would be sound here. That of the `if` around the assignment is the useful one."""
    if z3.is_app_of(new, z3.Z3_OP_ITE):
        return if_else(new.arg(0), _is_assigned(new.arg(1), old), _is_assigned(new.arg(2), old))
    return FALSE if new.eq(old) else new != old if z3.is_bool(new) else TRUE


def _is_always(context: Context, turns: Parts, holds: Callable[[Turn], Term]) -> bool:
    """Whatever the element and the state are. False if the solver cannot tell."""
    return not any(context.is_possible(all_of(turn.guard, negated(holds(turn.element)))) for turn in turns)


def sorts_of_turn(context: Context, turns: Parts) -> dict[int, list[int]]:
    """By a slot whose assignment marks a sort of turn, all slots that change only in those turns."""
    slots, sorts = turns[0].element[0], dict[int, list[int]]()
    # A number's assignment says more than a flag's, which is seen only if the flag flips.
    for marker in sorted(range(len(slots)), key=lambda slot: z3.is_bool(slots[slot][1])):
        if z3.is_bool(slots[marker][1]) and any(marker in covered for covered in sorts.values()):
            continue
        covered = [
            s for s in range(len(slots)) if _is_always(context, turns, partial(_changes_only_with, s, marker))
        ]
        if covered not in sorts.values():
            sorts[marker] = covered
    return sorts


def describe_as_an_earlier_turn_left_it(
    context: Context,
    state: Slots,
    first: Slots,
    turns: Parts,
    sorts: Mapping[int, Sequence[int]],
    is_the_last: bool,
) -> None:
    for marker, covered in sorts.items():
        marked = [
            Part(t.variables, all_of(t.guard, _is_marked(t.element, marker)), t.element[1]) for t in turns
        ]
        marked = [turn for turn in marked if not turn.guard.eq(FALSE)]
        # The last state has had all of those turns before it. One in the middle may have had none.
        has_had_one = context.symbol("had", BOOL, context.scope)
        latest = [_with_symbols(context, turn) for turn in marked]
        is_left_by_one = (
            all_of(one.guard, *(_same(state[s], one.element[s]) for s in covered)) for one in latest
        )
        context.insist(
            z3.If(has_had_one, any_of(*is_left_by_one), all_of(*(_same(state[s], first[s]) for s in covered)))
        )
        if is_the_last:
            context.insist(implies(is_inhabited(marked), has_had_one))


def _with_symbols(context: Context, turn: Part) -> Part:
    """For the one element that we mean."""
    symbols = [(x, context.symbol("latest", x.sort(), context.scope)) for x in turn.variables]
    return cast(Part, substituted(turn, symbols))


def _is_marked(turn: Turn, slot: int) -> Term:
    (was_there, old), (is_there, new) = turn[0][slot], turn[1][slot]
    return any_of(negated(same(was_there, is_there)), all_of(is_there, _is_assigned(new, old)))


def _changes_only_with(slot: int, marker: int, turn: Turn) -> Term:
    return any_of(_is_marked(turn, marker), _same(turn[0][slot], turn[1][slot]))


def describe_the_extremes(context: Context, last: Slots, first: Slots, turns: Parts) -> None:
    for measure in _measures(context, turns):
        for is_falling in (True, False):
            _describe_the_best(
                context, partial(_is_no_worse, context, measure, is_falling), last, first, turns
            )


def _describe_the_best(
    context: Context, is_no_worse: Callable[[Slots, Slots], Term], last: Slots, first: Slots, turns: Parts
) -> None:
    if _is_always(context, turns, lambda turn: is_no_worse(turn[1], turn[0])):
        context.insist(is_no_worse(last, first))
        context.insist(
            _in_every(turns, lambda turn: all_of(is_no_worse(last, turn[1]), is_no_worse(turn[0], first)))
        )


def _is_no_worse(context: Context, measure: Measure, is_falling: bool, one: Slots, other: Slots) -> Term:
    """The induction needs only that this is transitive, and true of equal states."""

    def measured(state: Slots) -> tuple[Term, ...]:
        filled = [(hole, term) for hole, (_, term) in zip(measure.holes, state, strict=True)]
        return tuple(z3.substitute(number, *filled) for number in measure.numbers)

    has, other_has = (all_of(*(state[slot][0] for slot in measure.needed)) for state in (one, other))
    low, high = (one, other) if is_falling else (other, one)
    return implies(other_has, all_of(has, less(context, measured(low), measured(high), or_equal=True)))


def _measures(context: Context, turns: Parts) -> Iterator[Measure]:
    """What the body compares and depends on the state alone, one by one and together, as for a tuple."""
    before = turns[0].element[0]
    holes = [context.variable(term.sort()) for _, term in before]
    numbered = [slot for slot, (_, term) in enumerate(before) if not z3.is_bool(term)]
    emptied = [(before[slot][1], holes[slot]) for slot in numbered]
    formulas = [turns[0].guard, *(part for slot in turns[0].element[1] for part in slot)]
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
        for needed in dict.fromkeys(tuple(s for s in slots if not before[s][0].eq(TRUE)) for slots in sets):
            yield Measure(holes, tuple(number for _, number in group), needed)
