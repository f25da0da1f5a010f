"""Conditions: named statements about all nodes, such as an invariant, which are both proved and run.

A condition is a function. Its parameter `g` is the graph, and every other one names a variable of the
program, and gets all nodes' values of it by id.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from inspect import isfunction, signature
from typing import Any, Literal, TypeVar

from reference.model.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
Predicate = Callable[..., object]

# invariant: holds whenever a loop is about to go round. progress: relates the two ends of one such turn.
# lemma: holds after an assignment. summary: likewise, and is all that is known of that variable from then on.
# ensures: holds of a function's `result`, and is all that its caller knows.
# requires: holds of the arguments of a stage that is not followed.
# ranking: gives numbers that fall with each turn. Unlike the others, it gets one node's values.
Role = Literal["invariant", "progress", "ranking", "lemma", "summary", "ensures", "requires"]

GRAPH, OLD = "g", "old_"
_CONDITIONS, _FACT = "__nodecap_conditions__", "__nodecap_fact__"


@dataclass(frozen=True)
class Condition:
    """A lemma comes `after` a variable. One that is `assumed`, in those words, is only run and not proved.

    With a `loop`, it is about only that one of its function's loops that take rounds, counted from 1.
    """

    role: Role
    name: str
    holds: Predicate
    after: str | None = None
    assumed: str | None = None
    loop: int | None = None

    @property
    def variables(self) -> list[str]:
        return [name for name in signature(self.holds).parameters if name != GRAPH]

    @property
    def is_ours(self) -> bool:
        """Our conditions are about a call of the six, so their `g` is the graph of that call's `node`."""
        return str(getattr(self.holds, "__module__", "")).startswith("proofs_checks.verify.six")

    def arguments(self, graph: object, values: Mapping[str, object]) -> dict[str, Any]:
        return {name: graph if name == GRAPH else values[name] for name in signature(self.holds).parameters}


@dataclass(frozen=True)
class Conditions:
    """As a decorator, it attaches them to the function that they are about.

    Another function that has all the `key_variables`, and no conditions of its own, may borrow them.
    """

    conditions: tuple[Condition, ...] = ()
    key_variables: frozenset[str] = frozenset()

    @classmethod
    def of(cls, role: Role, named: Mapping[str, Predicate], **more: Any) -> "Conditions":
        for name, holds in named.items():
            if not isfunction(holds):
                raise InputError(
                    f"the condition {name} must be a function such as `lambda g, x: …`, not {holds!r:.60}"
                )
        return cls(
            tuple(Condition(role, name.replace("_", "-"), holds, **more) for name, holds in named.items())
        )

    def __call__(self, function: Function) -> Function:
        vars(function)[_CONDITIONS] = self + conditions_of(function)
        return function

    def __add__(self, other: "Conditions") -> "Conditions":
        return Conditions(self.conditions + other.conditions, self.key_variables | other.key_variables)

    def __iter__(self) -> Iterator[Condition]:
        return iter(self.conditions)

    def __bool__(self) -> bool:
        return bool(self.conditions)

    def in_role(self, role: Role, after: str | None = None) -> list[Condition]:
        return [
            condition for condition in self.conditions if condition.role == role and condition.after == after
        ]


def conditions_of(function: Callable[..., Any]) -> Conditions:
    conditions: Conditions = vars(function).get(_CONDITIONS, Conditions())
    return conditions


def _for_a_loop(role: Role, named: dict[str, Any]) -> Conditions:
    loop = named.pop("loop") if type(named.get("loop")) is int else None
    if loop is not None and loop < 1:
        raise InputError(f"loops are counted from 1, so there is no loop {loop}")
    return Conditions.of(role, named, loop=loop)


def invariant(**conditions: Predicate | int) -> Conditions:
    """Say what holds whenever a loop of this function is about to go round. `verify` proves it.

    Args:
        **conditions: By name, functions of `g`, the graph, and of any of the program's variables.
            Each variable comes as all nodes' values of it, by id. With `loop=2` among them, they are about
            only the second of the function's loops that have an `await`.

    Returns:
        A decorator for the `async def` that has the loop.

    Example:
        >>> @nodecap.invariant(own=lambda g, label: all(label[u] <= u for u in g.nodes))
        ... async def lowest(node):
        ...     label = node.id
        ...     while await nodecap.anyone(node, label > 0):
        ...         label = 0
        ...     return label
    """
    return _for_a_loop("invariant", conditions)


def progress(**conditions: Predicate) -> Conditions:
    """Say what each phase of a loop achieves, if another follows. `verify` proves it.

    Args:
        **conditions: As for `invariant`. The parameter `old_x` is the variable `x` as the phase began.

    Returns:
        A decorator for the `async def` that has the loop.

    Example:
        >>> falls = nodecap.progress(falls=lambda g, x, old_x: any(x[u] < old_x[u] for u in g.nodes))
    """
    return Conditions.of("progress", conditions)


def ranking(**conditions: Predicate | int) -> Conditions:
    """Say why a loop ends. `verify` proves that no node's rank rises in a phase, and that one falls.

    Args:
        **conditions: By name, a function of any of the program's variables, each with one node's
            value. It returns that node's rank: a flag or a number of at least 0, or a tuple of such.
            `loop` is as for `invariant`.

    Returns:
        A decorator for the `async def` that has the loop.

    Example:
        >>> falls = nodecap.ranking(falls=lambda label, has_news: (label, has_news))
    """
    return _for_a_loop("ranking", conditions)


def lemma(after: str, /, **conditions: Predicate) -> Conditions:
    """Give the solver a step on the way. `verify` proves it first, and then uses it.

    Args:
        after: They hold after each statement that assigns the variable of this name.
        **conditions: As for `invariant`.

    Returns:
        A decorator for the function that has the variable.

    Example:
        >>> agreed = nodecap.lemma("x", agreed=lambda g, x: all(x[u] == x[v] for u, v in g.edges))
    """
    return Conditions.of("lemma", conditions, after=after)


def summary(after: str, /, **conditions: Predicate) -> Conditions:
    return Conditions.of("summary", conditions, after=after)


def ensures(**conditions: Predicate) -> Conditions:
    return Conditions.of("ensures", conditions)


def requires(**conditions: Predicate) -> Conditions:
    return Conditions.of("requires", conditions)


def for_a_function_with(*variables: str) -> Conditions:
    """Added to conditions of the six, it says which functions may borrow them."""
    return Conditions(key_variables=frozenset(variables))


def assumed(role: Role, words: str, holds: Predicate, after: str | None = None) -> Conditions:
    return Conditions((Condition(role, words, holds, after, words),))


def fact(function: Function) -> Function:
    """Marks what is always true. A condition that calls it assumes it, in its docstring's words."""
    vars(function)[_FACT] = " ".join((function.__doc__ or function.__name__).split())
    return function


def words_of_a_fact(function: Callable[..., Any]) -> str | None:
    words: str | None = vars(function).get(_FACT)
    return words if function.__module__ == "proofs_checks.verify.six.facts" else None
