"""The annotations of a function that is made inside another. Before 3.14, Python evaluates them there."""

import __future__

import ast
import sys
from collections.abc import Callable
from typing import TypeVar

from proofs_checks.verify.interpreter.frames import Frame, outer_object
from proofs_checks.verify.symbolic.context import Context
from proofs_checks.verify.symbolic.logic import Unfollowable
from proofs_checks.verify.symbolic.values import Value

# What the name of a type is made of, as in `dict[int, tuple[int, ...]] | None`.
_OF_A_TYPE = ast.Name | ast.Constant | ast.Attribute | ast.Subscript | ast.Tuple | ast.List | ast.Starred
_BETWEEN_TYPES = ast.BinOp | ast.BitOr | ast.UnaryOp | ast.USub | ast.Load


def require_annotations(
    context: Context,
    frame: Frame,
    definition: ast.FunctionDef | ast.AsyncFunctionDef,
    variable: Callable[[str], Value],
) -> None:
    """They are the same at all nodes, so Python itself can evaluate them here. `variable` reads a name."""
    parameters = {parameter.name for parameter in getattr(definition, "type_params", ())}
    in_the_body = (node for statement in definition.body for node in ast.walk(statement))
    if any(isinstance(node, ast.Name) and node.id in parameters for node in in_the_body):
        raise Unfollowable("a type parameter in the body of its function")
    if (
        sys.version_info >= (3, 14)
        or frame.function().__code__.co_flags & __future__.annotations.compiler_flag
    ):
        return

    def meaning(name: str) -> object:
        if name in parameters:
            return TypeVar(name)
        if not isinstance(home := frame.home_of(name), Frame):
            return outer_object(home, name)
        if not (isinstance(local := variable(name), type | str) or local is None):
            raise Unfollowable(f"the variable {name} in an annotation")
        return local

    arguments = (node.annotation for node in ast.walk(definition.args) if isinstance(node, ast.arg))
    for annotation in filter(None, (*arguments, definition.returns)):
        nodes = list(ast.walk(annotation))
        if not all(isinstance(node, _OF_A_TYPE | _BETWEEN_TYPES) for node in nodes):
            raise Unfollowable(f"the annotation `{ast.unparse(annotation):.60}`, which is more than a type")
        names = {node.id: meaning(node.id) for node in nodes if isinstance(node, ast.Name)}
        try:
            eval(f"[{ast.unparse(annotation)}]", names)  # In a list, as `*Ts` is no expression by itself.
        except Exception:
            context.crash("has only annotations that Python can evaluate")
