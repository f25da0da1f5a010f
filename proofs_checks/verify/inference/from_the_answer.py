"""Statements made from the specification. An invariant often says of some nodes what that says of all."""

import ast
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import partial
from types import FunctionType
from typing import Literal

from proofs_checks.verify.conditions import Condition, Conditions
from proofs_checks.verify.inference.phrases import (
    Phrase,
    calls_of,
    can_stand_alone,
    named,
    phrase,
    rewritten,
    with_names_replaced,
)
from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.interpreter.source import definition_of
from proofs_checks.verify.interpreter.syntax import assigned_names, own_nodes
from proofs_checks.verify.symbolic.logic import Unfollowable
from proofs_checks.verify.symbolic.values import must_be

# A "test" says which edges the specification is about.
Scope = Literal["node", "edge", "test"]

# What a node's attributes are in a condition.
_OF_THE_NODE = {
    "id": "NODE",
    "n": "g.n",
    "log_n": "g.log_n",
    "input": "g.input(NODE)",
    "neighbors": "g.neighbors(NODE)",
}

_OPPOSITES = {ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}


def statements_of(specification: Conditions, loop: CutLoop) -> Iterator[tuple[Scope, Phrase]]:
    for claim in filter(None, map(_result_of, specification)):
        for output in _outputs(loop):
            about_the_loop = rewritten(claim, partial(_with_the_output, output, loop.variables))
            yield from ((scope, Phrase.of(part)) for scope, part in _local_parts(about_the_loop))


def _result_of(condition: Condition) -> ast.expr | None:
    with suppress(Unfollowable):
        match definition_of(must_be(FunctionType, condition.holds)):
            case ast.Lambda(body=result) | ast.FunctionDef(body=[*_, ast.Return(ast.expr() as result)]):
                return result if can_stand_alone(result) else None
    return None


def _outputs(loop: CutLoop) -> list[ast.expr]:
    """What the function would return if the loop ended now, or else any variable that the loop changes."""
    unknown = assigned_names(loop.frame.definition).difference(loop.variables)
    returned = [
        node.value for node in own_nodes(loop.frame.definition) if isinstance(node, ast.Return) and node.value
    ]
    known = [
        value for value in returned if can_stand_alone(value) and unknown.isdisjoint(Phrase.of(value).names)
    ]
    return known or [named(name).tree for name in loop.changed]


def _with_the_output(output: ast.expr, variables: Sequence[str], part: ast.expr) -> ast.expr:
    match part:
        case ast.Subscript(ast.Name("output"), node) if not isinstance(node, ast.Slice | ast.Tuple):
            return _at_a_node(output, Phrase.of(node), variables)
        case ast.Subscript(ast.Tuple(items), ast.Constant(int(index))) if 0 <= index < len(items):
            return part if any(isinstance(item, ast.Starred) for item in items) else items[index]
    return part


def _at_a_node(expression: ast.expr, node: Phrase, variables: Sequence[str]) -> ast.expr:
    """From an expression of the program to the same of one node, as a condition writes it."""
    # A comprehension or a lambda in it may have a variable of its own by the same name.
    hidden = {name for inner in ast.walk(expression) for name in assigned_names(inner)}

    def changed(part: ast.expr) -> ast.expr:
        match part:
            case ast.Attribute(ast.Subscript(ast.Name("node")), name) if name in _OF_THE_NODE:
                return phrase(_OF_THE_NODE[name], NODE=node).tree
            case ast.Name(name) if name in variables and name not in hidden:
                return ast.Subscript(part, node.tree, ast.Load())
        return part

    return rewritten(expression, changed)


def _denied(when: ast.expr) -> ast.expr:
    match when:
        case ast.UnaryOp(ast.Not(), inner):
            return inner
        case ast.Compare(left, [operator], right) if type(operator) in _OPPOSITES:
            return ast.Compare(left, [_OPPOSITES[type(operator)]()], right)
        case ast.BoolOp(ast.And(), parts):
            return ast.BoolOp(ast.Or(), list(map(_denied, parts)))
    return ast.UnaryOp(ast.Not(), when)


def _with_weaker_witnesses(claim: ast.expr) -> Iterator[ast.expr]:
    """A neighbour whose value explained this node's may since have improved, so == becomes <= or >=."""
    for relation in (ast.LtE, ast.GtE):
        version = deepcopy(claim)
        tests = [n for call in calls_of("any", version) for n in ast.walk(call) if isinstance(n, ast.Compare)]
        for test in tests:
            test.ops = [relation() if isinstance(operator, ast.Eq) else operator for operator in test.ops]
        if ast.dump(version) != ast.dump(claim):
            yield version


def _local_parts(claim: ast.expr) -> Iterator[tuple[Scope, ast.expr]]:
    """What it says of each node u or each edge (u, v). What has no such form is said at each node."""
    match claim:
        case ast.BoolOp(ast.And(), parts):
            for part in parts:
                yield from _local_parts(part)
        case ast.UnaryOp(ast.Not(), ast.Call(ast.Name("any"), [ast.GeneratorExp(body, loops)])):
            denied = ast.GeneratorExp(_denied(body), loops)
            yield from _local_parts(ast.Call(ast.Name("all"), [denied], []))
        case ast.Call(
            ast.Name("all"),
            [
                ast.GeneratorExp(
                    body, [ast.comprehension(iter=ast.Attribute(ast.Name("g"), over)) as first, *rest]
                )
            ],
        ) if over in ("nodes", "edges"):
            body = ast.Call(ast.Name("all"), [ast.GeneratorExp(body, rest)], []) if rest else body
            exceptions = list(map(_denied, first.ifs))
            whole = ast.BoolOp(ast.Or(), [*exceptions, body]) if exceptions else body
            own = [name.id for name in ast.walk(first.target) if isinstance(name, ast.Name)]
            # Swapping the names keeps those of inner loops apart from them.
            swaps = dict(zip("uv", own, strict=False)) | dict(zip(own, "uv", strict=False))
            renamed = partial(with_names_replaced, parts={old: named(new) for old, new in swaps.items()})
            for version in (whole, *_with_weaker_witnesses(whole)):
                yield "node" if over == "nodes" else "edge", renamed(version).tree
            for test in map(renamed, first.ifs if over == "edges" else ()):
                if test.names >= {"g", "u", "v"}:
                    yield "test", test.tree
        case _:
            yield "node", claim
