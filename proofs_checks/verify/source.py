"""The syntax tree of a function, and the assurance that it is the code that runs."""

import ast
import linecache
import os
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType

from proofs_checks.verify.logic import Unfollowable

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp

FILES_KEPT = 256

# Even where they never run, these change what a function or its names are.
_NEVER = {
    ast.Yield: "`yield`",
    ast.YieldFrom: "`yield from`",
    ast.Global: "`global`",
    ast.Nonlocal: "`nonlocal`",
    ast.Import: "an import inside a function",
    ast.ImportFrom: "an import inside a function",
    ast.ClassDef: "a class inside a function",
    ast.Try: "`try`",
    ast.TryStar: "`try`",
    ast.Match: "`match`",
}


def place_of(file: str, line: int | None) -> str:
    return f"{os.path.basename(file)}, line {line}"


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Those below it, without what is inside the functions and comprehensions among them."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, Definition | Comprehension):
            yield from own_nodes(child)


@lru_cache(maxsize=4096)
def assigned_names(node: ast.AST) -> frozenset[str]:
    names = set()
    for child in own_nodes(node):
        if isinstance(child, ast.Name) and not isinstance(child.ctx, ast.Load):
            names.add(child.id)
        elif isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef):
            names.add(child.name)
        elif isinstance(child, ast.arg):
            names.add(child.arg)
    return frozenset(names)


def waits(loop: ast.AST) -> bool:
    """Whether each turn of it may take rounds. What it loops over is evaluated only once."""
    once = set(ast.walk(loop.iter)) if isinstance(loop, ast.For) else ()
    return any(isinstance(node, ast.Await) and node not in once for node in own_nodes(loop))


def codes_within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_within(constant)


def _first_line(definition: Definition) -> int:
    return min(node.lineno for node in (definition, *getattr(definition, "decorator_list", ())))


def _is_of(code: CodeType, definition: Definition) -> bool:
    if (_first_line(definition), getattr(definition, "name", "<lambda>")) != (
        code.co_firstlineno,
        code.co_name,
    ):
        return False
    if not isinstance(definition, ast.Lambda):
        return True
    body = definition.body
    start, end = (body.lineno, body.col_offset), (body.end_lineno or 0, body.end_col_offset or 0)
    places = [
        (line, column or 0) for line, _, column, last in code.co_positions() if line and (column or last)
    ]
    return bool(places) and all(
        start <= place <= end for place in places if place != (definition.lineno, definition.col_offset)
    )


@lru_cache(maxsize=FILES_KEPT)
def _compiled(file: str, text: str) -> tuple[ast.Module, list[CodeType]]:
    tree = ast.parse(text, file)
    return tree, list(codes_within(compile(tree, file, "exec", dont_inherit=True)))


@lru_cache(maxsize=FILES_KEPT)
def _definitions(tree: ast.Module) -> list[Definition]:
    return [node for node in ast.walk(tree) if isinstance(node, Definition)]


def _compiled_alone(file: str, statement: ast.stmt) -> list[CodeType]:
    """As a notebook compiles each statement of a cell."""
    return list(codes_within(compile(ast.Module([statement], []), file, "exec", dont_inherit=True)))


def tree_of(function: FunctionType) -> ast.Module:
    """That of its whole file."""
    file = function.__code__.co_filename
    return _compiled(file, "".join(linecache.getlines(file, function.__globals__)))[0]


def definition_of(function: FunctionType) -> Definition:
    code = function.__code__
    file = code.co_filename
    linecache.checkcache(file)
    try:
        tree, codes = _compiled(file, "".join(linecache.getlines(file, function.__globals__)))
        around = [s for s in tree.body if s.lineno - 50 <= code.co_firstlineno <= (s.end_lineno or 0)]
        is_current = code in codes or any(code in _compiled_alone(file, statement) for statement in around)
    except SyntaxError:
        is_current = False
    found = [node for node in _definitions(tree) if _is_of(code, node)] if is_current else []
    if not found:
        raise Unfollowable(f"{code.co_name}, whose source is not there or has changed since it was loaded")
    definition = found[-1]  # Of lambdas inside each other, the innermost that holds all the code.
    for node in ast.walk(definition):
        if type(node) in _NEVER:
            error = Unfollowable(_NEVER[type(node)])
            error.place = place_of(file, vars(node)["lineno"])
            raise error
    return definition
