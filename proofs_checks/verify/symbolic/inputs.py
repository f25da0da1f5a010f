"""The type of a node's input, read off the values that a strategy drew: as any such value, and in words."""

from collections.abc import Sequence
from typing import NamedTuple

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import BOOL, INT, TRUE, Term, U, Unfollowable
from proofs_checks.verify.symbolic.values import Collection, Part, Value, first_that_holds, flagged_like

# A list is known to have at most so many of the entries that all drawn ones had. Each makes a proof longer.
MOST_CERTAIN_ENTRIES = 3

_TUPLES = {2: "pair", 3: "triple"}


class AnyInput(NamedTuple):
    """`value` stands for every input of the type, which is called `one`, and in the plural `many`."""

    value: Value
    one: str
    many: str


def any_input_like(context: Context, samples: Sequence[object], places: tuple[Term, ...] = ()) -> AnyInput:
    """Only the samples' types count, never their numbers. `places` are the indices of the lists around it."""
    for sample in samples:
        if not (sample is None or isinstance(sample, int | tuple)):
            what = {str: "a string", float: "a float"}.get(type(sample), "a dict")
            raise Unfollowable(f"node.input, as it may hold {what}")
    numbers = [sample for sample in samples if isinstance(sample, int)]
    tuples = [sample for sample in samples if isinstance(sample, tuple)]
    kinds = [AnyInput(None, "None", "Nones")] if None in samples else []
    if numbers and all(type(number) is bool for number in numbers):
        kinds.append(AnyInput(context.symbol("input", BOOL, [U, *places]), "a bool", "bools"))
    elif numbers:
        number = flagged_like(numbers, context.symbol("input", INT, [U, *places]))
        kinds.append(AnyInput(number, "a whole number", "whole numbers"))
    if len(set(map(len, tuples))) > 1:
        kinds.append(_any_list(context, tuples, places))
    elif tuples:
        kinds.append(_any_tuple(context, tuples, places))
    return AnyInput(
        first_that_holds([(context.symbol("input", BOOL, [U, *places]), kind.value) for kind in kinds]),
        " or ".join(kind.one for kind in kinds),
        " or ".join(kind.many for kind in kinds),
    )


def _any_tuple(context: Context, samples: Sequence[tuple[object, ...]], places: tuple[Term, ...]) -> AnyInput:
    entries = [any_input_like(context, column, places) for column in zip(*samples, strict=True)]
    if len(entries) > 1 and len({entry.many for entry in entries}) == 1:
        count = "" if len(entries) in _TUPLES else f"{len(entries)} "
        contents = count + _grouped(entries[0].many)
    else:
        contents = " and ".join(_grouped(entry.one) for entry in entries) or "nothing"
    noun = _TUPLES.get(len(entries), "tuple")
    return AnyInput(
        tuple(entry.value for entry in entries), f"a {noun} of {contents}", f"{noun}s of {contents}"
    )


def _any_list(context: Context, samples: Sequence[tuple[object, ...]], places: tuple[Term, ...]) -> AnyInput:
    """A strategy may give longer ones than any that were drawn, so only short lengths are ruled out."""
    entries = [entry for sample in samples for entry in sample]
    shortest = min(MOST_CERTAIN_ENTRIES, *map(len, samples))
    certain = [Part((), TRUE, any_input_like(context, entries, places).value) for _ in range(shortest)]
    index = context.variable(INT)
    entry = any_input_like(context, entries, (*places, index))
    further = Part((index,), context.symbol("input_has", BOOL, [U, *places, index]), entry.value)
    contents = f"of {_grouped(entry.many)} of any length" + (f" from {shortest} on" if shortest else "")
    return AnyInput(Collection(tuple, (*certain, further)), f"a list {contents}", f"lists {contents}")


def _grouped(words: str) -> str:
    return f"({words})" if " or " in words or " of " in words else words
