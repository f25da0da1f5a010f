"""JavaScript and jq hold a number as a double, and so round integers from 2⁵³ on. Strings survive."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

EXACT = 2**53

MOST_BITS = 13_000  # under 4,000 digits

_DIGITS = re.compile(r"-?[0-9]{1,4000}")

ADVICE = (
    "integers from 2^53 on were rounded, as JavaScript and jq do; --big-as-strings writes them as strings of "
    "digits"
)


@contextmanager
def all_digits() -> Iterator[None]:
    """Python refuses to write an integer of over 4,300 digits, which is a fine output for a node."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def as_strings(value: Any) -> Any:
    """A JSON value, with each large integer as a string."""
    if isinstance(value, dict):
        return {key: as_strings(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_strings(item) for item in value]
    return str(value) if type(value) is int and abs(value) >= EXACT else value


def with_the_longest_in_hex(value: Any) -> Any:
    """A JSON value that Python can write and read again, however long its integers are."""
    if isinstance(value, dict):
        return {key: with_the_longest_in_hex(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_the_longest_in_hex(item) for item in value]
    return hex(value) if type(value) is int and value.bit_length() > MOST_BITS else value


def as_integers(value: Any, of_digits: Callable[[str], int] = int) -> Any:
    """A JSON value with each string of digits as an integer. So is 2.0, or 7.4e18."""
    if isinstance(value, dict):
        return {key: as_integers(item, of_digits) for key, item in value.items()}
    if isinstance(value, list):
        return [as_integers(item, of_digits) for item in value]
    if type(value) is str and _DIGITS.fullmatch(value):
        return of_digits(value)
    return int(value) if type(value) is float and value.is_integer() else value


def rounded(value: Any) -> Any:
    """What is left of it after a double has held it. Values that differ by rounding give the same."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(map(rounded, value))
    return float(value) if type(value) is int and EXACT <= abs(value) < 2**1023 else value
