"""Expressions for guesses. They are put together as syntax trees, so each is valid whatever its parts are."""

import ast
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cache


@dataclass(frozen=True, order=True)
class Phrase:
    """Two are equal if they read the same. Phrases share their trees, so none is ever changed in place."""

    text: str
    tree: ast.expr = field(compare=False)

    @classmethod
    def of(cls, tree: ast.expr) -> "Phrase":
        return cls(ast.unparse(tree), tree)

    @property
    def names(self) -> set[str]:
        return {node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name)}


def phrase(form: str, /, **parts: Phrase) -> Phrase:
    """`form` is a literal of ours, such as "X <= Y + 1". Each of its names that is in `parts` is replaced."""
    return with_names_replaced(_parsed(form), parts)


@cache
def _parsed(form: str) -> ast.expr:
    return ast.parse(form, mode="eval").body


def with_names_replaced(tree: ast.expr, parts: dict[str, Phrase]) -> Phrase:
    return Phrase.of(
        rewritten(tree, lambda n: parts[n.id].tree if isinstance(n, ast.Name) and n.id in parts else n)
    )


def rewritten(tree: ast.expr, change: Callable[[ast.expr], ast.expr]) -> ast.expr:
    """A copy in which each expression is changed, after those inside it."""

    def with_new_children(node: ast.AST) -> None:
        for name, child in ast.iter_fields(node):
            setattr(node, name, list(map(new, child)) if isinstance(child, list) else new(child))

    def new(node: object) -> object:
        if isinstance(node, ast.expr):
            return rewritten(node, change)
        if isinstance(node, ast.AST):
            with_new_children(node := copy(node))
        return node

    with_new_children(tree := copy(tree))
    return change(tree)


def named(name: str) -> Phrase:
    return Phrase.of(ast.Name(name, ast.Load()))


def literal(value: int | str) -> Phrase:
    return Phrase.of(ast.Constant(value))


def attribute(owner: Phrase, name: str) -> Phrase:
    return Phrase.of(ast.Attribute(owner.tree, name, ast.Load()))


def joined(operator: ast.And | ast.Or, parts: Iterable[Phrase]) -> Phrase:
    trees: list[ast.expr] = []
    for tree in (part.tree for part in parts):
        trees += tree.values if isinstance(tree, ast.BoolOp) and type(tree.op) is type(operator) else [tree]
    return Phrase.of(ast.BoolOp(operator, trees) if len(trees) > 1 else trees[0])


def as_a_function(parameters: Iterable[str], body: Phrase) -> Phrase:
    arguments = ast.arguments([], [ast.arg(name) for name in parameters], None, [], [], None, [])
    return Phrase.of(ast.Lambda(arguments, body.tree))


def calls_of(function: str, tree: ast.expr) -> list[ast.Call]:
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if isinstance(call.func, ast.Name) and call.func.id == function]


def can_stand_alone(tree: ast.expr) -> bool:
    """Whether an expression of the user's means the same in a condition. It must neither wait nor assign."""
    return not any(
        isinstance(node, ast.Await | ast.NamedExpr) or (isinstance(node, ast.comprehension) and node.is_async)
        for node in ast.walk(tree)
    )


# The node that a guess is about, and the other end of its edge.
U, V = named("u"), named("v")
