"""An int that remembers how it came about, and tells its path each question that is asked of it."""

from __future__ import annotations

import math
import numbers
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from proofs_checks.small.atoms import ENDLESS, Atom, Operation, Sort, Sum, ends_of, in_order, sorted_sums
from proofs_checks.small.path import Path
from proofs_checks.small.reals import Real
from reference.model.message import size_in_bits
from reference.model.unknown import Unknown

# The solver takes far too long over bit operations on two numbers that are wider, as in a hash function.
MOST_BITS_OF_A_BIT_OPERATION = 40
MOST_RUNS_OF_ONES, HIGHEST_POWER = 8, 4

# An int, or a `Number` in its place.
Whole = Any


def unknown(path: Path, sort: Sort, name: object, low: int, high: int, usual: int) -> Whole:
    """A variable. It has its `usual` value until the solver chooses another.

    From `-ENDLESS` to `ENDLESS` it is any int. Such a one has no bits, and code that asks for them raises.
    """
    atom = path.atoms.variable(sort, name, low, high)
    value = path.values[atom] = path.chosen.get(atom, usual)
    return _number(path, {atom: 1}, 0, value, low, high)


def _number(path: Path, factors: Mapping[Atom, int], constant: int, value: int, low: int, high: int) -> Whole:
    return Number(path, factors, constant, value, low, high) if factors and low < high else value


def value_of(number: Whole) -> int:
    """In this run. It asks no question, so the code under test must never learn it."""
    value: int = number.value if type(number) is Number else number
    return value


def _binary(name: str, exact: Callable[[Whole, Whole], Whole]) -> tuple[Any, Any]:
    """The method and its mirror image. `exact` gets two whole numbers."""
    plain = getattr(operator, name, None) or divmod

    def apply(left: Any, right: Any) -> Any:
        number, other = (left, right) if type(left) is Number else (right, left)
        number.path.was_touched = True
        if type(other) in (Number, int, bool):
            return exact(left, right)
        if type(other) is float and (real := Real.of(name, left, right, number)):
            return real[0]
        if not isinstance(other, numbers.Number):
            return NotImplemented
        return plain(*(_plain(x, "mixed with another kind of number") for x in (left, right)))

    return apply, lambda right, left: apply(left, right)


def _plain(number: Any, deed: str) -> Any:
    return number.plain(deed) if type(number) in (Number, Real) else number


def _plus(left: Whole, right: Whole) -> Whole:
    if type(left) is not Number:
        left, right = right, left
    if type(right) is not Number:
        moved = (x + right for x in (left.constant, left.value, left.low, left.high))
        return Number(left.path, left.factors, *moved)
    factors, constant, value = (
        {**left.factors, **right.factors},
        left.constant + right.constant,
        left.value + right.value,
    )
    low, high = left.low + right.low, left.high + right.high
    if len(factors) < len(left.factors) + len(right.factors):
        for atom in left.factors.keys() & right.factors.keys():
            factors[atom] += left.factors[atom]
            if not factors[atom]:
                del factors[atom]
        low, high = ends_of(Sum(tuple(factors.items()), constant))
    return _number(left.path, factors, constant, value, low, high)


def _minus(left: Whole, right: Whole) -> Whole:
    if type(left) is type(right) is Number and left.factors == right.factors:  # For speed only.
        return left.constant - right.constant
    return left + -right


def _times(left: Whole, right: Whole) -> Whole:
    if type(left) is not Number:
        left, right = right, left
    products = [x and y and x * y for x in _ends(left) for y in _ends(right)]
    value, ends = left.value * value_of(right), (min(products), max(products))
    if type(right) is Number:
        return left.through("times", sorted_sums((left.whole, right.whole)), value, *ends)
    factors = {atom: factor * right for atom, factor in left.factors.items()}
    return _number(left.path, factors, left.constant * right, value, *ends)


def _floor_divided(left: Whole, right: Whole) -> Whole:
    if right == 0:
        return value_of(left) // 0
    if right < 0:
        return -left // -right
    low, high = _ends(left)
    least, most = max(1, _ends(right)[0]), _ends(right)[1]
    ends = min(low // least, low // most), max(high // least, high // most)
    if ENDLESS in (-low, high, most):
        ends = -ENDLESS, ENDLESS
    if most == 1:
        return left
    return _either(left, right).through("div", _wholes(left, right), value_of(left) // value_of(right), *ends)


def _remainder(left: Whole, right: Whole) -> Whole:
    if right == 0:
        return value_of(left) % 0
    if right < 0:
        return -(-left % -right)
    low, high = _ends(left)
    if type(right) is not Number and low // right == high // right:
        return left - low // right * right
    value = value_of(left) % value_of(right)
    return _either(left, right).through("mod", _wholes(left, right), value, 0, _ends(right)[1] - 1)


def _power(base: Whole, exponent: Whole) -> Whole:
    exponent = _plain(exponent, "an exponent")
    return (
        math.prod([base] * exponent) if 0 <= exponent <= HIGHEST_POWER else _plain(base, "raised") ** exponent
    )


def _divided(left: Whole, right: Whole) -> Any:
    if type(right) is not Number and (real := Real.of("truediv", left, right, left)):
        return real[0]
    return _plain(left, "divided by /") / _plain(right, "a divisor of /")


def _bit_by_bit(operation: Operation) -> Callable[[Whole, Whole], Whole]:
    def apply(left: Whole, right: Whole) -> Whole:
        if type(left) is not Number:
            left, right = right, left
        bits = max(abs(end).bit_length() for end in (*_ends(left), *_ends(right)))
        if bits <= MOST_BITS_OF_A_BIT_OPERATION and (type(right) is Number or operation != "and_"):
            return _in_any_order(operation, left, right)
        if type(right) is Number or len(list(_runs_of_ones(max(right, ~right)))) > MOST_RUNS_OF_ONES:
            return getattr(operator, operation)(
                *(_plain(x, "hashed, or combined bit by bit") for x in (left, right))
            )
        common = _masked(left, right)
        return {"and_": common, "or_": left + right - common, "xor": left + right - 2 * common}[operation]

    return apply


def _masked(number: Whole, mask: int) -> Whole:
    if mask < 0:
        return number - _masked(number, ~mask)
    return sum((number >> start) % (1 << length) << start for start, length in _runs_of_ones(mask))


def _runs_of_ones(mask: int) -> Iterator[tuple[int, int]]:
    while mask:
        start = (mask & -mask).bit_length() - 1
        length = ((mask >> start) + 1 & ~(mask >> start)).bit_length() - 1
        yield start, length
        mask = mask >> start + length << start + length


def _in_any_order(operation: Operation, left: Number, right: Whole) -> Whole:
    """One atom for all that is combined, so that the order in which that happened does not show."""
    combine, parts = getattr(operator, operation), Counter[Sum]()
    for whole in _wholes(left, right):
        match whole:
            case Sum(((Atom(operation=inner, operands=operands), 1),), 0) if inner == operation:
                parts.update(operands)
            case _:
                parts[whole] += 1
    constant = neutral = -1 if operation == "and_" else 0
    for part in (part for part in parts.elements() if not part.terms):
        constant = combine(constant, part.constant)
    kept = [part for part, count in parts.items() if part.terms and (count % 2 or operation != "xor")]
    value = combine(left.value, value_of(right))
    if not kept:
        return value
    if len(kept) == 1 and constant == neutral:
        return _number(left.path, dict(kept[0].terms), kept[0].constant, value, *ends_of(kept[0]))
    operands = sorted_sums([*kept, *[Sum((), constant)] * (constant != neutral)])
    ends = [end for part in operands for end in ends_of(part)]
    bits = max(abs(end).bit_length() for end in ends)
    return left.through(operation, operands, value, -(1 << bits) if min(ends) < 0 else 0, (1 << bits) - 1)


def _at_most(left: Whole, right: Whole) -> bool:
    difference, answer = left - right, value_of(left) <= value_of(right)
    if type(difference) is Number and difference.low <= 0 < difference.high:
        difference.path.note_whether_at_most_0(difference.whole, answer)
    return answer


def _equal(left: Whole, right: Whole) -> bool:
    difference, answer = left - right, value_of(left) == value_of(right)
    if type(difference) is Number and difference.low <= 0 <= difference.high:
        difference.path.note_whether_0(difference.whole, answer)
    return answer


def _ends(number: Whole) -> tuple[int, int]:
    return (number.low, number.high) if type(number) is Number else (int(number), int(number))


def _wholes(*numbers: Whole) -> tuple[Sum, ...]:
    return tuple(number.whole if type(number) is Number else Sum((), int(number)) for number in numbers)


def _either(left: Whole, right: Whole) -> Number:
    number: Number = left if type(left) is Number else right
    return number


def _shift(bits: Whole) -> int:
    power: int = 1 << _plain(bits, "the length of a shift")
    return power


class Number(Unknown):
    """It is the `constant` and each atom times its factor. In every run it lies from `low` to `high`.

    It is no subclass of int, whose `value` compiled code could read without a question being noted.
    """

    __slots__ = "constant", "factors", "high", "low", "path", "value"

    def __init__(
        self, path: Path, factors: Mapping[Atom, int], constant: int, value: int, low: int, high: int
    ) -> None:
        self.path, self.factors, self.constant = path, factors, constant
        self.value, self.low, self.high = value, low, high

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that `isinstance` takes it for an int."""
        return int

    @property
    def whole(self) -> Sum:
        return Sum(in_order(self.factors), self.constant)

    def through(
        self, operation: Operation, operands: tuple[Sum, ...], value: int, low: int, high: int
    ) -> Whole:
        atom = self.path.atoms.result_of(operation, operands, low, high)
        return _number(self.path, {atom: 1}, 0, value, low, high)

    def plain(self, deed: str) -> int:
        """Its value, for what only a plain int can do. Other values then need runs of their own."""
        path, whole = self.path, self.whole
        path.was_touched = True
        low, high = path.bounds_of(whole)
        if high - low < path.patience.most_values:
            _equal(self, self.value)
        else:
            is_random = any(variable.sort == "coin" for atom in self.factors for variable in atom.variables)
            if is_random or not any(_equal(self, likely) for likely in path.patience.likely):
                path.leave_out(whole, deed)
        return self.value

    @property
    def widest(self) -> int:
        return max(-self.low, self.high)

    def size_of(self, payload: tuple[int, ...], limit: int) -> int:
        if size_in_bits(tuple(x.widest if type(x) is Number else x for x in payload)) > limit:  # type: ignore[comparison-overlap]
            _at_most(size_in_bits(payload), limit)
        return size_in_bits(tuple(map(value_of, payload)))

    def as_an_id(self, n: int) -> int:
        if _at_most(0, self) and _at_most(self, n - 1):
            _equal(self, self.value)
        return self.value

    __add__, __radd__ = _binary("add", _plus)
    __sub__, __rsub__ = _binary("sub", _minus)
    __mul__, __rmul__ = _binary("mul", _times)
    __floordiv__, __rfloordiv__ = _binary("floordiv", _floor_divided)
    __truediv__, __rtruediv__ = _binary("truediv", _divided)
    __mod__, __rmod__ = _binary("mod", _remainder)
    __divmod__, __rdivmod__ = _binary("divmod", lambda left, right: (left // right, left % right))
    __lshift__, __rlshift__ = _binary("lshift", lambda number, bits: number * _shift(bits))
    __rshift__, __rrshift__ = _binary("rshift", lambda number, bits: number // _shift(bits))
    __and__, __rand__ = _binary("and_", _bit_by_bit("and_"))
    __or__, __ror__ = _binary("or_", _bit_by_bit("or_"))
    __xor__, __rxor__ = _binary("xor", _bit_by_bit("xor"))
    __le__, __ge__ = _binary("le", _at_most)
    __lt__, __gt__ = _binary("lt", lambda left, right: not _at_most(right, left))
    __eq__ = _binary("eq", _equal)[0]
    __ne__ = _binary("ne", lambda left, right: not _equal(left, right))[0]
    _raised, __rpow__ = _binary("pow", _power)

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if modulus is None:
            return self._raised(exponent)
        return pow(*(_plain(x, "raised") for x in (self, exponent, modulus)))

    def __neg__(self) -> Whole:
        return _times(self, -1)

    def __invert__(self) -> Whole:
        return -self - 1

    def __abs__(self) -> Whole:
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        return self.through("abs", (self.whole,), abs(self.value), 0, self.widest)

    def bit_length(self) -> Whole:
        size = abs(self)
        ends = size.low.bit_length(), size.high.bit_length()
        return self.through("bit_length", (size.whole,), self.value.bit_length(), *ends)

    def __bool__(self) -> bool:
        self.path.was_touched = True
        return not _equal(self, 0)

    def __hash__(self) -> int:
        """A set asks about equality only where hashes agree, so that is asked here for it."""
        if not any(other is self or _equal(self, other) for other in self.path.hashed):
            self.path.hashed.append(self)
        return hash(self.plain("in a set, or a key of a dict"))

    def __index__(self) -> int:
        return self.plain("made a plain int")

    def __float__(self) -> float:
        return float(self.plain("made a float"))

    def __format__(self, form: str) -> str:
        return format(self.plain("made a text"), form)

    def __repr__(self) -> str:
        return format(self)

    def __round__(self, digits: int | None = None) -> Whole:
        return self if digits is None else round(self.plain("rounded"), digits)

    def _itself(self, memo: object = None) -> Whole:
        return self

    __pos__ = __floor__ = __ceil__ = __trunc__ = __copy__ = __deepcopy__ = _itself

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (self.plain("pickled"),)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__array"):  # NumPy would compute with it exactly, and with an int in 64 bits.
            self.plain("given to NumPy")
        getattr(0, name)
        return getattr(self.plain(f"asked for its {name}"), name)
