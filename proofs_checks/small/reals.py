"""A float that was made of one unknown and constants, as in `coin / 2**64 < p`.

Rounding keeps the order, so such a float only rises or only falls with the unknown. A question about it is
then one about the unknown, at a threshold that halving finds. No float ever reaches the solver.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from typing import Protocol

    from proofs_checks.small.path import Path

    class Whole(Protocol):
        path: Path
        value: int
        low: int
        high: int

        def plain(self, deed: str) -> int: ...
        def __le__(self, other: int) -> bool: ...


_COMPARISONS = {"lt": ("lt",), "le": ("le",), "eq": ("le", "ge"), "ne": ("le", "ge")}


def _binary(name: str) -> tuple[Any, Any]:
    def apply(left: Any, right: Any) -> Any:
        real, other = (left, right) if type(left) is Real else (right, left)
        if type(other) in (int, bool, float) and (found := Real.of(name, left, right, real)):
            return found[0]
        if not isinstance(other, int | float):
            return NotImplemented
        plain = (
            x.plain("computed with as a float") if hasattr(type(x), "plain") else x for x in (left, right)
        )
        return getattr(operator, name)(*plain)

    return apply, lambda right, left: apply(left, right)


class Real:
    """It is `made_of` the `number`."""

    __slots__ = "made_of", "number"

    def __init__(self, number: Whole, made_of: Callable[[int], Any]) -> None:
        self.number, self.made_of = number, made_of

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return float

    @staticmethod
    def of(name: str, left: Any, right: Any, unknown: Any) -> tuple[Any] | None:
        """The operator's result, if it keeps the order. One side is the `unknown`, the other a constant."""
        real = unknown if type(unknown) is Real else Real(unknown, int)
        if math.inf in (-real.number.low, real.number.high):  # Halving needs two ends.
            return None

        def through(name: str) -> Callable[[int], Any]:
            apply = getattr(operator, name)
            if unknown is left:
                return lambda value: apply(real.made_of(value), right)
            return lambda value: apply(left, real.made_of(value))

        if name in _COMPARISONS:
            for part in _COMPARISONS[name]:
                real.ask(through(part))
            return (through(name)(real.number.value),)
        if name in ("add", "sub", "mul") or (name == "truediv" and unknown is left):
            with suppress(ArithmeticError):
                if all(math.isfinite(through(name)(end)) for end in (real.number.low, real.number.high)):
                    return (Real(real.number, through(name)),)
        return None

    def ask(self, question: Callable[[int], bool]) -> None:
        """Its answer changes at most once as the number grows. The path learns on which side we are."""
        low, high = self.number.low, self.number.high
        if (at_first := question(low)) != question(high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if question(middle) == at_first else (low, middle)
            _ = self.number <= low

    def plain(self, deed: str) -> float:
        return float(self.made_of(self.number.plain(deed)))

    def _rounded(self, rounding: Callable[[float], int]) -> int:
        number = self.number
        own, first, last = (rounding(self.made_of(x)) for x in (number.value, number.low, number.high))
        if abs(last - first) >= number.path.patience.most_values:
            return rounding(self.plain("rounded"))
        self.ask(lambda value: rounding(self.made_of(value)) <= own)
        self.ask(lambda value: rounding(self.made_of(value)) >= own)
        return own

    __add__, __radd__ = _binary("add")
    __sub__, __rsub__ = _binary("sub")
    __mul__, __rmul__ = _binary("mul")
    __truediv__, __rtruediv__ = _binary("truediv")
    __floordiv__, __rfloordiv__ = _binary("floordiv")
    __mod__, __rmod__ = _binary("mod")
    __pow__, __rpow__ = _binary("pow")
    __le__, __ge__ = _binary("le")
    __lt__, __gt__ = _binary("lt")
    __eq__, __ne__ = _binary("eq")[0], _binary("ne")[0]

    def __neg__(self) -> Real:
        return Real(self.number, lambda value: -self.made_of(value))

    def __abs__(self) -> Real:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __int__(self) -> int:
        return self._rounded(int)

    __trunc__ = __int__

    def __floor__(self) -> int:
        return self._rounded(math.floor)

    def __ceil__(self) -> int:
        return self._rounded(math.ceil)

    def __round__(self, digits: int | None = None) -> float:
        return self._rounded(round) if digits is None else round(float(self), digits)

    def __float__(self) -> float:
        return self.plain("made a float")

    def __hash__(self) -> int:
        return hash(float(self))

    def __format__(self, form: str) -> str:
        return format(float(self), form)

    def __repr__(self) -> str:
        return repr(float(self))

    def __deepcopy__(self, memo: object) -> Real:
        return self

    def __getattr__(self, name: str) -> Any:
        getattr(0.0, name)
        return getattr(float(self), name)
