"""Which ranges are gone through number by number, or *unrolled*.

That is exact, and needs no invariant. But a term can double with each pass, and the passes of nested loops
multiply. So a short range may also be taken for a long one, of which one number stands for any.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from proofs_checks.verify.symbolic.values import Range, Value, terms_in

LONGEST_UNROLLED = 16


class Limits(NamedTuple):
    """On the passes of one range in all, and on the goals and the letters of formulas that one loop gives."""

    passes: int
    goals: int
    letters: int


# The solver takes no longer for this much than for a loop with an invariant. The other is a last resort.
CHEAP, DEAR = Limits(200, 60, 4000), Limits(20_000, 2000, 30_000)


class TooMuchToUnroll(Exception):
    """`places` are those of a range, and of the unrolled loops around it."""

    def __init__(self, place: str) -> None:
        self.places = {place}


@dataclass
class Unrolling:
    """Ranges go by their places. Those that are `taken_for_long` are not unrolled, however short they are."""

    taken_for_long: frozenset[str] = frozenset()
    limits: Limits | None = None
    passes: Counter[str] = field(default_factory=Counter)

    def short(self, numbers: Range) -> range | None:
        """Its numbers, if it can be unrolled."""
        start, stop, step = numbers.start, numbers.stop, numbers.step
        if not (isinstance(start, int) and isinstance(stop, int) and isinstance(step, int)):
            return None
        is_long = numbers.place in self.taken_for_long or range(start, stop, step)[LONGEST_UNROLLED:]
        return None if is_long else range(start, stop, step)

    def count(self, place: str, passes: int) -> None:
        if passes > 1:
            self.passes[place] += passes
            if self.limits and self.passes[place] > self.limits.passes:
                raise TooMuchToUnroll(place)

    def weigh(self, place: str, goals: int, changed: Value) -> None:
        """Before a further pass of a loop that has given so many goals, and has `changed` those values."""
        if self.limits is None:
            return
        letters = max((len(term.sexpr()) for term in terms_in(changed)), default=0)
        if goals > self.limits.goals or letters > self.limits.letters:
            raise TooMuchToUnroll(place)
