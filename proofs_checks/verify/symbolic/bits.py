"""Single bits of numbers. The solver is told of a bit when the program reads it, and of no other."""

from collections.abc import Callable

import z3

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import Term, any_of, if_else, negated
from proofs_checks.verify.symbolic.values import is_inhabited, opaque, renamed

# A higher power of 2 would take long to work out.
HIGHEST_EXACT_PLACE = 4096

BITWISE: dict[str, Callable[..., Term]] = {"python_and_": z3.And, "python_or_": z3.Or, "python_xor": z3.Xor}


def bit(context: Context, number: Term, place: Term) -> Term:
    """Whether that bit is set. What follows from how the number was made becomes a fact."""
    plain, by_its_parts = _plain(number, place), _by_its_parts(context, number, place)
    if not plain.eq(by_its_parts):
        context.know(z3.Implies(place >= 0, plain == by_its_parts))
    return plain


def _plain(number: Term, place: Term) -> Term:
    if z3.is_int_value(place) and 0 <= place.as_long() <= HIGHEST_EXACT_PLACE:
        return (number / (1 << place.as_long())) % 2 == 1
    return opaque("python_rshift", number, place) % 2 == 1


def _by_its_parts(context: Context, number: Term, place: Term) -> Term:
    """Each case is true of Python's ints, negative ones too, for a place of at least 0."""

    def of(part: Term) -> Term:
        return _by_its_parts(context, part, place)

    if z3.is_int_value(number):
        value = number.as_long()
        if value < 0:
            return negated(of(z3.IntVal(~value)))
        return any_of(*(place == one for one in range(value.bit_length()) if value >> one & 1))
    name, arguments = number.decl().name(), number.children()
    if z3.is_app_of(number, z3.Z3_OP_ITE):
        return if_else(arguments[0], of(arguments[1]), of(arguments[2]))
    if name == "power_of_two":
        return z3.If(arguments[0] >= 0, arguments[0] == place, _plain(number, place))
    if name in BITWISE:
        return BITWISE[name](*map(of, arguments))
    if name in context.inclusive_ors:
        symbol, parts = context.inclusive_ors[name]
        pairs = list(zip(symbol.children(), arguments, strict=True))
        here = (renamed(part).substituted(pairs) for part in parts)
        return is_inhabited(part.where(of(part.number)) for part in here)
    return _plain(number, place)
