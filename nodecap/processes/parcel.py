"""Takes functions and data to a process that is no copy of this one.

cloudpickle sends what no module offers by name: lambdas, closures, and the functions of a notebook or script.
A module is imported anew, so that its threads and handles are alive, and then gets the values that its
globals have here.
"""

import ctypes
import io
import marshal
import pickle
import sys
import sysconfig
import threading
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CellType, CodeType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle

import reference.algorithms.programs  # noqa: F401 (so that all of it is in `_AS_IMPORTED`)
from nodecap.base.errors import InputError
from nodecap.base.shadowing import PACKAGES
from nodecap.base.threads import one_at_a_time

Contents = TypeVar("Contents")

OURS = [Path(__file__).parents[2] / name for name in ("nodecap", *PACKAGES)]
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
_FUNCTION_STATE = "__defaults__", "__kwdefaults__", "__dict__", "__module__", "__name__", "__qualname__"
_MISSING = object()
_LOCKS = {type(lock()): lock for lock in (threading.Lock, threading.RLock)}


class CannotTravel(InputError):
    """Something cannot be pickled, or arrives changed, so only a copy of this process can have it."""


def _namespaces(module: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """A module's globals under "", and by name the state of each class and function that it defines."""
    own = vars(sys.modules[module])
    yield "", {key: value for key, value in own.items() if not key.startswith("__")}
    for name, value in list(own.items()):
        if isinstance(value, type | FunctionType) and (value.__module__, value.__name__) == (module, name):
            state = {key: item for key, item in vars(value).items() if not key.startswith(("__", "_abc"))}
            if isinstance(value, FunctionType):
                state |= {"__defaults__": value.__defaults__, "__kwdefaults__": value.__kwdefaults__}
                if module.startswith("reference."):
                    state["__code__"] = value.__code__
            yield name, state


# By these it shows what a caller has patched in the reference, as tests that plant a bug do.
_AS_IMPORTED = {name: dict(_namespaces(name)) for name in list(sys.modules) if name.startswith("reference.")}


class Parcel(Generic[Contents]):
    """Pickled at once, and unpickled only by `open`: the processes that pass it on run none of its code."""

    def __init__(self, contents: Contents) -> None:
        met, seen = set(_AS_IMPORTED), set[str]()
        self._state: dict[tuple[str, str, str], bytes] = {}  # by module, class or function, and name
        with one_at_a_time():
            self._contents = pickled(contents, met)
            while unseen := met - seen:
                seen |= unseen
                for module in sorted(unseen):
                    self._state.update(_pickled_state(module, met))

    def open(self) -> Contents:
        """Raises `CannotTravel` if something that was left behind is another thing here."""
        for (name, owner, key), data in self._state.items():
            module = import_module(name)
            restore(getattr(module, owner, None) if owner else module, key, data)
        contents: Contents = pickle.loads(self._contents)
        return contents


class _LeftBehind(NamedTuple):
    """In place of what cannot be pickled. As a rule the import makes its equal, but not if it is a patch."""

    description: str

    @classmethod
    def of(cls, value: object) -> "_LeftBehind":
        if isinstance(value, FunctionType):
            return cls(f"{value.__code__.co_qualname}, line {value.__code__.co_firstlineno}")
        return cls(type(value).__name__)


def restore(holder: object, key: str, data: bytes) -> None:
    """Give a module, class or function the pickled value. What is equal stays, as others may refer to it."""
    here = vars(holder).get(key, getattr(holder, key, _MISSING)) if holder is not None else _MISSING
    with suppress(CannotTravel):
        if holder is None or pickled(here, set()) == data:
            return
    try:
        value = pickle.loads(data)
    except Exception as error:
        if callable(here):
            raise CannotTravel(f"{key} cannot be unpickled: {error}") from None
        return
    if not isinstance(value, _LeftBehind):
        with suppress(AttributeError, TypeError):  # What cannot be set here was not set there.
            setattr(holder, key, value)
    elif callable(here) and _LeftBehind.of(here) != value:
        raise CannotTravel(f"{key} is patched with what cannot be pickled")


def is_users(path: Path) -> bool:
    """Whether a file is neither ours nor a library's."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (is_installed or any(map(path.is_relative_to, (*OURS, _STANDARD_LIBRARY))))


def is_users_module(module: object) -> bool:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return isinstance(file, str) and file.endswith(".py") and is_users(Path(file))


def _pickled_state(module: str, met: set[str]) -> Iterator[tuple[tuple[str, str, str], bytes]]:
    """Each value that may differ from a new import, pickled, after its (module, class or function, name)."""
    for owner, namespace in _namespaces(module):
        as_imported = _AS_IMPORTED.get(module, {}).get(owner, {})
        for key, value in namespace.items():
            is_a_slot = isinstance(value, MemberDescriptorType)
            if not is_a_slot and (key not in as_imported or as_imported[key] is not value):
                try:
                    yield (module, owner, key), pickled(value, met)
                except CannotTravel:
                    yield (module, owner, key), pickle.dumps(_LeftBehind.of(value))


def pickled(value: object, met: set[str]) -> bytes:
    """Adds to `met` the user's modules that the pickle refers to."""
    file = io.BytesIO()
    try:
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            _Pickler(file, met, stack).dump(value)
    except MemoryError:
        raise
    except Exception as error:
        raise CannotTravel(str(error)) from None
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, met: set[str], stack: ExitStack) -> None:
        super().__init__(file)
        self._met = met
        self._stack = stack
        self._is_imported_there = cache(self._meet)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self._is_imported_there(value.__name__)
        elif callable(value):
            self._is_imported_there(getattr(value, "__module__", None))
        if isinstance(value, FunctionType):
            for name in value.__code__.co_names:  # It may import a module only when it is called.
                if is_users_module(sys.modules.get(name)):
                    self._is_imported_there(name)
        reduced = super().reducer_override(value)
        if reduced is NotImplemented:
            return _made_anew(value)
        if not isinstance(value, FunctionType):
            return reduced
        # cloudpickle would give the function globals and cells of its own, which it must share.
        module = value.__globals__.get("__name__")
        if self._is_imported_there(module) and vars(sys.modules[str(module)]) is value.__globals__:
            state = {name: getattr(value, name) for name in _FUNCTION_STATE}
            return _function, (value.__code__, module, value.__closure__), (None, state)
        make, (*arguments, _), *rest = reduced
        return make, (*arguments, value.__closure__), *rest

    def _meet(self, name: str | None) -> bool:
        module = sys.modules.get(name or "__main__")
        if module is None or name in (None, "__main__"):
            return False
        if not is_users_module(module):
            return True
        if _can_be_imported(module):
            self._met.add(module.__name__)
            return True
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return False


def _can_be_imported(module: ModuleType) -> bool:
    """Not if it was loaded from a path, or if its import is what has started this campaign."""
    spec = module.__spec__
    if spec is None or getattr(spec, "_initializing", False):
        return False
    package = sys.modules.get(spec.name.rpartition(".")[0])
    path = getattr(package, "__path__", None)
    found = next(filter(None, (finder.find_spec(spec.name, path) for finder in sys.meta_path)), None)
    return found is not None and found.origin == spec.origin and (not package or _can_be_imported(package))


def _made_anew(value: Any) -> Any:
    """How to make the equal of what pickle would refuse or distort."""
    kind = type(value)
    if kind is CellType:
        with suppress(ValueError):  # It is empty.
            return _cell, (), (None, {"cell_contents": value.cell_contents})
        return _cell, ()
    if kind is CodeType:
        # cloudpickle drops the file's name, which a finding needs. In version 2 equal code has equal bytes.
        with suppress(
            ValueError
        ):  # That version cannot write a slice, which is a constant from Python 3.14 on.
            return marshal.loads, (marshal.dumps(value, 2),)
        return _with_constants, (value.replace(co_consts=()), value.co_consts)
    if kind in _LOCKS:
        return _LOCKS[kind], ()
    if kind is ThreadPoolExecutor and getattr(value, "_initializer", None) is None:
        return ThreadPoolExecutor, (value._max_workers,)
    if kind is ctypes.CDLL:
        used = {
            name: (f.argtypes, f.restype) for name, f in vars(value).items() if isinstance(f, value._FuncPtr)
        }
        return _library, (value._name, used)
    return NotImplemented


def _with_constants(code: CodeType, constants: tuple[object, ...]) -> CodeType:
    return code.replace(co_consts=constants)


def _cell() -> CellType:
    return CellType()


def _function(code: CodeType, module: str, cells: tuple[CellType, ...] | None) -> FunctionType:
    return FunctionType(code, vars(import_module(module)), None, None, cells)


def _library(name: str, signatures: Mapping[str, Any]) -> ctypes.CDLL:
    library = ctypes.CDLL(name)
    for function, (arguments, result) in signatures.items():
        getattr(library, function).restype = result
        if arguments is not None:
            getattr(library, function).argtypes = arguments
    return library
