"""Parts of the reference whose own proof need not be repeated in each program that calls them."""

import ast
import hashlib
from collections.abc import Iterator, Mapping
from types import FunctionType
from typing import Any

from proofs_checks.verify.conditions import Conditions
from proofs_checks.verify.interpreter import primitives
from proofs_checks.verify.interpreter.calls import Stage
from proofs_checks.verify.interpreter.frames import field_names, is_plain_record
from proofs_checks.verify.interpreter.source import codes_within, definition_of
from proofs_checks.verify.six import levels
from proofs_checks.verify.six.theorems import STAGES, some_nodes
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import INT, U, Unfollowable
from proofs_checks.verify.symbolic.values import Collection, Record, Value
from reference.algorithms.orientation import Orientation, orient
from reference.model.aggregates import AggregateFunction


def _any_orientation(context: Context) -> Record:
    fields: dict[str, Value] = {
        "level": context.symbol("level", INT, [U]),
        "level_count": context.symbol("level_count", INT),
        "out_neighbors": Collection(tuple, some_nodes(context).parts),
        "same_level_neighbors": some_nodes(context),
    }
    return Record(Orientation, fields)


# Each with the fingerprint of the code that was proved. A test proves that code, and compares the two.
PROVED: dict[Any, tuple[Stage, str]] = {
    orient: (
        Stage(
            _any_orientation,
            Conditions(tuple(levels.ORIENTATION.in_role("ensures"))),
            "the orientation ends and keeps its contract, which `nodecap verify orientation` proves of this "
            "very code, given its stages 2 and 3 and textbook facts on counting and arboricity",
        ),
        "678ed13485718790",
    )
}


def untouched(replacements: Mapping[Any, Any]) -> dict[Any, Stage]:
    """Those that no stand-in and no edit has changed."""
    return {
        part: stage for part, (stage, proved) in PROVED.items() if fingerprint(part, replacements) == proved
    }


def fingerprint(function: FunctionType, replacements: Mapping[Any, Any]) -> str | None:
    try:
        return hashlib.sha256("\n".join(_all_that_it_names(function, replacements, [])).encode()).hexdigest()[
            :16
        ]
    except Unfollowable:
        return None


def _all_that_it_names(value: Any, replacements: Mapping[Any, Any], seen: list[Any]) -> Iterator[str]:
    """As far as a proof would follow it."""
    if isinstance(value, AggregateFunction):
        yield f"{value.combine.__qualname__} {value.lift.__qualname__}"
    elif isinstance(value, type):
        yield f"{value.__qualname__} {field_names(value) if is_plain_record(value) else ''}"
    elif type(value) is not FunctionType:
        yield repr(value)
    elif value in replacements:
        yield "a stand-in"
    elif value in [*primitives.FUNCTIONS, *STAGES, *seen]:
        yield value.__qualname__
    else:
        seen.append(value)
        definition = definition_of(value)
        yield f"{ast.unparse(definition)} {value.__defaults__}"
        names = {name for code in (value.__code__, *codes_within(value.__code__)) for name in code.co_names}
        for name in sorted(names & value.__globals__.keys()):
            yield from _all_that_it_names(value.__globals__[name], replacements, seen)
