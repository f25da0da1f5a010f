"""Evaluates the reference's own Python functions on Z3 terms, following both sides of every branch."""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import z3

Term = Any  # Z3 ships no types.


class _Path:
    """One way through a function: given decisions first, then `True` at every new branch."""

    def __init__(self, decisions: list[bool]) -> None:
        self.decisions = decisions
        self.conditions: list[Term] = []

    def decide(self, condition: Term) -> bool:
        if len(self.conditions) == len(self.decisions):
            self.decisions.append(True)
        taken = self.decisions[len(self.conditions)]
        self.conditions.append(condition if taken else z3.Not(condition))
        return taken


class _Value:
    """A term that Python can branch on. The operators are attached below."""

    def __init__(self, term: Term, path: _Path) -> None:
        self.term, self.path = term, path

    def __bool__(self) -> bool:
        return self.path.decide(self.term if z3.is_bool(self.term) else self.term != 0)


def _method(apply: Callable[[Term, Term], Term], reflected: bool) -> Callable[[_Value, Any], Any]:
    def method(self: _Value, other: Any) -> Any:
        if other is None:
            return NotImplemented
        operands = (_unwrap(other), self.term) if reflected else (self.term, _unwrap(other))
        return _Value(apply(*operands), self.path)

    return method


for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    setattr(_Value, f"__{_name}__", _method(getattr(operator, _name), reflected=False))
for _name in ("add", "sub", "mul", "xor", "and", "or", "lshift"):
    setattr(_Value, f"__{_name}__", _method(getattr(operator, f"__{_name}__"), reflected=False))
    setattr(_Value, f"__r{_name}__", _method(getattr(operator, f"__{_name}__"), reflected=True))


def _wrap(value: Any, path: _Path) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(_wrap(item, path) for item in value)
    return _Value(value, path) if z3.is_expr(value) else value


def _unwrap(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(map(_unwrap, value))
    return value.term if isinstance(value, _Value) else value


def _cases(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Iterator[tuple[Term, Any]]:
    """Each path through the function, as its condition and its result."""
    decisions: list[bool] = []
    while True:
        path = _Path(decisions)
        result = _unwrap(function(*_wrap(arguments, path)))
        yield z3.And(True, True, *path.conditions), result
        while decisions and not decisions[-1]:
            decisions.pop()
        if not decisions:
            return
        decisions[-1] = False


def satisfies(function: Callable[..., Any], arguments: tuple[Any, ...], claim: Callable[[Any], Term]) -> Term:
    """The formula "`claim` holds of what `function(*arguments)` returns"."""
    return z3.And(True, *(z3.Implies(taken, claim(result)) for taken, result in _cases(function, arguments)))


def result_of(function: Callable[..., Any], *arguments: Any) -> Any:
    """The tuple that `function(*arguments)` returns, as terms."""
    (_, merged), *others = _cases(function, arguments)
    for taken, result in others:
        merged = either(taken, result, merged)
    return merged


def either(condition: Term, then: Any, otherwise: Any) -> Any:
    return tuple(z3.If(condition, a, b) for a, b in zip(then, otherwise, strict=True))


def is_true(function: Callable[..., Any], *arguments: Any) -> Term:
    """The formula "`function(*arguments)` returns true"."""
    return satisfies(function, arguments, lambda result: result)


def equal(left: tuple[Term, ...], right: tuple[Term, ...]) -> Term:
    return z3.And(True, *(a == b for a, b in zip(left, right, strict=True)))
