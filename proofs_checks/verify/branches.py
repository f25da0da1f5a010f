"""Has every branch of a user's code really run, since that is where a misreading of Python would hide.

A *branch* is code that a node may or may not come to. It is named by its first statement or expression.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import z3

from invariants.instance import Instance
from proofs_checks.solvers import smt_lib
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.syntax import Comprehension, Definition, own_nodes, place_of
from proofs_checks.verify.solving.finite import Universe
from proofs_checks.verify.solving.obligations import proved_query
from proofs_checks.verify.solving.queries import Queries
from proofs_checks.verify.symbolic.context import Arrival, Fact, Goal
from proofs_checks.verify.symbolic.logic import (
    ADJACENT,
    ID,
    NODE,
    SOURCE,
    WEIGHT,
    N,
    Term,
    U,
    all_of,
    for_all,
    graph_axioms,
    negated,
    subterms,
)
from proofs_checks.verify.symbolic.values import substituted
from proofs_checks.verify.task import LARGEST_WEIGHT, STEPS_IN_A_REAL_RUN, ProofTask, instance_on
from reference.model.graph import Graph

# The solver chooses the ids, edges and inputs of so many nodes. All others have no edge.
MOST_CHOSEN_NODES = 3
# It is asked for a small graph first.
MOST_NODES = 40, 5_000
# A run is given up once its nodes together have taken so many steps. That takes a few seconds.
MOST_STEPS_OF_ALL_NODES = 200_000
# An unrolled loop comes to one branch many times.
MOST_ARRIVALS_TO_AIM_AT = 2
SEEDS = 2


class Branches:
    """`reached` is filled by the real runs. `missed` gets the places that are neither reached nor dead."""

    def __init__(self, task: ProofTask, interpreter: Interpreter) -> None:
        self._task, self._context = task, interpreter.context
        self._queries = Queries(self._context.totals)
        self.places = {
            branch: place_of(function.__code__.co_filename, branch.lineno)
            for function, definition in interpreter.followed.items()
            if not str(function.__module__).startswith("reference.")
            for branch in branches_in(definition)
        }
        self.reached: set[ast.AST] = set()
        self.missed: list[str] = []
        self._arrivals: dict[ast.AST, list[Arrival]] = defaultdict(list)
        for arrival in self._context.arrivals:
            if arrival.facts is self._context.facts:  # Others are of a rehearsal.
                self._arrivals[arrival.code].append(arrival)

    def further_instances(self) -> Iterator[Instance]:
        """Each is to be run before the next is asked for."""
        given_up: set[ast.AST] = set()
        for branch, place in self.places.items():
            if branch in self.reached or branch in given_up:
                continue
            goals = (self._never(arrival, place) for arrival in self._arrivals[branch])
            alive = [goal for goal in goals if not proved_query(goal, self._queries, "hasty")]
            for instance in self._fitted(self._aimed_at(alive[:MOST_ARRIVALS_TO_AIM_AT])):
                yield instance
                if branch in self.reached:
                    break
            else:
                given_up.update(ast.walk(branch))
                if not all(proved_query(goal, self._queries, "brief") for goal in alive):
                    self.missed += [place] * (place not in self.missed)

    def _never(self, arrival: Arrival, place: str) -> Goal:
        claim = for_all(tuple(dict.fromkeys((U, *arrival.scope))), negated(all_of(*arrival.guard)))
        return Goal("no node comes here", place, arrival.facts[: arrival.facts_so_far], claim, {})

    def _fitted(self, instances: Iterator[Instance]) -> Iterator[Instance]:
        """Each is changed, if need be, to one that the problem is defined on."""
        for instance in chain.from_iterable(self._task.fitted([one]) for one in instances):
            steps = min(STEPS_IN_A_REAL_RUN, MOST_STEPS_OF_ALL_NODES // instance.n)
            yield from [
                replace(instance, parameters=replace(instance.parameters, round_budget=steps))
            ] * SEEDS

    def _aimed_at(self, goals: Sequence[Goal]) -> Iterator[Instance]:
        """The guard alone is quick to solve, and often enough. Last comes what a large degree needs."""
        for goal in goals:
            for premises in (list(map(Fact, graph_axioms())), goal.premises):
                if instance := self._that_breaks(replace(goal, premises=premises)):
                    yield instance
        numbers = [term.as_long() for term in subterms(goal.claim for goal in goals) if z3.is_int_value(term)]
        if fitting := [abs(number) for number in numbers if 2 < abs(number) < MOST_NODES[-1]]:
            for leaves in (max(fitting), max(fitting) + 1):
                yield instance_on(self._task, Graph(leaves + 1, [(0, v + 1, 1) for v in range(leaves)]), 0)

    def _that_breaks(self, goal: Goal) -> Instance | None:
        asked, v = self._queries.assertions(goal), z3.Const("v", NODE)
        weights = z3.ForAll([U, v], z3.Implies(ADJACENT(U, v), _is_from_1_to(LARGEST_WEIGHT, WEIGHT(U, v))))
        for most in MOST_NODES:
            for chosen in range(1, MOST_CHOSEN_NODES + 1):
                universe = Universe(chosen, self._context.totals, are_all=False)
                if model := universe.smallest_model(universe.solver([*asked, weights, most >= N])):
                    return self._instance(universe, model, has_inputs="(input" in smt_lib([goal.claim]))
        return None

    def _instance(self, universe: Universe, model: z3.ModelRef, has_inputs: bool) -> Instance:
        n, ids = universe.real(model, N), [universe.real(model, ID(node)) for node in universe.nodes]
        edges = [(ids[u], ids[v], weight) for u, v, weight in universe.edges(model)]
        instance = instance_on(self._task, Graph(n, edges), universe.real(model, ID(SOURCE)) % n)
        inputs = list(instance.inputs)
        for id, node in zip(ids, universe.nodes, strict=True) if has_inputs else ():
            inputs[id] = _frozen(universe.real(model, substituted(self._context.input, [(U, node)])))
        return replace(instance, inputs=inputs)


def _is_from_1_to(most: int, number: Term) -> Term:
    return z3.And(number >= 1, number <= most)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def branches_in(definition: Definition) -> Iterator[ast.stmt | ast.expr]:
    """An outer one comes before those inside it. That no node gets to a `raise` is an obligation anyway."""
    for node in ast.walk(definition):
        for block in (getattr(node, "body", None), getattr(node, "orelse", None)):
            if isinstance(block, ast.expr):
                yield _first_of(block)
            elif block and not isinstance(block[-1], ast.Raise):
                yield block[0]
                yield from (later for earlier, later in pairwise(block) if _may_jump(earlier))
        if isinstance(node, ast.BoolOp):
            yield from map(_first_of, node.values[1:])
        elif isinstance(node, ast.Compare):
            yield from map(_first_of, node.comparators[1:])
        elif isinstance(node, Comprehension):
            yield _first_of(node.key if isinstance(node, ast.DictComp) else node.elt)
            yield from (_first_of(test) for generator in node.generators for test in generator.ifs)


def _first_of(expression: ast.expr) -> ast.expr:
    return _first_of(expression.values[0]) if isinstance(expression, ast.BoolOp) else expression


def _may_jump(statement: ast.stmt) -> bool:
    return any(isinstance(node, ast.Return | ast.Break | ast.Continue) for node in own_nodes(statement))
