"""Slips that would make a condition true whatever it says. Python takes nearly anything for true."""

import ast
from enum import Enum

import z3

from proofs_checks.verify.symbolic.logic import Unfollowable
from proofs_checks.verify.symbolic.operators import described
from proofs_checks.verify.symbolic.values import Collection, Value, as_term, is_number, options, unnamed


def require_a_flag(result: Value) -> None:
    """Of a whole condition."""
    for _, option in options(result):
        if _entries(option) is not None:
            raise collection_for_a_flag(option)
        if not _is_a_flag(option):
            advice = "a comparison, or all(…) in place of sum(…)" if is_number(option) else "a comparison"
            raise Unfollowable(
                f"{described(option)} as its result, where True or False must be; {advice} was probably meant"
            )


def require_no_collection(tested: Value, is_quantified: bool) -> None:
    """Of what a condition takes the truth of. If it `is_quantified`, `all` or `any` does so.

    Elsewhere, `not g.neighbors(u)` is a usual way to ask whether there are none, and only flags are suspect.
    """
    choices = [option for _, option in options(tested)]
    if any(option is None for option in choices):  # Then the question is whether it is None.
        return
    for option in choices:
        entries = _entries(option)
        if entries is not None and (is_quantified or any(map(_holds_a_flag, entries))):
            raise collection_for_a_flag(option)


def require_no_constant(operand: ast.expr, value: Value) -> None:
    """As in `x == 1 or 2`. Only the text tells, since a variable may be constant as a loop begins."""
    is_literal = isinstance(operand, ast.Constant) and not isinstance(operand.value, bool | None)
    is_a_member = (
        isinstance(value, Enum) and isinstance(operand, ast.Attribute) and operand.attr == value.name
    )
    is_signed = isinstance(operand, ast.UnaryOp) and type(value) is int
    if (is_literal or is_a_member or is_signed) and value:
        text = ast.unparse(operand)
        raise Unfollowable(f"{text} as a condition, which is always true; `… == {text}` was probably meant")


def collection_for_a_flag(collection: Value) -> Unfollowable:
    return Unfollowable(
        f"{described(unnamed(collection))} as a condition, which is true whatever it holds; all(…) or any(…) "
        "around it was probably meant, or `and` in place of a comma, or else len(…) > 0 or `is not None`"
    )


def _is_a_flag(value: Value) -> bool:
    return is_number(value) and bool(z3.is_bool(as_term(value)))


def _holds_a_flag(value: Value) -> bool:
    return any(
        _is_a_flag(option) or any(map(_holds_a_flag, _entries(option) or ())) for _, option in options(value)
    )


def _entries(value: Value) -> list[Value] | None:
    """None if it is no collection."""
    if isinstance(value, Collection):
        return [part.element for part in value.parts]
    return list(items) if isinstance(items := unnamed(value), tuple) else None
