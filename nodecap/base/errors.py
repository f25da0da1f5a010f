"""The exceptions for what cannot be used, and a test of limits."""

from invariants.specification import CheckerError as CheckerError
from reference.model.errors import InputError as InputError

# It keeps out infinity, and what the system's timers cannot hold.
MOST_SECONDS = 500_000


def require_positive(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= MOST_SECONDS:
        raise InputError(f"{name} must be a number above 0 and at most 500,000, not {value!r:.40}")
