"""Lets a user's `type(x) is int` hold of an unknown. `isinstance` already believes its `__class__`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

from nodecap.variants.inspecting import parts_of


class _ActsAsType(type):
    def __call__(cls, *arguments: Any, **named: Any) -> Any:
        return arguments[0].__class__ if len(arguments) == 1 else type(*arguments, **named)

    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, type)


class _Type(type, metaclass=_ActsAsType):
    """What the name `type` means in a user's modules, in a run with unknowns."""


class PlainTypes:
    def __init__(self, functions: Iterable[object]) -> None:
        modules = {
            id(one.__globals__): one.__globals__
            for one in parts_of(functions)
            if isinstance(one, FunctionType)
        }
        self._globals = [names for names in modules.values() if "type" not in names]

    @contextmanager
    def shown(self) -> Iterator[None]:
        for names in self._globals:
            names["type"] = _Type
        try:
            yield
        finally:
            for names in self._globals:
                del names["type"]
