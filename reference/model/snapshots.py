"""Copies of a primitive's arguments, taken at the call. The checkers judge by these."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from types import CellType, FunctionType
from typing import Any, TypeVar, cast

from reference.model.aggregates import AggregateFunction, unchanged
from reference.model.message import Payload, advice_on_a_bare

Key = TypeVar("Key")
Function = TypeVar("Function", bound=Callable[..., Any])


def of_payload(payload: Payload) -> Payload:
    """A list serves as one too, and can be changed."""
    if isinstance(payload, int):
        raise TypeError(f"a primitive's value is a tuple of ints, so {advice_on_a_bare(payload)}")
    return tuple(payload)


def of_value(value: Payload | None) -> Payload | None:
    return value if value is None or type(value) is tuple else of_payload(value)


def of_values(values: Mapping[Key, Payload]) -> dict[Key, Payload]:
    return {key: value if type(value) is tuple else of_payload(value) for key, value in values.items()}


def of_function(function: Function, depth: int = 3) -> Function:
    """The function with its captured variables as they are now, and so for the functions among them.

    The checkers call it at the end of the round in which the primitive returns, and by then the caller's
    loop has moved on.
    """
    if type(function) is FunctionType and function.__closure__ is None:
        return function  # For speed only: the usual case.
    if isinstance(function, partial) and depth:
        inner, *arguments = (of_function(part, depth - 1) for part in (function.func, *function.args))
        return cast(Function, partial(inner, *arguments, **function.keywords))
    if type(function) is not FunctionType or not function.__closure__ or not depth:
        return function
    cells = tuple(CellType() for _ in function.__closure__)
    for cell, original in zip(cells, function.__closure__, strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            cell.cell_contents = of_function(original.cell_contents, depth - 1)
    copy = FunctionType(
        function.__code__, function.__globals__, function.__name__, function.__defaults__, cells
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return cast(Function, copy)


def of_aggregate(function: AggregateFunction) -> AggregateFunction:
    if (
        function.lift is unchanged
        and not getattr(function.combine, "__closure__", None)
        and type(function.combine) is not partial
    ):
        return function  # For speed only: the usual case.
    combine, lift = of_function(function.combine), of_function(function.lift)
    is_unchanged = combine is function.combine and lift is function.lift
    return function if is_unchanged else AggregateFunction(function.name, combine, lift)
