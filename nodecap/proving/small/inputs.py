"""All the inputs that a node may have, as far as samples of the problem's strategy show them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from nodecap.problems.inputs import simplicity

# Each node may have any form, so every further one multiplies the cases.
MOST_FORMS = 4

# A strategy that is written with nothing but these draws every number of its ranges.
_WITHOUT_GAPS = re.compile(
    r"(\b(integers|booleans|none|tuples|lists|one_of|m(in|ax)_(value|size))\b|[\W\d])*"
)


class Range(NamedTuple):
    low: int
    high: int
    is_a_flag: bool = False


# Gives the number at this place of an input, from this range.
Choose = Callable[[tuple[Any, ...], Range], Any]


@dataclass(frozen=True)
class Inputs:
    """A *form* is an input with a `Range` in place of each whole number and flag."""

    forms: Sequence[Any]
    has_other_forms: bool

    @classmethod
    def like(cls, samples: Sequence[Any]) -> "Inputs":
        forms: dict[str, Any] = {}
        for sample in sorted(samples, key=simplicity):
            key = repr(_filled(_form_of(sample), lambda place, its: its.is_a_flag))
            forms[key] = _joined(forms.get(key, _form_of(sample)), _form_of(sample))
        return cls(list(forms.values())[:MOST_FORMS], len(forms) > MOST_FORMS)

    def one(self, choose: Choose) -> Any:
        return _filled(self.forms[int(choose(("form",), Range(0, len(self.forms) - 1)))], choose)

    @property
    def in_words(self) -> str:
        def words(place: object, its: Range) -> Any:
            return _Bare("False or True" if its.is_a_flag else f"{its.low} to {its.high}")

        return "; ".join(repr(_filled(form, words)) for form in self.forms)


class _Bare(str):
    __repr__ = str.__str__


def with_its_ends(samples: Sequence[Any], strategy: object) -> list[Any]:
    """Samples may miss the very ends of a range."""
    written = re.fullmatch(r"integers\(((, )?m(in|ax)_value=-?\d+)*\)", repr(strategy))
    return [*samples, *map(int, re.findall(r"-?\d+", written[0]) if written else ())]


def draws_all_in_its_ranges(strategy: object) -> bool:
    written = repr(strategy)
    has_a_choice_of_ranges = "one_of" in written and written.count("integers") > 1
    return bool(_WITHOUT_GAPS.fullmatch(written)) and not has_a_choice_of_ranges


def _form_of(value: Any) -> Any:
    if isinstance(value, int):
        return Range(0, 1, True) if isinstance(value, bool) else Range(value, value)
    if isinstance(value, dict):
        return {key: _form_of(value[key]) for key in sorted(value)}
    return [_form_of(part) for part in value] if isinstance(value, tuple) else value


def _parts(form: Any) -> Iterator[tuple[Any, Any]]:
    return iter(form.items()) if isinstance(form, dict) else enumerate(form)


def _joined(form: Any, other: Any) -> Any:
    if isinstance(form, Range):
        return form._replace(low=min(form.low, other.low), high=max(form.high, other.high))
    if not isinstance(form, dict | list):
        return form
    parts = {key: _joined(part, other[key]) for key, part in _parts(form)}
    return parts if isinstance(form, dict) else list(parts.values())


def _filled(form: Any, choose: Choose, place: tuple[Any, ...] = ()) -> Any:
    if isinstance(form, Range):
        return choose(place, form)
    if not isinstance(form, dict | list):
        return form
    parts = {key: _filled(part, choose, (*place, key)) for key, part in _parts(form)}
    return parts if isinstance(form, dict) else tuple(parts.values())
