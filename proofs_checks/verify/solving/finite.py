"""Formulas on a given number of nodes, where a solver can find a model: a broken state, or a witness."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise, product
from typing import Any

import z3

from invariants.instance import Instance
from proofs_checks.solvers import smt_lib, solved
from proofs_checks.verify.symbolic.logic import (
    ADJACENT,
    ARBORICITY,
    FALSE,
    ID,
    NODE,
    SOURCE,
    TRUE,
    WEIGHT,
    N,
    Term,
    U,
    all_of,
    any_of,
    exists,
    for_all,
    implies,
    same,
)
from proofs_checks.verify.symbolic.operators import equal
from proofs_checks.verify.symbolic.totals import Totals
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Collection,
    Either,
    Record,
    SomeTuple,
    Value,
    as_int,
    as_term,
    disowned,
    is_number,
    substituted,
    unnamed,
    where_a_flag,
)
from reference.model.node import Node

# In Z3's steps; some seconds.
RESOURCES = 30_000_000

# Of a collection of numbers, a state shows those in this range.
NUMBERS_SHOWN = range(-1, 32)

Expression = Any  # a word, or a list of expressions


class Universe:
    """Unless these nodes `are_all`, they have any ids, and nothing is said of the other nodes."""

    def __init__(self, n: int, totals: Totals, are_all: bool = True) -> None:
        self._are_all = are_all
        self.nodes = [z3.Const(f"node{id}", NODE) for id in range(n)]
        self._totals = totals

    def solver(self, formulas: Sequence[Term]) -> z3.Solver:
        """It holds the formulas, and the true value of each sum over nodes."""
        totals = self._totals.reached_from(smt_lib(formulas))
        formulas = [
            *formulas,
            *(law for total in totals for law in (*total.definition(self.nodes), *total.general_laws())),
        ]
        ids = [ID(node) for node in self.nodes]
        if self._are_all:
            formulas += [same(N, z3.IntVal(len(ids))), *(id == number for number, id in enumerate(ids))]
        else:
            formulas += [ids[0] >= 0, *(low < high for low, high in pairwise([*ids, N]))]
            formulas.append(any_of(*(node == SOURCE for node in self.nodes)))
        solver = z3.SimpleSolver()
        solver.from_string(self._expanded(smt_lib(formulas)))
        return solver

    def _expanded(self, text: str) -> str:
        """Each quantifier over nodes becomes a conjunction or disjunction, and each node one of ours."""
        names = list(map(str, self.nodes))

        def written(expression: Expression) -> str:
            if isinstance(expression, str):
                return expression
            if expression and expression[0] == "!":  # a hint for instantiation
                return written(expression[1])
            if expression and expression[0] in ("forall", "exists"):
                kind, variables, body = expression[0], expression[1], written(expression[2])
                others = [variable for variable in variables if variable[1] != "Node"]
                body = f"({kind} {written(others)} {body})" if others else body
                for name in (name for name, sort in variables if sort == "Node"):
                    cases = " ".join(f"(let (({name} {node})) {body})" for node in names)
                    body = f"({'and' if kind == 'forall' else 'or'} {cases})"
                return body
            return f"({' '.join(map(written, expression))})"

        commands = [command for command in _parsed(text) if command[0].startswith(("declare", "assert"))]
        for _, name, sorts, sort in [command for command in commands if command[0] == "declare-fun"]:
            if sort == "Node":  # Or the solver could make up a further node, which no quantifier covers.
                variables = [[f"argument{place}", of] for place, of in enumerate(sorts)]
                term = [name, *(variable for variable, _ in variables)] if sorts else name
                is_ours = ["or", *(["=", term, node] for node in names)]
                if name != "node_of":
                    commands.append(["assert", ["forall", variables, is_ours]])
        return "\n".join(map(written, commands))

    def is_the_graph_of(self, instance: Instance) -> Iterator[Term]:
        yield z3.And(self.nodes[instance.source] == SOURCE, max(1, instance.arboricity) == ARBORICITY)
        for (u, tail), (v, head) in product(enumerate(self.nodes), repeat=2):
            weight = instance.graph.adjacency[u].get(v)
            yield (
                z3.Not(ADJACENT(tail, head))
                if weight is None
                else z3.And(ADJACENT(tail, head), WEIGHT(tail, head) == weight)
            )

    def have(self, variables: Mapping[str, Value], real: Sequence[Mapping[str, Any]]) -> Iterator[Term]:
        """At each node, the symbolic variables have the real ones' values."""
        for node, values in zip(self.nodes, real, strict=True):
            for name in (name for name in variables if name in values):
                yield self._is(substituted(disowned(variables[name]), [(U, node)]), values[name])

    def _is(self, value: Value, real: object) -> Term:
        match value:
            case Either(options):
                return any_of(*(all_of(when, self._is(option, real)) for when, option in options))
            case _ if is_number(value):
                if type(real) is bool:
                    return all_of(where_a_flag(value), equal(value, real))
                return equal(value, real) if type(real) is int and not z3.is_bool(as_term(value)) else FALSE
            case None | str() | float():
                return as_term(value == real)
            case tuple():
                return (
                    all_of(*map(self._is, value, real))
                    if type(real) is tuple and len(real) == len(value)
                    else FALSE
                )
            case Record(kind) if kind is SomeTuple:
                return self._is(unnamed(value), tuple(real)) if isinstance(real, tuple) else FALSE
            case Record(kind, fields):
                known = [
                    self._is(field, getattr(real, name))
                    for name, field in fields.items()
                    if hasattr(real, name)
                ]
                return all_of(*known) if isinstance(real, kind) else FALSE
            case Collection(kind, parts) if kind in (list, tuple, set, frozenset, dict):
                if not isinstance(real, kind):
                    return FALSE
                items = list(real.items() if isinstance(real, dict) else real)
                matches = [[self._is(part.element, item) for item in items] for part in parts]
                no_others = (
                    for_all(p.variables, implies(p.guard, any_of(*row)))
                    for p, row in zip(parts, matches, strict=True)
                )
                each = (
                    any_of(
                        *(
                            exists(p.variables, all_of(p.guard, row[place]))
                            for p, row in zip(parts, matches, strict=True)
                        )
                    )
                    for place in range(len(items))
                )
                return all_of(*no_others, *each)
        return TRUE

    def smallest_model(self, solver: z3.Solver) -> z3.ModelRef | None:
        """With the fewest edges. None if there is none, or the solver gives up."""
        if solved(solver, RESOURCES // 10) != z3.sat:
            return None
        model, pairs = solver.model(), [ADJACENT(u, v) for u, v in combinations(self.nodes, 2)]
        while edges := len(self.edges(model)):
            solver.add(z3.AtMost(*pairs, edges - 1))
            if solved(solver, RESOURCES // 10) != z3.sat:
                break
            model = solver.model()
        return model

    def edges(self, model: z3.ModelRef) -> list[tuple[int, int, int]]:
        """Those of the model, as (u, v, weight)."""
        return [
            (u, v, self.real(model, WEIGHT(tail, head)))
            for (u, tail), (v, head) in combinations(enumerate(self.nodes), 2)
            if self.real(model, ADJACENT(tail, head))
        ]

    def real(self, model: z3.ModelRef, value: Value) -> Any:
        """What a value is in the model, as plain data. `UNSET` if it is nothing that can be shown."""
        match disowned(value):
            case z3.ExprRef() as term if z3.is_bool(term):
                return z3.is_true(model.eval(term, True))
            case z3.ExprRef() as term:
                number = model.eval(as_int(term), True)
                return number.as_long() if z3.is_int_value(number) else UNSET
            case Either(options):
                return next(
                    (self.real(model, option) for when, option in options if self.real(model, when)),
                    UNSET,
                )
            case tuple(items):
                return tuple(self.real(model, item) for item in items)
            case Record(kind, fields) if kind is not Node:
                shown = {
                    name: self.real(model, field) for name, field in fields.items() if name.isidentifier()
                }
                return {name: field for name, field in shown.items() if field is not UNSET} or UNSET
            case Collection(_, parts):
                numbers = list(map(z3.IntVal, NUMBERS_SHOWN))
                instances = (
                    part.at(choice)
                    for part in parts
                    for choice in product(
                        *(self.nodes if x.sort() == NODE else numbers for x in part.variables)
                    )
                )
                return [self.real(model, part.element) for part in instances if self.real(model, part.guard)]
            case None | int() | str() as plain:
                return plain
            case float(number):
                return number if math.isfinite(number) else str(number)  # JSON has no infinity.
        return UNSET


def _parsed(text: str) -> list[Expression]:
    stack: list[list[Expression]] = [[]]
    for word in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text)):
        if word == "(":
            stack.append([])
        elif word == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        else:
            stack[-1].append(word)
    return stack[0]
