"""Reads conditions as formulas, to prove or to assume them."""

import ast
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from proofs_checks.verify.conditions import Condition
from proofs_checks.verify.interpreter.frames import (
    Frame,
    Variables,
)
from proofs_checks.verify.interpreter.graphs import for_a_user, symbolic_graph
from proofs_checks.verify.interpreter.node import EDGES, INPUT_EDGES, Edges
from proofs_checks.verify.interpreter.shapes import collections_in
from proofs_checks.verify.interpreter.syntax import place_of
from proofs_checks.verify.symbolic.containers import overlap
from proofs_checks.verify.symbolic.context import Context, Ended, Fact, Goal, Occasion, Purpose
from proofs_checks.verify.symbolic.logic import (
    BOOL,
    FALSE,
    N,
    Term,
    U,
    Unfollowable,
    all_of,
    exists,
    implies,
    negated,
)
from proofs_checks.verify.symbolic.operators import less, number, truth
from proofs_checks.verify.symbolic.slips import require_a_flag
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Collection,
    Number,
    PerNode,
    Record,
    Value,
    as_int,
    as_term,
    depends_on,
    disowned,
    unnamed,
)
from reference.model.node import Node


@dataclass(frozen=True)
class Checkpoint:
    """A place where real runs are held to the conditions and the formulas.

    The `site` is a loop, an assignment, a function's return, or None for the program's. `calls` lead there.
    `states` are the variables there; at the end of a turn, those at its start come first.
    """

    site: ast.AST | None
    calls: tuple[str, ...]
    place: str
    conditions: Sequence[Condition]
    states: Sequence[Variables] = ()
    facts: Sequence[Term] = ()


@dataclass
class CutLoop:
    """One time that a loop was cut. Its turns begin after so many `goals`.

    `variables` have a value as a turn begins, and a turn may change the `changed` among them. If it has a
    ranking, each of the `bounds` is a part of that: a flag (None), or else the goal that it is at most n.
    """

    site: ast.For | ast.While
    place: str
    frame: Frame
    conditions: Sequence[Condition]
    goals: int
    variables: Sequence[str]
    changed: Sequence[str]
    is_over_a_range: bool
    bounds: Sequence[Goal | None] | None = None
    rank_is_common: bool = False


@dataclass
class ConditionReader:
    """While it `is_rehearsing`, only the shapes of values are wanted, and conditions are passed over.

    The `added` conditions were inferred for a loop. The `guesses` among them may be false, and have numbers.
    """

    context: Context
    graph: Record = field(init=False)  # `g`. It is set once the node has been made.
    is_rehearsing: bool = False
    checkpoints: list[Checkpoint] = field(default_factory=list)
    established: set[Condition] = field(default_factory=set)
    loops: list[CutLoop] = field(default_factory=list)
    added: Mapping[ast.AST, Sequence[Condition]] = field(default_factory=dict)
    guesses: Mapping[Condition, int] = field(default_factory=dict)

    def formula(self, condition: Condition, variables: Variables) -> Term:
        """That the condition is true, and raises no error, if the nodes come here."""
        context, demands = self.context, list[Term]()
        if missing := [name for name in condition.variables if variables.get(name, UNSET) is UNSET]:
            raise Unfollowable(
                f"the condition {condition.name}, as {missing[0]} is no variable that has a value here"
            )
        tables: Variables = {name: PerNode(disowned(variables[name])) for name in condition.variables}
        graph = self._graph_for(condition, variables.get("node"))
        with context.setting(scope=(), demands=demands, guard=context.guard), suppress(Ended):
            demands.append(
                context.closed(implies(all_of(*context.guard), self._truth_of(condition, tables, graph)))
            )
        return all_of(*demands)

    def _graph_for(self, condition: Condition, node: Value) -> Record:
        if not (condition.is_ours and isinstance(node, Record) and node.kind is Node):
            return self.graph
        if not isinstance(node.fields[EDGES], Edges):
            raise Unfollowable("a call on a node whose edges come from one `with_edges` or another")
        return self.graph if node.fields[EDGES] is INPUT_EDGES else symbolic_graph(self.context, node)

    def _truth_of(self, condition: Condition, tables: Variables, graph: Record) -> Term:
        graph = graph if condition.is_ours else for_a_user(graph)
        try:
            result = self.context.call(condition.holds, keywords=condition.arguments(graph, tables))
            require_a_flag(result)
        except Unfollowable as error:
            refusal, code = (
                Unfollowable(f"the condition {condition.name}, which has {error}"),
                condition.holds.__code__,
            )
            refusal.place = error.place or place_of(code.co_filename, code.co_firstlineno)
            raise refusal from None
        return truth(result)

    def establish(self, conditions: Sequence[Condition], variables: Variables, occasion: Occasion) -> None:
        """Make each an obligation. Only our own conditions can be `assumed`, and the result lists those."""
        for condition in () if self.is_rehearsing else conditions:
            if condition.assumed:
                self.suppose([condition], variables)
            else:
                self._prove(condition, occasion, partial(self.formula, condition, variables))

    def _prove(self, condition: Condition, occasion: Occasion, formula: Callable[[], Term]) -> None:
        """A guess does not become a fact for later goals, and one that cannot be followed is just false."""
        context = self.context
        if condition not in self.guesses:
            context.prove(formula(), Purpose(occasion, condition))
            self.established.add(condition)
            return
        claim = FALSE
        with suppress(Unfollowable):
            claim = formula()
        context.goals.append(context.goal(claim, Purpose(occasion, condition), self.guesses[condition]))

    def establish_a_ranking(
        self, condition: Condition, loop: CutLoop, old: Variables, new: Variables
    ) -> None:
        """Ranks are tuples of whole numbers from 0 on, so they cannot go on falling at finitely many nodes.

        A rank may end below 0, as it must be at least 0 only where a whole turn follows.
        """
        context, here = self.context, all_of(*self.context.guard)

        def falls() -> Term:
            demands = list[Term]()
            with context.setting(demands=demands, guard=context.guard), suppress(Ended):
                before, after = self._rank(condition, old), self._rank(condition, new)
                if len(before) != len(after):
                    raise Unfollowable(f"the ranking {condition.name}, whose length changes")
                context.require(all_of(*(as_int(part) >= 0 for part in before)), "")
                context.require(less(context, after, before, or_equal=True), "")
                demands.append(implies(here, exists([U], less(context, after, before))))
                loop.rank_is_common = not depends_on((before, after), U)
                loop.bounds = [
                    None
                    if as_term(part).sort() == as_term(later).sort() == BOOL
                    else context.goal(
                        context.closed(implies(here, as_int(part) <= N)), f"bounds {condition.name}"
                    )
                    for part, later in zip(before, after, strict=True)
                ]
            return all_of(*demands)

        if not self.is_rehearsing:
            self._prove(condition, "lowers", falls)

    def _rank(self, condition: Condition, variables: Variables) -> tuple[Number, ...]:
        if missing := [name for name in condition.variables if variables.get(name, UNSET) is UNSET]:
            raise Unfollowable(
                f"the ranking {condition.name}, as {missing[0]} is no variable that has a value here"
            )
        own = {name: disowned(variables[name]) for name in condition.variables}
        rank = unnamed(self.context.call(condition.holds, keywords=condition.arguments(self.graph, own)))
        return tuple(number(self.context, part) for part in (rank if isinstance(rank, tuple) else (rank,)))

    def suppose(self, conditions: Sequence[Condition], variables: Variables) -> None:
        """Make each a fact. The caller must have established it of the values that these stand for."""
        for condition in () if self.is_rehearsing else conditions:
            with suppress(*([Unfollowable] if condition in self.guesses else [])):
                formula = self.formula(condition, variables)
                self.context.facts.append(Fact(formula, guess=self.guesses.get(condition)))
            if condition.assumed:
                self.context.assumes[condition.assumed] = None

    def take_for_granted(self, condition: Condition) -> None:
        """One that Python has found true. Its formula says more: that no part of it could raise an error.

        Python may have stopped before such a part, as `any` does. So it counts only where none could.
        """
        context, demands = self.context, list[Term]()
        if condition.variables:
            raise Unfollowable(f"the condition {condition.name}, whose parameter is not called g")
        with context.setting(scope=(), demands=demands, guard=()), suppress(Ended):
            holds = self._truth_of(condition, {}, self.graph)
            context.facts.append(Fact(implies(all_of(*demands), holds)))

    def require_no_repeats(self, variables: Variables) -> None:
        """A forgotten list is known only by its elements, so its length is right only if none repeats."""
        for name, value in variables.items():

            def require(collection: Collection, name: str = name) -> None:
                if collection.kind in (list, tuple):
                    self.context.require(
                        negated(overlap(collection.parts)), f"has no element twice in {name}"
                    )

            collections_in(self.context, value, require)

    def note(
        self,
        site: ast.AST | None,
        calls: tuple[str, ...],
        conditions: Sequence[Condition],
        states: Sequence[Variables] = (),
    ) -> None:
        context = self.context
        if not self.is_rehearsing:
            facts = (*(fact.formula for fact in context.facts), *context.guard) if states else ()
            self.checkpoints.append(Checkpoint(site, calls, context.place, conditions, states, facts))
