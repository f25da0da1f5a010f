"""The limits under which a user's code runs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from nodecap.base.errors import require_positive

DEFAULT_TIMEOUT = 4.0
DEFAULT_MEMORY = 2.0
# Shrinking a hang waits for the timeout at every step, so the limits are then divided by this.
IMPATIENCE = 16
# In a search, a run that keeps making progress may take all the time that is left, within so many timeouts.
LEAST_TIMEOUTS_FOR_A_RUN, MOST_TIMEOUTS_FOR_A_RUN = 4, 60


@dataclass(frozen=True)
class Limits:
    """How many seconds a run may go without progress, how many gigabytes it may take, and how long in all."""

    timeout: float = DEFAULT_TIMEOUT
    memory: float = DEFAULT_MEMORY
    longest: float = math.inf

    def __post_init__(self) -> None:
        require_positive("timeout", self.timeout)
        require_positive("memory", self.memory)

    def impatient(self, is_wanted: bool = True) -> Self:
        divisor = IMPATIENCE if is_wanted else 1
        return type(self)(self.timeout / divisor, self.memory / divisor, self.longest / divisor)

    def in_a_search(self, seconds_left: float) -> Self:
        timeout = max(self.timeout, DEFAULT_TIMEOUT)  # A short one is for finding hangs soon, and no more.
        least, most = LEAST_TIMEOUTS_FOR_A_RUN * timeout, MOST_TIMEOUTS_FOR_A_RUN * timeout
        return replace(self, longest=max(least, min(seconds_left, most)))

    def to_json(self) -> dict[str, float]:
        return {"timeout": self.timeout, "memory": self.memory}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored.get("timeout", DEFAULT_TIMEOUT), stored.get("memory", DEFAULT_MEMORY))


class OutOfTime(Exception):
    """The deadline has passed, and the job has no result."""


class Overtime(OutOfTime):
    """A run has taken its `longest` time, and was given up. It may be endless, or only slow.

    `check` names the function of the problem in which it spent most of that time, if there is one.
    """

    def __init__(self, seconds: float, check: str | None = None) -> None:
        super().__init__(seconds, check)
        self.seconds, self.check = seconds, check
