"""What can be read off the syntax tree of a function."""

import ast
import os
from collections.abc import Iterator
from functools import lru_cache

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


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


def waiting_loops(definition: ast.AST) -> list[ast.For | ast.While]:
    """Those of a function that may take rounds, in the order in which they begin."""
    return [node for node in own_nodes(definition) if isinstance(node, ast.For | ast.While) and waits(node)]
