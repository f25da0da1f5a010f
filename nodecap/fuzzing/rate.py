"""How often a case fails with fresh seeds."""

import math
from typing import NamedTuple

CONFIDENCE = 0.95


class Rate(NamedTuple):
    """`low` and `high` are the ends of the exact (Clopper–Pearson) 95 % confidence interval."""

    seeds: int
    failures: int
    rate: float
    low: float
    high: float

    def __str__(self) -> str:
        interval = f"{CONFIDENCE:.0%} confidence: {self.low:.2g} to {self.high:.2g}"
        return f"{self.failures:,} of {self.seeds:,} fresh seeds fail, a rate of {self.rate:.2g} ({interval})"


def rate_of(failures: int, seeds: int) -> Rate:
    return Rate(
        seeds, failures, failures / seeds, 1 - _highest(seeds - failures, seeds), _highest(failures, seeds)
    )


def _highest(failures: int, seeds: int) -> float:
    """The rate at which so few failures are only just plausible."""

    def at_most(rate: float) -> float:
        def log_term(k: int) -> float:
            ways = math.lgamma(seeds + 1) - math.lgamma(k + 1) - math.lgamma(seeds - k + 1)
            return ways + k * math.log(rate) + (seeds - k) * math.log1p(-rate)

        return sum(math.exp(log_term(k)) for k in range(failures + 1))

    if failures == seeds:
        return 1
    low, high = 0.0, 1.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if at_most(middle) > (1 - CONFIDENCE) / 2 else (low, middle)
    return high
