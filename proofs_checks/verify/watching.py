"""Runs the real program, and notes all nodes' variables at the places that a proof speaks of."""

import ast
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

from proofs_checks.verify.interpreter.frames import is_a_mutable_record
from proofs_checks.verify.interpreter.source import codes_within, compiled, source_of
from proofs_checks.verify.interpreter.syntax import Definition, own_nodes, place_of
from reference.model.node import Node, Program

# A syntax tree can hold only a literal, so this one stands for the watcher until the code is compiled.
_PLACEHOLDER = "\0the watcher"


class Visit(NamedTuple):
    """`earlier` has the variables as the call, or the turn before this one, began. A first turn has none."""

    calls: tuple[str, ...]
    variables: Mapping[str, Any]
    earlier: Mapping[str, Any] | None


class Watcher:
    """`sites` are loops, assignments, and functions whose returns are watched.

    Those of the `branches` that a node comes to are put into `reached`.
    """

    def __init__(
        self, sites: Sequence[ast.AST], branches: Sequence[ast.AST] = (), reached: set[ast.AST] | None = None
    ) -> None:
        self._sites, self._branches, self._reached = sites, branches, set() if reached is None else reached
        self._root: CodeType | None = None  # Other threads may run the watched code too, but not under this.
        self._visits: dict[tuple[int, int], list[Visit]] = defaultdict(list)
        self._earlier: dict[tuple[int, int], Mapping[str, Any] | None] = {}

    def visits(self, n: int) -> Iterator[tuple[ast.AST, Sequence[Visit]]]:
        """Each time that all nodes have come to a site, with their visits by id. It then forgets them."""
        visits, self._visits = self._visits, defaultdict(list)
        for number, site in enumerate(self._sites):
            for together in zip(*(visits[number, id] for id in range(n)), strict=False):
                yield site, together

    def watched(self, program: Program[Any]) -> Program[Any]:
        async def _root(node: Node) -> Any:
            return await program(node)

        self._root = _root.__code__
        return _root

    def see(self, number: int, event: str, result: Any = None) -> Any:
        """The watched code calls this."""
        frames: list[FrameType] = [sys._getframe(1)]
        while frames[-1].f_code is not self._root:
            if frames[-1].f_back is None:
                return result
            frames.append(frames[-1].f_back)
        key, variables = (number, frames.pop().f_locals["node"].id), dict[str, Any]()
        for frame in reversed(frames):
            code, held = frame.f_code, frame.f_locals
            for name in (*code.co_varnames, *code.co_cellvars):
                variables.pop(name, None)
                if name in held:
                    may_change = type(held[name]) in (list, set, dict) or is_a_mutable_record(
                        type(held[name])
                    )
                    variables[name] = copy(held[name]) if may_change else held[name]
        if event in ("call", "loop"):
            self._earlier[key] = variables if event == "call" else None
            return result
        calls = tuple(place_of(frame.f_code.co_filename, frame.f_lineno) for frame in reversed(frames[1:]))
        self._visits[key].append(
            Visit(
                calls,
                variables | {"result": result} if event == "return" else variables,
                self._earlier.get(key),
            )
        )
        if event == "turn":
            self._earlier[key] = variables
        return result

    def reach(self, number: int) -> None:
        """The watched code calls this too."""
        self._reached.add(self._branches[number])

    @contextmanager
    def installed(self, functions: Mapping[FunctionType, Definition]) -> Iterator[None]:
        """Meanwhile, those of the functions that have a site report to this."""
        sites = {*self._sites, *self._branches}
        originals = {
            f: f.__code__ for f, definition in functions.items() if sites.intersection(ast.walk(definition))
        }
        try:
            for function in originals:
                function.__code__ = self._with_probes(function)
            yield
        finally:
            for function, code in originals.items():
                function.__code__ = code

    def _with_probes(self, function: FunctionType) -> CodeType:
        copies: dict[int, Any] = {}
        statements, _, code = source_of(function)
        tree = deepcopy(ast.Module(list(statements), []), copies)
        marks = {id(copies[id(b)]): number for number, b in enumerate(self._branches) if id(b) in copies}
        plain = compiled(tree, code.co_filename, code.co_flags)
        for number, site in enumerate(self._sites):
            if id(site) in copies:
                _add_probes(tree, copies[id(site)], number)
        tree = ast.fix_missing_locations(_BranchProbes(marks).visit(tree))
        name = code.co_qualname, code.co_firstlineno
        alike = [
            (before, after)
            for before, after in zip(
                codes_within(plain),
                codes_within(compiled(tree, code.co_filename, code.co_flags)),
                strict=True,
            )
            if (before.co_qualname, before.co_firstlineno) == name
        ]
        # Lambdas on one line have the same name.
        return self._linked(next((after for before, after in alike if before == code), alike[0][1]))

    def _linked(self, code: CodeType) -> CodeType:
        constants = (
            self._linked(c)
            if isinstance(c, CodeType)
            else self
            if type(c) is str and c == _PLACEHOLDER
            else c
            for c in code.co_consts
        )
        return code.replace(co_consts=tuple(constants))


def _call(method: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Attribute(ast.Constant(_PLACEHOLDER), method, ast.Load()), list(arguments), [])


class _BranchProbes(ast.NodeTransformer):
    """`numbers` are by the `id` of a branch's first statement or expression."""

    def __init__(self, numbers: Mapping[int, int]) -> None:
        self._numbers = numbers

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if id(node) not in self._numbers:
            return node
        probe = _call("reach", ast.Constant(self._numbers[id(node)]))
        return ast.BoolOp(ast.Or(), [probe, node]) if isinstance(node, ast.expr) else [ast.Expr(probe), node]


def _add_probes(tree: ast.Module, site: Any, number: int) -> None:
    def probe(event: str, result: ast.expr | None = None) -> ast.expr:
        return _call("see", ast.Constant(number), ast.Constant(event), result or ast.Constant(None))

    if isinstance(site, ast.AsyncFunctionDef):
        for node in [node for node in own_nodes(site) if isinstance(node, ast.Return)]:
            node.value = probe("return", node.value)
        site.body = [ast.Expr(probe("call")), *site.body, ast.Return(probe("return"))]
        return
    block = next(
        held for node in ast.walk(tree) for held in vars(node).values() if type(held) is list and site in held
    )
    if isinstance(site, ast.While):
        site.test = ast.BoolOp(ast.Or(), [probe("turn"), site.test])
    elif isinstance(site, ast.For):
        site.body.insert(0, ast.Expr(probe("turn")))
    is_a_loop = isinstance(site, ast.While | ast.For)
    block.insert(block.index(site) + (not is_a_loop), ast.Expr(probe("loop" if is_a_loop else "assignment")))
