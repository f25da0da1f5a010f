"""Events and answers as JSON values."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import fields, is_dataclass
from typing import Any

from invariants.answer_form import Answer
from invariants.json_values import Digits, Entries
from nodecap.base.big_integers import all_digits
from nodecap.base.version import VERSION
from reference.model.aggregates import AggregateFunction

FORMAT = 1
# Every JSON value that is stored begins with this. Only the format says how to read it.
STAMP = {"format": FORMAT, "version": VERSION}


def plain(value: Any) -> Any:
    """A JSON value that is the same in every run. Functions go by their names."""
    if value is None or isinstance(value, int | float | str):
        return int(value) if isinstance(value, Digits) else value
    if isinstance(value, AggregateFunction):
        return value.name
    if isinstance(value, Mapping):
        if isinstance(value, Entries) or all(isinstance(key, str) for key in value):
            return {str(key) if isinstance(key, int) else key: plain(item) for key, item in value.items()}
        return sorted(([plain(key), plain(item)] for key, item in value.items()), key=_spelled)
    if isinstance(value, Set):
        return sorted(map(plain, value), key=_spelled)
    if isinstance(value, Sequence):
        return [plain(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    return getattr(value, "__name__", None) or repr(value)


def _spelled(value: Any) -> str:
    try:
        return repr(value)
    except ValueError:  # Lifting the limit for every value would be slow.
        with all_digits():
            return repr(value)


def answer_json(answer: Answer) -> Any:
    """An answer over ids, as the oracle protocol has it."""
    return plain({str(u): value for u, value in answer.items()} if isinstance(answer, Mapping) else answer)
