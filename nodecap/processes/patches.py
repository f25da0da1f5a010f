"""Finds what a caller has patched in its libraries. A new interpreter would import them unpatched."""

import sys
from collections.abc import Collection, Iterable
from functools import cache, partial
from pathlib import Path
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any

from nodecap.processes.parcel import CannotTravel, is_users, is_users_module

# Where each of these keeps the function that it wraps.
_WRAPPERS: dict[type, str] = {
    partial: "func",
    MethodType: "__func__",
    staticmethod: "__func__",
    classmethod: "__func__",
    property: "fget",
}
# Their pickles are the same in every process, so they show whether a library still has its own.
_COMPARABLE = FunctionType, BuiltinFunctionType, type, bool, int, float, str


def require_unpatched_libraries() -> None:
    """Raises `CannotTravel` if a library, or a class of it, holds the caller's own code or a mock."""
    is_the_callers = cache(_is_the_callers)
    mocks = getattr(sys.modules.get("unittest.mock"), "NonCallableMock", ())

    @cache
    def is_the_callers_class(kind: Any) -> bool:
        module = sys.modules.get(name := str(kind.__module__))
        return is_the_callers(name, getattr(module, "__file__", None))

    def is_a_patch(value: Any) -> bool:
        if (kind := type(value)) is FunctionType:
            return is_the_callers(value.__globals__.get("__name__"), value.__globals__.get("__file__"))
        if kind in _WRAPPERS:
            return is_a_patch(getattr(value, _WRAPPERS[kind]))
        its_class: Any = value if issubclass(kind, type) else kind
        return callable(value) and (issubclass(kind, mocks) or is_the_callers_class(its_class))

    for name, module in sys.modules.copy().items():
        if _is_a_library(module):
            values = vars(module).copy()
            classes = [v for v in values.values() if issubclass(type(v), type) and v.__module__ == name]
            for owner, members in ((module, values), *((kind, vars(kind).copy()) for kind in classes)):
                for key in (key for key, value in members.items() if is_a_patch(value)):
                    if key != "_":  # An interactive session keeps its last value there.
                        raise CannotTravel(f"{owner.__name__}.{key} is patched")


def _is_the_callers(module: object, file: object) -> bool:
    return is_users(Path(file)) if isinstance(file, str) else module == "__main__"


def _is_a_library(module: object) -> bool:
    """What is patched in the reference travels in a `Parcel`, and `sys` holds the hooks of this process."""
    if type(module) is not ModuleType or is_users_module(module):
        return False
    return module.__name__.partition(".")[0] not in ("reference", "sys", "__main__")


def named_in_libraries(modules: Iterable[object], names: Collection[str]) -> dict[tuple[str, str], object]:
    """By module and name, the functions and constants that code with these modules and names may use.

    One may have been patched with a number, or with another library's function.
    """
    named: dict[tuple[str, str], object] = {}
    pending, seen = [*modules, *map(sys.modules.get, names)], set[str]()
    for module in pending:
        if isinstance(module, ModuleType) and _is_a_library(module) and module.__name__ not in seen:
            seen.add(module.__name__)
            values = {name: vars(module)[name] for name in sorted(names) if name in vars(module)}
            pending += values.values()
            named |= {(module.__name__, k): v for k, v in values.items() if _is_comparable(v)}
    return named


def _is_comparable(value: object) -> bool:
    """Not a method such as `random.random`, whose pickle holds the state of its object."""
    owner = value.__self__ if isinstance(value, BuiltinFunctionType) else None
    return isinstance(value, _COMPARABLE) and isinstance(owner, ModuleType | type | None)
