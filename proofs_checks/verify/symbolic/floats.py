"""Floats. Infinity is exact, as programs use it for "none yet". Any other float is an unknown number.

An unknown float is a record of its bits, and each operation on it is a function of which nothing is known.
So equal arguments give equal results, and a proof holds however the floats are rounded.
"""

import math
import operator
import struct

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import Term, Unfollowable
from proofs_checks.verify.symbolic.magnitudes import LARGEST_FLOAT, Bounds, require_at_most, require_within
from proofs_checks.verify.symbolic.values import (
    Number,
    Record,
    Value,
    as_int,
    as_term,
    is_number,
    kind_of,
    must_be_a_number,
    opaque,
)

NO_OVERFLOW = "no float overflows that is computed from the inputs, or again and again in a loop"

_BITS = "its bits"


def is_a_float(value: Value) -> bool:
    return type(value) is float or kind_of(value) is float


def is_infinite(value: Value) -> bool:
    return type(value) is float and math.isinf(value)


def function_of(name: str, *numbers: Value) -> Term:
    """Ints and floats are told apart by the function's name, since a float's bits are an int too."""
    if any(type(number) is float and math.isnan(number) for number in numbers):
        raise Unfollowable("NaN")
    kinds = "".join("f" if is_a_float(number) else "i" for number in numbers)
    return opaque(f"float_{name}_{kinds}", *map(_bits, numbers))


def _bits(number: Value) -> Number:
    if type(number) is float:
        return int.from_bytes(struct.pack(">d", number))
    return must_be_a_number(number.fields[_BITS] if isinstance(number, Record) else number)


def computed(context: Context, name: str, *numbers: Value) -> Record:
    """A finite float. The caller has required all else that keeps Python from raising an error."""
    if any(map(is_infinite, numbers)):
        raise Unfollowable("arithmetic on infinity, other than adding or subtracting a whole number")
    # Python takes the logarithm of any int, and divides two ints if the quotient is small enough.
    is_a_ratio = name == "truediv" and all(map(is_number, numbers))
    for number in () if name in ("log", "log2") else numbers[:1] if is_a_ratio else numbers:
        require_room_for(context, number)
    result = function_of(name, *numbers)
    if name == "pow" and type(numbers[0]) is float and numbers[0] > 0 and is_number(numbers[1]):
        _require_a_small_power(context, numbers[0], numbers[1])
    elif not context.is_in_a_condition and _overflows_from_bounded_numbers(context, result):
        raise Unfollowable("a float that may overflow")
    context.assumes[NO_OVERFLOW] = None
    return Record(float, {_BITS: result})


def require_room_for(context: Context, number: Value) -> None:
    """Python makes a float of it."""
    if is_number(number):
        require_within(context, number, LARGEST_FLOAT, "makes a float only of an int that fits one")


def _require_a_small_power(context: Context, base: float, exponent: Number) -> None:
    if base != 1:
        most = int(math.log2(LARGEST_FLOAT) / abs(math.log2(base)))
        rising = as_int(exponent) if base > 1 else -as_int(exponent)
        require_at_most(context, rising, most, "has no power that is too large for a float")


def _overflows_from_bounded_numbers(context: Context, result: Term) -> bool:
    bounds = Bounds(context)
    return bounds.of(result) == math.inf and math.inf not in bounds.of_the_operands(result)


def compared(name: str, left: Value, right: Value) -> Term:
    """`name` is "eq", "lt" or "le". One side is a float, and the other a float or an int."""
    # Every int, and every float that is computed, is finite. So beside infinity it does as 0 would.
    if is_infinite(left) or is_infinite(right):
        left, right = (side if type(side) is float else 0 for side in (left, right))
    if isinstance(left, int | float) and isinstance(right, int | float) and left == left and right == right:
        return as_term(getattr(operator, name)(left, right))
    return function_of(name, left, right) == 1


def beside_infinity(context: Context, name: str, left: Value, right: Value) -> float | None:
    """Infinity, if that is the result whatever the whole number beside it is. Otherwise None."""
    sides = [0 if is_number(side) else side for side in (left, right)]
    if name not in ("add", "sub") or not all(type(side) is int or is_infinite(side) for side in sides):
        return None
    require_room_for(context, left)
    require_room_for(context, right)
    result: float = getattr(operator, name)(*sides)
    return result if math.isinf(result) else None
