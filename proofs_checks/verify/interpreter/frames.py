"""Functions and their variables, and the way from Python's own objects to symbolic values."""

import ast
import builtins
import collections
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from enum import Enum, EnumType
from functools import partial
from inspect import getattr_static
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any

from proofs_checks.verify.conditions import Conditions
from proofs_checks.verify.interpreter.syntax import Definition
from proofs_checks.verify.symbolic.logic import Term, Unfollowable
from proofs_checks.verify.symbolic.values import Bound, Collection, Record, Token, Value, must_be
from reference.model.parameters import Parameters

Variables = dict[str, Value]

# The guard under which some nodes are somewhere, and their variables there.
Flow = tuple[tuple[Term, ...], Variables]

# Among a frame's variables, these cannot be mistaken for the program's.
RESULT, UPCOMING = "the result", "the upcoming number"


@dataclass(eq=False)
class Frame:
    """One call of a function, or one comprehension. Names that are not its own are looked up in `outer`."""

    name: str
    file: str
    definition: ast.AST
    own_names: frozenset[str]
    outer: "Frame | FunctionType"
    caller: "Frame | None" = None
    calls: tuple[str, ...] = ()  # where each coroutine that waits for it does so
    conditions: Conditions = field(default_factory=Conditions)
    variables: Variables = field(default_factory=dict)
    returns: list[Flow] = field(default_factory=list)
    breaks: list[Flow] = field(default_factory=list)
    continues: list[Flow] = field(default_factory=list)
    # How many facts there were when some nodes last left a loop. Later ones say nothing of them.
    facts_at_an_exit: int = 0

    def home_of(self, name: str) -> "Frame | FunctionType":
        if name in self.own_names:
            return self
        return self.outer.home_of(name) if isinstance(self.outer, Frame) else self.outer

    def function(self) -> FunctionType:
        """The function that it is a call of, or in which that one was made."""
        return self.outer.function() if isinstance(self.outer, Frame) else must_be(FunctionType, self.outer)

    @property
    def is_the_references(self) -> bool:
        return str(self.function().__module__).startswith("reference.")

    @property
    def visible(self) -> Variables:
        """What a condition can speak of: its variables, and those of its callers that they do not hide."""
        inherited = self.caller.visible if self.caller else {}
        return {
            name: value for name, value in inherited.items() if name not in self.own_names
        } | self.variables


@dataclass(frozen=True, eq=False)
class Closure(Token):
    """A function that followed code has made."""

    definition: Definition
    outer: Frame
    defaults: Mapping[str, Value]
    is_of_a_condition: bool


def outer_object(function: FunctionType, name: str) -> object:
    """What a name that is not the function's own means in it."""
    if name in function.__code__.co_freevars:
        return (function.__closure__ or ())[function.__code__.co_freevars.index(name)].cell_contents
    for namespace in (function.__globals__, vars(builtins)):
        if name in namespace:
            return namespace[name]
    raise Unfollowable(f"the name {name}, which is not defined")


def constant(value: object, name: str) -> Value:
    """Followed code changes no object, so one that cannot change by itself is a constant."""
    if type(value) is tuple:
        return tuple(constant(item, name) for item in value)
    if type(value) is frozenset and all(type(item) in (int, str) for item in value):
        return Collection(frozenset, Collection.of(list, sorted(value, key=str)).parts)
    if type(value) is partial:
        keywords = tuple((key, constant(item, key)) for key, item in value.keywords.items())
        return Bound(constant(value.func, name), tuple(constant(item, name) for item in value.args), keywords)
    if is_plain_record(type(value)) and (
        isinstance(value, tuple) or vars(type(value))["__dataclass_params__"].frozen
    ):
        return Record(
            type(value), {key: constant(getattr(value, key), key) for key in field_names(type(value))}
        )
    if isinstance(value, Enum) and _is_a_plain_enum(type(value)):
        return value
    # Calling a function or a class is followed or refused, and so is reading from a module.
    if isinstance(value, type | FunctionType | BuiltinFunctionType | None):
        return value
    if isinstance(value, int | str | float | ModuleType) and type(value) in (
        int,
        bool,
        str,
        float,
        ModuleType,
    ):
        return value
    raise Unfollowable(f"{name}, a {type(value).__name__} from outside the function")


def _is_a_plain_enum(kind: type) -> bool:
    return (
        kind.__mro__[1:] == (Enum, object)
        and type(kind) is EnumType
        and _special_methods(kind) <= {"__new__"}
    )


_GENERATED = {"__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__", "__replace__"}
_GENERATED |= {"__getstate__", "__setstate__", "__post_init__"}


def _special_methods(kind: type) -> set[str]:
    """Since Python 3.14 a class keeps its annotations in a function, which no instance ever calls."""
    return {
        name
        for name, member in vars(kind).items()
        if name.startswith("__") and (callable(member) or isinstance(member, classmethod | property))
    } - {"__annotate__", "__annotate_func__", "__class_getitem__"}


def is_plain_record(kind: type) -> bool:
    """A named tuple or a dataclass that adds no special method, so that it only holds its fields."""
    if type(kind) is not type:
        return False
    if kind.__bases__ == (tuple,) and hasattr(kind, "_fields"):
        return _special_methods(kind) <= {"__new__", "__repr__", "__getnewargs__", "__replace__"}
    if "__dataclass_params__" not in vars(kind):
        return False
    initialiser: Any = vars(kind).get("__init__")
    if kind is Parameters:  # Its wrapper only notes which constants were given.
        initialiser = initialiser.__wrapped__
    hides_a_field = any(_is_a_descriptor(getattr_static(kind, name, None)) for name in field_names(kind))
    intercepts = is_a_mutable_record(kind) and any("__setattr__" in vars(base) for base in kind.__mro__[:-1])
    return (
        _is_generated(initialiser)
        and not intercepts
        and not hides_a_field
        and all(_special_methods(base) <= _GENERATED for base in kind.__mro__[:-1])
    )


def _is_generated(method: object) -> bool:
    """By `dataclass` or `namedtuple`, and not by a user."""
    return type(method) is FunctionType and method.__code__.co_filename in ("<string>", collections.__file__)


def is_made_plainly(kind: type) -> bool:
    """Whether making this plain record runs no code of a user's."""
    if not is_dataclass(kind):
        return _is_generated(kind.__new__)
    has_a_hidden_factory = any(one.default_factory is not MISSING and not one.init for one in fields(kind))
    return not (has_a_hidden_factory or hasattr(kind, "__post_init__"))


def is_shown_plainly(kind: type) -> bool:
    """Whether making a text of this record runs no code of a user's."""
    shows = getattr_static(kind, "__repr__")
    return shows is object.__repr__ or _is_generated(getattr(shows, "__wrapped__", shows))


def _is_a_descriptor(member: object) -> bool:
    """One that runs code, as a property does, and not just the slot of a field."""
    is_a_slot = type(member) is MemberDescriptorType
    return not is_a_slot and (hasattr(type(member), "__set__") or hasattr(type(member), "__delete__"))


def is_a_mutable_record(kind: object) -> bool:
    parameters = vars(kind).get("__dataclass_params__") if isinstance(kind, type) else None
    return parameters is not None and not parameters.frozen


def field_names(kind: Any) -> list[str]:
    return [one.name for one in fields(kind)] if is_dataclass(kind) else list(kind._fields)
