"""The syntax tree of a function, and the assurance that it is the code that runs.

A tree is taken only if it compiles to the function's own instructions. So where we look for it, and how we
guess that it was compiled, can lose a proof but not make one.
"""

import __future__

import ast
import linecache
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

from proofs_checks.verify.interpreter.syntax import Comprehension, Definition, place_of
from proofs_checks.verify.symbolic.logic import Unfollowable

# Parsed files are remembered, so that a function keeps one tree, by which its loops are recognised later.
FILES_KEPT = 256
_BEYOND_ANY_FILE = 10**8

# marimo keeps a global such as `_helper` to its cell, by compiling it as `_cell_Hbol_helper`.
_OF_A_CELL = re.compile(r"_cell_[^_]+(_\w*)")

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


class Source(NamedTuple):
    """The `statements`, which have the `definition` in them, compile to a module that has the `code`."""

    statements: tuple[ast.stmt, ...]
    definition: Definition
    code: CodeType


def definition_of(function: FunctionType) -> Definition:
    definition = source_of(function).definition
    names = _names_in(function.__code__)
    for node in ast.walk(definition):
        if what := _NEVER.get(type(node)) or _misleading_name(node, names):
            error = Unfollowable(what)
            error.place = place_of(function.__code__.co_filename, vars(node)["lineno"])
            raise error
    return definition


def _misleading_name(node: ast.AST, compiled_names: set[str]) -> str | None:
    """One that is not the variable which it seems to be."""
    if isinstance(node, ast.Name | ast.Attribute):
        name = node.id if isinstance(node, ast.Name) else node.attr
        is_private = name.startswith("__") and not name.endswith("__") and name not in compiled_names
        return f"the private name {name} of a class" if is_private else None
    if isinstance(node, Definition):
        outside = [node.args, *getattr(node, "decorator_list", ()), getattr(node, "returns", None)]
    else:
        outside = [node] if isinstance(node, Comprehension) else []
    if any(isinstance(inner, ast.NamedExpr) for part in filter(None, outside) for inner in ast.walk(part)):
        return "`:=` in a comprehension or in the head of a function"
    return None


def source_of(function: FunctionType) -> Source:
    code, loader = function.__code__, function.__globals__.get("__loader__")
    flags = code.co_flags & __future__.annotations.compiler_flag  # In a notebook, an earlier cell may set it.
    renamed = frozenset(name for name in _names_in(code) if _OF_A_CELL.fullmatch(name))
    for text in _texts_of(function):
        for statements in _compiled_together(code.co_filename, text, renamed):
            sources = _sources(code.co_filename, loader, flags, statements)
            if alike := sources.get(_instructions(code)):
                return next((source for source in alike if source.code == code), alike[0])
    raise Unfollowable(f"{code.co_name}, whose source is not there or has changed since it was loaded")


def compiled(statements: ast.Module, file: str, flags: int) -> CodeType:
    """`flags` are those of some code that was compiled in the same way."""
    flags = flags & __future__.annotations.compiler_flag | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    module: CodeType = compile(statements, file, "exec", flags, dont_inherit=True)
    return module


def codes_within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_within(constant)


def _names_in(code: CodeType) -> set[str]:
    codes = code, *codes_within(code)
    return {name for c in codes for name in (*c.co_names, *c.co_varnames, *c.co_cellvars, *c.co_freevars)}


def _instructions(code: CodeType) -> CodeType:
    """Without its name and its place in the file, which a notebook may change."""
    constants = tuple(_instructions(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_consts=constants, co_name="", co_qualname="", co_firstlineno=1, co_linetable=b"")


def _texts_of(function: FunctionType) -> Iterator[str]:
    """Its file, or else the body of each IPython cell that begins with a magic such as `%%time`."""
    file = function.__code__.co_filename
    linecache.checkcache(file)
    if text := "".join(linecache.getlines(file, function.__globals__)):
        yield text
    for cell in reversed(list(linecache.cache)) if file.startswith("<timed ") else ():
        text = "".join(linecache.getlines(cell))
        if text.startswith("get_ipython().run_"):  # The body is the last argument of that call.
            strings = (node.value for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant))
            yield from (string for string in strings if isinstance(string, str))


def _compiled_together(file: str, text: str, renamed: frozenset[str]) -> Iterator[tuple[ast.stmt, ...]]:
    """Statements give other code by themselves than with others, so each way of compiling is tried."""
    body = _parsed(file, text, renamed)
    yield body
    yield from ((statement,) for statement in body)  # IPython
    for cell in (
        statement for statement in body if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef)
    ):
        yield tuple(statement for statement in cell.body if not isinstance(statement, ast.Return))  # marimo


@lru_cache(maxsize=FILES_KEPT)
def _parsed(file: str, text: str, renamed: frozenset[str]) -> tuple[ast.stmt, ...]:
    try:
        tree = ast.parse(text, file)
    except SyntaxError:
        return ()
    new_names = {_OF_A_CELL.sub(r"\1", name): name for name in renamed}
    for node in ast.walk(tree) if renamed else ():
        if isinstance(node, ast.Name):
            node.id = new_names.get(node.id, node.id)
    return tuple(tree.body)


@lru_cache(maxsize=FILES_KEPT)
def _sources(
    file: str, loader: object, flags: int, statements: tuple[ast.stmt, ...]
) -> dict[CodeType, list[Source]]:
    """By their instructions. A copy in which each has its number for a line tells which code is whose."""
    tree, sources = ast.Module(list(statements), []), dict[CodeType, list[Source]]()
    numbered = _copy_of(tree)
    definitions, copies = (
        [node for node in ast.walk(t) if isinstance(node, Definition)] for t in (tree, numbered)
    )
    for number, copy in enumerate(copies):
        for node in (copy, *getattr(copy, "decorator_list", ())):
            node.lineno = node.end_lineno = _BEYOND_ANY_FILE + number
            node.col_offset = node.end_col_offset = 0
    with suppress(SyntaxError, OSError):
        modules = (compiled(_as_loaded(t, file, loader), file, flags) for t in (tree, numbered))
        codes, marked = (list(codes_within(module)) for module in modules)
        is_in_step = [code.co_qualname for code in codes] == [code.co_qualname for code in marked]
        for code, mark in zip(codes, marked, strict=True) if is_in_step else ():
            number = mark.co_firstlineno - _BEYOND_ANY_FILE
            # A function's annotations and type parameters have code too, on its line but by other names.
            if number >= 0 and code.co_name == getattr(definitions[number], "name", "<lambda>"):
                source = Source(statements, definitions[number], code)
                sources.setdefault(_instructions(code), []).append(source)
    return sources


def _copy_of(tree: ast.Module) -> ast.Module:
    copy: ast.Module = pickle.loads(pickle.dumps(tree))  # several times sooner than `deepcopy`
    return copy


def _as_loaded(tree: ast.Module, file: str, loader: object) -> ast.Module:
    """pytest's loader gives each `assert` a better message, and leaves its meaning alone."""
    rewriting = sys.modules.get("_pytest.assertion.rewrite")
    if rewriting and isinstance(loader, rewriting.AssertionRewritingHook):
        tree = _copy_of(tree)
        rewriting.rewrite_asserts(tree, Path(file).read_bytes(), file, loader.config)
    return tree
