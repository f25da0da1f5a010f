"""Python's truth, comparisons and arithmetic on symbolic values. What is not here cannot be followed."""

import operator
from collections.abc import Callable, Generator
from enum import Enum
from fractions import Fraction
from functools import partial, reduce

import z3

from proofs_checks.verify.symbolic import floats
from proofs_checks.verify.symbolic.bits import BITWISE, bit
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import (
    FALSE,
    ID,
    INT,
    NODE,
    NODE_OF,
    TRUE,
    N,
    Term,
    Unfollowable,
    all_of,
    any_of,
    for_all,
    if_else,
    implies,
    is_term,
    negated,
    same,
)
from proofs_checks.verify.symbolic.magnitudes import LARGEST_LENGTH, require_at_most
from proofs_checks.verify.symbolic.values import (
    Bound,
    Builtin,
    Collection,
    Either,
    Name,
    Number,
    Part,
    PerNode,
    Record,
    Value,
    as_int,
    as_term,
    is_inhabited,
    is_number,
    kind_of,
    must_be_a_formula,
    must_be_a_number,
    opaque,
    options,
    perhaps_a_flag,
    renamed,
    unnamed,
    where_a_flag,
)

SETS = set, frozenset
# A larger power of a constant would take long to work out, and fit no message.
LARGEST_EXPONENT = 4096


def described(value: Value) -> str:
    if isinstance(value, Either):
        return " or ".join(described(option) for _, option in value.options)
    words: dict[type, str] = {
        PerNode: "all nodes' values",
        Collection: "a view of a dict",
        Bound: "a function",
        Builtin: "a function",
        str: "a string",
        Generator: "a generator",
    }
    kind = kind_of(value) or type(value)
    return (
        "a number" if is_number(value) else "None" if value is None else words.get(kind, f"a {kind.__name__}")
    )


def is_a_name(value: Value) -> bool:
    return value is None or type(value) is str or isinstance(value, Enum)


def is_real(value: Value) -> bool:
    return is_number(value) or floats.is_a_float(value)


def truth(value: Value) -> Term:
    match unnamed(value):
        case Either(choices):
            return any_of(*(all_of(when, truth(option)) for when, option in choices))
        case Collection(kind, parts) if kind in (list, tuple, range, dict, *SETS):
            return is_inhabited(parts)
        case z3.ExprRef() as term:
            return term if z3.is_bool(term) else as_int(term) != 0
        case plain if floats.is_a_float(plain):
            return negated(equal(plain, 0))
        case Record(kind) if kind is not Fraction:
            return TRUE
        case plain if type(plain) in (tuple, int, bool) or is_a_name(plain):
            return as_term(bool(plain))
    raise Unfollowable(f"the truth of {described(value)}")


def _on_each_pair(relation: Callable[[Value, Value], Term], left: Value, right: Value) -> Term:
    return any_of(
        *(
            all_of(first, second, relation(one, other))
            for first, one in options(left)
            for second, other in options(right)
        )
    )


def identical(left: Value, right: Value) -> Term:
    if isinstance(left, Either) or isinstance(right, Either):
        return _on_each_pair(identical, left, right)
    if any(side is None or isinstance(side, Enum) for side in (left, right)):
        return as_term(left is right)
    flags = [is_number(side) and z3.is_bool(as_term(side)) for side in (left, right)]
    if all(flags):
        return equal(left, right)
    if any(flags) and not (is_number(left) and is_number(right)):
        return FALSE
    raise Unfollowable("`is` on anything but None, flags and enums")


def equal(left: Value, right: Value) -> Term:
    left, right = unnamed(left), unnamed(right)
    if isinstance(left, Either) or isinstance(right, Either):
        return _on_each_pair(equal, left, right)
    for side in (left, right):
        if not (is_real(side) or is_a_name(side) or isinstance(side, tuple | Collection)):
            raise Unfollowable(f"a comparison with {described(side)}")
    if is_real(left) and is_real(right) and not (is_number(left) and is_number(right)):
        return floats.compared("eq", left, right)
    if is_number(left) and is_number(right):
        if isinstance(left, int) and isinstance(right, int):
            return as_term(left == right)
        one, other = as_term(left), as_term(right)
        return same(one, other) if one.sort() == other.sort() != INT else same(as_int(one), as_int(other))
    if isinstance(left, tuple) and isinstance(right, tuple):
        return all_of(*map(equal, left, right)) if len(left) == len(right) else FALSE
    if isinstance(left, tuple | Collection) and isinstance(right, tuple | Collection):
        return _equal_collections(
            *(Collection.of(tuple, s) if isinstance(s, tuple) else s for s in (left, right))
        )
    return as_term(isinstance(left, Name) and isinstance(right, Name) and left == right)


def _equal_collections(left: Collection, right: Collection) -> Term:
    if left.kind in SETS and right.kind in SETS:
        return all_of(included(left, right), included(right, left))
    if left.kind is right.kind and left.kind in (list, tuple, dict):
        if not (left.parts and right.parts):
            return negated(is_inhabited(left.parts + right.parts))
        if left.is_fixed and right.is_fixed:
            return equal(*(tuple(part.element for part in side.parts) for side in (left, right)))
    raise Unfollowable(f"whether {described(left)} of unknown length or order equals {described(right)}")


def among(value: Value, parts: tuple[Part, ...]) -> Term:
    return is_inhabited(part.where(equal(part.element, value)) for part in map(renamed, parts))


def included(left: Collection, right: Collection) -> Term:
    return all_of(
        *(for_all(p.variables, implies(p.guard, among(p.element, right.parts))) for p in left.parts)
    )


def less(context: Context, left: Value, right: Value, or_equal: bool = False) -> Term:
    def of_one_shape(one: Value, other: Value) -> Term:
        one, other = unnamed(one), unnamed(other)
        if is_number(one) and is_number(other):
            if isinstance(one, int) and isinstance(other, int):
                return as_term(one <= other if or_equal else one < other)
            return as_int(one) <= as_int(other) if or_equal else as_int(one) < as_int(other)
        if is_real(one) and is_real(other):
            return floats.compared("le" if or_equal else "lt", one, other)
        if isinstance(one, tuple) and isinstance(other, tuple):
            if not (one and other):
                return as_term(len(one) < len(other) + or_equal)
            if len(one) == len(other) == 1 and is_number(one[0]) and is_number(other[0]):
                return of_one_shape(one[0], other[0])
            tie = equal(one[0], other[0])
            by_the_rest = partial(less, context, one[1:], other[1:], or_equal)
            by_the_first = partial(less, context, one[0], other[0])
            return must_be_a_formula(context.cases([(tie, by_the_rest), (negated(tie), by_the_first)]))
        if (
            isinstance(one, Collection)
            and isinstance(other, Collection)
            and {one.kind, other.kind} <= {*SETS}
        ):
            return all_of(included(one, other), TRUE if or_equal else negated(included(other, one)))
        if all(side is None or is_real(side) or isinstance(side, tuple) for side in (one, other)):
            context.crash(f"never orders {described(one)} and {described(other)}")
        raise Unfollowable(f"the order of {described(one)} and {described(other)}")

    return must_be_a_formula(context.each(left, lambda one: context.each(right, partial(of_one_shape, one))))


def number(context: Context, value: Value) -> Number:
    """For where Python needs an int."""

    def checked(option: Value) -> Value:
        if option is None or isinstance(option, tuple):
            context.crash(f"never takes {described(option)} for a number")
        if floats.is_infinite(option):
            context.crash("never takes infinity for a whole number")
        if not is_number(option):
            raise Unfollowable(f"{described(option)} in place of a whole number")
        return option

    return must_be_a_number(context.each(value, checked))


def as_node(context: Context, value: Value) -> Term:
    term = as_term(number(context, value))
    if term.sort() == NODE:
        return term
    id = as_int(term)
    is_an_id = z3.And(id >= 0, id < N)
    if not id.eq(z3.IntVal(0)):
        context.require(is_an_id, "names a node that exists")
    # Every id has its node. Stated for all numbers at once, that would send the solver round in circles.
    context.know(z3.Implies(is_an_id, ID(NODE_OF(id)) == id), NODE_OF(id))
    return NODE_OF(id)


def no_flag(context: Context, value: Value, what: str) -> Value:
    """For where the model takes an int, but refuses True and False."""
    context.require(negated(where_a_flag(value)), f"never gives True or False for {what}")
    return value


def power_of_two(context: Context, exponent: Term) -> Term:
    power, half = opaque("power_of_two", exponent), opaque("power_of_two", exponent - 1)
    context.know(
        z3.And(power >= 1, z3.Implies(exponent >= 0, power == z3.If(exponent == 0, 1, 2 * half))), power
    )
    return power


def bit_length(context: Context, value: Number, /) -> Number:
    if not is_term(value):
        return value.bit_length()
    length = opaque("bit_length", value)
    context.know(z3.And(length >= 0, as_int(value) < opaque("power_of_two", length)), length)
    return length


def arithmetic(context: Context, name: str, left: Value, right: Value) -> Value:
    """`name` is that of the function in the module `operator`."""
    if name == "truediv" or floats.is_a_float(left) or floats.is_a_float(right):
        return _on_floats(context, name, left, right)
    if isinstance(left, int | Fraction) and isinstance(right, int | Fraction):
        return _on_constants(context, name, left, right)
    if type(left) is Fraction and left.denominator == 1 and name == "mul":  # Only `math.ceil` takes this.
        return Record(Fraction, {"its ceiling": arithmetic(context, name, int(left), right)})
    return on_ints(context, name, number(context, left), number(context, right))


def _on_constants(context: Context, name: str, left: int | Fraction, right: int | Fraction) -> int | Fraction:
    if name in ("pow", "lshift") and not (isinstance(right, int) and 0 <= right <= LARGEST_EXPONENT):
        raise Unfollowable(f"the exponent {right}")
    try:
        result: int | Fraction = getattr(operator, name)(left, right)
    except (ArithmeticError, ValueError, TypeError):
        context.crash("never divides by 0, or shifts by less")
    return result


def on_ints(context: Context, name: str, left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        return must_be_a_number(_on_constants(context, name, left, right))
    if name in ("and_", "or_", "xor") and z3.is_bool(as_term(left)) and z3.is_bool(as_term(right)):
        flags = as_term(left), as_term(right)
        return all_of(*flags) if name == "and_" else any_of(*flags) if name == "or_" else z3.Xor(*flags)
    if name in ("add", "or_") and is_term(left) and is_term(right):
        _note_a_packed_id(context, name, left, right)
    if name in ("add", "sub", "mul"):
        if isinstance(right, int) and right == (name == "mul"):
            return as_int(left)
        x, y = as_int(left), as_int(right)
        return x + y if name == "add" else x - y if name == "sub" else x * y
    if name in ("floordiv", "mod"):
        return _divided(context, name, as_int(left), right)
    if name in ("lshift", "rshift", "pow"):
        return _scaled(context, name, left, right)
    bits = _bitwise(context, name, *sorted((left, right), key=is_term))
    return perhaps_a_flag(all_of(where_a_flag(left), where_a_flag(right)), bits)


def _on_floats(context: Context, name: str, left: Value, right: Value) -> Value:
    left, right = (side if floats.is_a_float(side) else number(context, side) for side in (left, right))
    if name in ("truediv", "floordiv", "mod"):
        context.require(truth(right), "never divides by 0")
    elif name == "pow":  # Other bases may give an error, or a complex number.
        context.require(less(context, 0, left), "raises only positive numbers to a float")
    elif name not in ("add", "sub", "mul"):
        context.crash("never asks for the bits of a float")
    return floats.beside_infinity(context, name, left, right) or floats.computed(context, name, left, right)


def _note_a_packed_id(context: Context, name: str, high: Term, low: Term) -> None:
    """An id can be read back from x << λ | id, and so breaks ties."""
    if low.sort() == NODE and z3.is_app(high) and high.decl().name() == "python_lshift":
        packed = high + ID(low) if name == "add" else opaque("python_or_", high, low)
        has_room = high.arg(1) >= opaque("bit_length", N - 1)
        context.know(z3.Implies(has_room, opaque("low_bits", packed, high.arg(1)) == ID(low)), high)


def _divided(context: Context, name: str, dividend: Term, divisor: Number) -> Term:
    if not is_term(divisor) and divisor > 0:  # Only then do Python and SMT-LIB round alike.
        return dividend % int(divisor) if name == "mod" else dividend / int(divisor)
    # By a variable, the result is a function of which only laws are known that Python's operator keeps.
    divisor, result = as_int(divisor), opaque(f"python_{name}", dividend, divisor)
    context.require(divisor != 0, "never divides by 0")
    if name == "mod":
        near = z3.Implies(
            z3.And(dividend >= 0, dividend < 2 * divisor),
            z3.Or(result == dividend, result == dividend - divisor),
        )
        law = z3.And(result >= 0, result < divisor, near)
    else:
        law = z3.And(result * divisor <= dividend, dividend < result * divisor + divisor)
    context.know(z3.Implies(divisor > 0, law), result)
    return result


def _scaled(context: Context, name: str, base: Number, exponent: Number) -> Number:
    context.require(less(context, 0, exponent, or_equal=True), "has no negative exponent")
    if name != "rshift":
        if not is_term(exponent) and exponent > LARGEST_EXPONENT:
            raise Unfollowable(f"the exponent {exponent}")
        require_at_most(context, exponent, LARGEST_LENGTH, "has no exponent that is too large for Python")
    if name == "rshift" and (is_term(exponent) or 0 <= exponent <= LARGEST_EXPONENT):
        bit(context, as_int(base), as_int(exponent))  # It may be read next, as in `x >> k & 1`.
    if not is_term(exponent) and 0 <= exponent <= (4 if name == "pow" else LARGEST_EXPONENT):
        if name == "pow":
            return reduce(operator.mul, [as_int(base)] * exponent) if exponent else 1
        return on_ints(context, "floordiv" if name == "rshift" and exponent else "mul", base, 1 << exponent)
    if not is_term(base) and (name, base) in (("pow", 2), ("lshift", 1)):
        return power_of_two(context, as_int(exponent))
    return opaque(f"python_{name}", base, exponent)


def _bitwise(context: Context, name: str, left: Number, right: Number) -> Term:
    if not is_term(left):
        # A mask of k ones keeps the remainder by 2ᵏ, of a negative number too.
        if name == "and_" and left > 0 and left.bit_count() == 1:
            is_set = bit(context, as_int(right), z3.IntVal(left.bit_length() - 1))
            return as_int(right) % 2 if left == 1 else z3.If(is_set, left, 0)
        if name == "and_" and left >= 0 and left & (left + 1) == 0:
            return as_int(right) % (left + 1)
        if left == 0:
            return as_int(right)
    one, other, result = as_int(left), as_int(right), opaque(f"python_{name}", left, right)
    for mask, whole in ((one, other), (other, one)) if name == "and_" else ():
        if mask.decl().name() == "power_of_two":
            masked = z3.If(bit(context, whole, mask.arg(0)), mask, 0)
            context.know(z3.Implies(mask.arg(0) >= 0, result == masked), result)
    on_bits = BITWISE[f"python_{name}"](one == 1, other == 1)
    are_bits = z3.And(one >= 0, one <= 1, other >= 0, other <= 1)
    context.know(z3.Implies(are_bits, result == if_else(on_bits, z3.IntVal(1), z3.IntVal(0))), result)
    return result
