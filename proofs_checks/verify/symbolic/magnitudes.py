"""How large a number can get. An int has no limit, but a length, a shift, a float and a text each have one.

A program that takes a number to such a limit must be shown to stay within it. As a rule the form of the term
shows that, and the solver is not asked. Some numbers have no bound that it could show, and yet no run makes
them that large. They are assumed to be `MODEST`, and the proof says so. What comes from an input is not among
them, nor what a loop multiplies again and again.
"""

import math
import struct
import sys
from collections.abc import Sequence

import z3

from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import INT, Term, all_of, implies, mentions, subterms
from proofs_checks.verify.symbolic.values import Number, as_int

ARE_MODEST = (
    "n, the weights and the numbers that loops carry are not so large that Python cannot make a length, "
    "a shift, a float or a text of them"
)
MODEST, WORD = 2.0**31, 2.0**64

# Python prints at least 640 digits of an int, so what can become a float can also become a text.
LARGEST_LENGTH, LARGEST_FLOAT = sys.maxsize, 2**1023

# Whatever is added to this is lost in rounding, so only a factor can make it grow.
_HUGE = 2.0**500

_LESS, _GREATER = (z3.Z3_OP_LT, z3.Z3_OP_LE), (z3.Z3_OP_GT, z3.Z3_OP_GE)
_COMPARISONS = z3.Z3_OP_EQ, *_LESS, *_GREATER


def require_at_most(context: Context, number: Number, limit: int, name: str) -> None:
    """A condition is exempt, as it is no part of the program."""
    if context.is_in_a_condition:
        return
    term, bounds = as_int(number), Bounds(context)
    if bounds.of(term) > limit:
        known = [
            z3.And(-int(bounds.of(part)) <= part, part <= int(bounds.of(part)))
            for part in subterms([term, *context.guard])
            if _is_a_symbol(part) and not _has_a_bound_variable(part) and bounds.of(part) < math.inf
        ]
        with context.setting(facts=list(context.facts)):  # As a fact it would only slow later goals down.
            context.require(implies(all_of(*known), term <= limit), name)
    if bounds.assumes_modesty:
        context.assumes[ARE_MODEST] = None


def require_within(context: Context, number: Number, limit: int, name: str) -> None:
    """On either side of 0."""
    require_at_most(context, z3.If(as_int(number) < 0, -as_int(number), as_int(number)), limit, name)


def _is_a_symbol(term: Term) -> bool:
    """Of an int. The bits of a float are no measure of it."""
    is_new = z3.is_app_of(term, z3.Z3_OP_UNINTERPRETED) and term.sort() == INT
    return bool(is_new and not term.decl().name().startswith("float_"))


def _has_a_bound_variable(term: Term) -> bool:
    return "(:var" in term.sexpr()


def _is_a_minimum(test: Term, then: Term, otherwise: Term) -> bool:
    is_less, is_greater = (any(z3.is_app_of(test, kind) for kind in kinds) for kinds in (_LESS, _GREATER))
    low, high = (then, otherwise) if is_less else (otherwise, then)
    return (is_less or is_greater) and test.arg(0).eq(low) and test.arg(1).eq(high)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(max(base, 1), exponent)
    except OverflowError:
        return math.inf


def _constant_float(of_floats: Term, place: int) -> float | None:
    """The absolute value of that operand. The function's name ends with an f for each one that is a float."""
    operand, kinds = of_floats.arg(place), of_floats.decl().name().rpartition("_")[2]
    if kinds[place] == "f" and z3.is_int_value(operand):
        return float(abs(struct.unpack(">d", operand.as_long().to_bytes(8))[0]))
    return None


class Bounds:
    """For each term, a number that its absolute value does not pass. It may be infinity."""

    def __init__(self, context: Context, huge: str | None = None) -> None:
        """`huge` names a variable of the program, whose forgotten values are all taken to be `_HUGE`."""
        self._context, self._huge = context, huge
        self._known: dict[int, tuple[float, Term]] = {}  # The term is kept, or Z3 would reuse its id.
        self.assumes_modesty = False

    def of(self, term: Term) -> float:
        if term.get_id() not in self._known:
            self._known[term.get_id()] = MODEST, term  # for a symbol that is described by way of itself
            self._known[term.get_id()] = self._worked_out(term), term
        return self._known[term.get_id()][0]

    def _worked_out(self, term: Term) -> float:
        if z3.is_int_value(term):
            return float(abs(term.as_long())) if abs(term.as_long()) <= LARGEST_FLOAT else math.inf
        if not z3.is_app(term):
            return self._assumed(MODEST)
        name, parts = term.decl().name(), term.children()
        match name:
            case "if":
                # A cap, as in `x = min(2 * x, n)`, ends the growth.
                return (min if self._huge and _is_a_minimum(*parts) else max)(map(self.of, parts[1:]))
            case "+" | "-":
                return sum(map(self.of, parts))
            case "python_and_" | "python_or_" | "python_xor":
                return self._of_bits(name, parts)
            case "*":
                return math.prod(max(1, self.of(part)) for part in parts)
            case "div":  # by a constant
                return self.of(parts[0]) / self.of(parts[1]) + 1
            case "python_floordiv" | "python_rshift":
                return self.of(parts[0])
            case "mod" | "python_mod":
                return self.of(parts[1])
            case "power_of_two":
                return _power(2, self.of(parts[0]))
            case "python_lshift":
                return max(1, self.of(parts[0])) * _power(2, self.of(parts[1]))
            case "python_pow":
                return _power(*map(self.of, parts))
            case "bit_length":  # The bits of an int are in memory.
                return min(math.log2(self.of(parts[0]) + 1) + 1, LARGEST_LENGTH // 2)
        if name.startswith("float_"):  # That a float does not grow too much in a loop is assumed by itself.
            return MODEST if self._huge else self._of_a_float(term)
        return self._of_a_symbol(name, term)

    def _of_bits(self, name: str, parts: Sequence[Term]) -> float:
        masks = [part for part in parts if z3.is_int_value(part) and part.as_long() >= 0]
        return self.of(masks[0]) if masks and name == "python_and_" else 2 * max(map(self.of, parts))

    def _of_a_symbol(self, name: str, term: Term) -> float:
        context, family = self._context, name.partition("!")[0]
        if (origin := context.origins.get(name)) is not None:
            if z3.is_bool(origin):
                return self._by_comparisons(name, origin)
            if family == self._huge:
                return _HUGE
            grows = self._huge is None and Bounds(context, huge=family).of(origin) > _HUGE
            return math.inf if grows else max(self._assumed(MODEST), self.of(origin))
        if family in ("input", "parity_hash"):
            return math.inf
        if name in context.coins or name in ("splitmix", "hash"):
            return WORD * (WORD if name == "hash" else 1)
        if name in context.inclusive_ors:
            return 2 * max((self.of(p.number) for p in context.inclusive_ors[name][1]), default=0)
        for total in context.totals.among([name]):
            return self._assumed(MODEST) * self.of(total.term)
        if family == "weight":
            return self._assumed(WORD)
        # The first guard that speaks of a loop's variable is that of the collection which it goes through.
        guards = (g for g in context.guard if any(map(term.eq, context.scope)) and mentions(g, term))
        return next((self._by_comparisons(name, guard) for guard in guards), None) or self._assumed(MODEST)

    def _by_comparisons(self, name: str | None, guard: Term) -> float:
        """An element of a set or a range lies among the numbers that its guard compares it with.

        The guard of a forgotten collection is a symbol. Then all numbers count that its origin compares.
        """
        bounds = []
        for test in filter(z3.is_app, subterms([guard])):
            if any(z3.is_app_of(test, comparison) for comparison in _COMPARISONS):
                for side, other in (test.children(), test.children()[::-1]):
                    if z3.is_int(side) and (
                        name is None or (_is_a_symbol(side) and side.decl().name() == name)
                    ):
                        bounds.append(self.of(other))
            elif z3.is_bool(test) and (origin := self._context.origins.get(test.decl().name())) is not None:
                bounds.append(self._by_comparisons(None, origin))
        return max(bounds) if bounds else self._assumed(MODEST)

    def of_the_operands(self, of_floats: Term) -> list[float]:
        return [
            constant if (constant := _constant_float(of_floats, place)) else self.of(operand)
            for place, operand in enumerate(of_floats.children())
        ]

    def _of_a_float(self, term: Term) -> float:
        """Such a term holds the bits of a float, or the int that one is rounded to."""
        first, *others = self.of_the_operands(term)
        match term.decl().name().split("_")[1]:
            case "mul":
                return max(1, first) * max(1, *others)
            case "truediv" | "floordiv":
                return first / (_constant_float(term, 1) or 1) + 1
            case "pow":
                return _power(max(first, 1 / (_constant_float(term, 0) or 1)), *others)
            case "log" | "log2":
                return min(math.log2(first + 1), LARGEST_LENGTH // 2)
        return first + sum(others) + 1

    def _assumed(self, bound: float) -> float:
        self.assumes_modesty = True
        return bound
