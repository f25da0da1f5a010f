"""A step of an algorithm: a bound on its rounds, and the plan of its parts.

Each is written once. On symbols the plan is a premise of the bound's derivation (`sums.py`), and on numbers
it says where every round of a real run goes (`statistical/accounting.py`).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

Number = Any  # a number, or a solver's term


class Sizes(Protocol):
    """The letters of a bound. `sums.SYMBOLS` lists them."""

    def __getattr__(self, name: str) -> Number: ...

    def at_most(self, limit: Number, size: str | None = None, by: str | None = None) -> Number:
        """A quantity that the premise `by`, or else the plan itself, holds to `limit`.

        In a run it is the `size` that occurred, which must keep to the limit; without one, the limit.
        """

    def rounded_up(self, number: Number) -> Number: ...


Limit = Callable[[Sizes], Number]


@dataclass(frozen=True)
class PlanPart:
    """`count` calls of `step`, whose sizes are at most these on average. With no step, so many rounds.

    The average will do because every limit is linear in the sizes of a call.
    """

    step: "Step | None"
    count: Number = 1
    sizes: Mapping[str, Number] = field(default_factory=dict)

    def times(self, count: Number) -> "PlanPart":
        return replace(self, count=count)


Plan = Callable[[Sizes], Sequence[PlanPart]]


@dataclass(frozen=True)
class Step:
    """`blocks` are the names that the reference gives it in `node.primitive` or `node.phase`.

    With a `limit`, `name` is an entry of the ledger. The plan's docstring says in words what it assumes.
    """

    name: str
    blocks: Sequence[str]
    limit: Limit | None
    plan: Plan

    def __call__(self, **sizes: Number) -> PlanPart:
        return PlanPart(self, 1, sizes)

    def bound(self, g: Sizes) -> Number:
        if self.limit is None:
            raise ValueError(f"{self.name} has no limit of its own")
        return self.limit(g)


def step(name: str, *blocks: str, limit: Limit | None = None) -> Callable[[Plan], Step]:
    return lambda plan: Step(name, blocks, limit, plan)


def direct(rounds: Number) -> PlanPart:
    """Rounds that a step spends itself, in none of its parts."""
    return PlanPart(None, rounds)
