"""Loops over a collection of unknown length. The body is run once, on an element that stands for any.

A variable that the turns only add to or overwrite is `Carried`, and their order is then no matter. The
variables that one turn reads and an earlier one may have written are the loop's *state*. symbolic/turns.py
says what is known of it.
"""

import ast
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from proofs_checks.verify.interpreter.expressions import Carried, ReadsAnEarlierTurn
from proofs_checks.verify.interpreter.frames import RESULT, Flow, Variables
from proofs_checks.verify.interpreter.shapes import any_value_like, outline
from proofs_checks.verify.interpreter.statements import Statements, changed_in_place
from proofs_checks.verify.interpreter.syntax import assigned_names, own_nodes
from proofs_checks.verify.symbolic import library
from proofs_checks.verify.symbolic.containers import chosen, combined, extreme, one, total
from proofs_checks.verify.symbolic.context import Ended
from proofs_checks.verify.symbolic.logic import (
    BOOL,
    TRUE,
    Term,
    Unfollowable,
    all_of,
    any_of,
    implies,
    negated,
)
from proofs_checks.verify.symbolic.turns import (
    Turn,
    companions_in,
    describe_as_an_earlier_turn_left_it,
    describe_the_extremes,
    is_plain,
    slots_of,
)
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Collection,
    Owned,
    Part,
    Value,
    as_int,
    disowned,
    flagged_like,
    is_inhabited,
    is_number,
    merged,
    must_be,
    must_be_a_number,
    options,
)

# Each start finds one more variable of the state, or one more shape. Real loops need three or four.
MOST_STARTS = 10

_Exit = Literal["return", "break", "on"]


class _End(NamedTuple):
    """One way in which a turn ends: for the elements that meet the `guard`, and with those `values`."""

    how: _Exit
    variables: tuple[Term, ...]
    guard: Term
    values: Variables

    def giving(self, element: Value) -> Part:
        return Part(self.variables, self.guard, element)


class CollectionLoops(Statements):
    def for_any_element(self, loop: ast.For, parts: Sequence[Part]) -> None:
        """It starts again whenever it learns more of the state: a variable that a turn reads, or a shape."""
        before, state = self.frame.variables, dict[str, Value]()
        for _ in range(MOST_STARTS):
            undo, marks = self._undoing(), self._marks(loop, state)
            try:
                wider = self._go_through(loop, parts, marks, state)
                if wider is state:
                    return
            except ReadsAnEarlierTurn as read:
                is_ours = marks.get(read.name) is read.mark and before.get(read.name) is not read.mark
                if not (is_ours and is_plain(read.mark.before)):
                    raise
                # What is assigned with it may go with it. What is only added to stays a sum.
                names = {read.name, *_assigned_outright(loop)}
                known = {name: before[name] for name in sorted(names & marks.keys() & before.keys())}
                wider = state | {
                    name: self._any(value, name) for name, value in known.items() if is_plain(value)
                }
            undo()
            state = wider
        raise Unfollowable("a loop whose variables keep changing their shape")

    def _any(self, like: Value, name: str) -> Value:
        return any_value_like(self.context, like, name, scope=self.context.scope)

    def _undoing(self) -> Callable[[], None]:
        """What puts back all that going through the loop changes."""
        context, frame = self.context, self.frame
        facts, goals, outbox, guard = len(context.facts), len(context.goals), context.outbox, context.guard
        arrivals = len(context.arrivals)
        held = dict(frame.variables), frame.returns, frame.breaks, frame.facts_at_an_exit
        outer = [(mark, mark.operator, mark.added) for mark in held[0].values() if isinstance(mark, Carried)]

        def undo() -> None:
            del context.facts[facts:], context.goals[goals:], context.arrivals[arrivals:]
            context.outbox, context.guard = outbox, guard
            frame.variables, frame.returns, frame.breaks, frame.facts_at_an_exit = held
            for mark, operator, added in outer:
                mark.operator, mark.added = operator, added

        return undo

    def _marks(self, loop: ast.For, state: Variables) -> dict[str, Carried]:
        """What a turn finds in each variable that the loop changes, and that is not in its state."""
        context, frame = self.context, self.frame
        changed = assigned_names(loop) | changed_in_place(loop)
        return {
            name: held if isinstance(held, Carried) else Carried(held, len(context.scope), len(context.guard))
            for name in sorted(changed & frame.own_names - state.keys())
            for held in [frame.variables.get(name, UNSET)]
        }

    def _go_through(
        self, loop: ast.For, parts: Sequence[Part], marks: dict[str, Carried], state: Variables
    ) -> Variables:
        """The body runs once, on any element. Gives `state`, or a wider one if a turn ends in a new shape."""
        context, frame = self.context, self.frame
        before, outer, scope = frame.variables, context.guard, context.scope
        may_stop = any(isinstance(node, ast.Break | ast.Return) for node in own_nodes(loop))
        returns, breaks = frame.returns, frame.breaks
        ends: list[_End] = []
        skipped: list[Part] = []
        starts: list[Part] = []  # the state as each turn begins
        goals, start_key = len(context.goals), _start_of(loop)

        def visit(part: Part) -> list[Part]:
            variables = context.scope[len(scope) :]
            # A loop that stops has seen some of the elements, and we do not know which.
            is_seen = context.symbol("seen", BOOL, context.scope) if may_stop else TRUE
            skipped.append(Part(variables, all_of(part.guard, negated(is_seen)), None))
            own = {name: self._any(like, name) for name, like in state.items()}
            starts.append(Part(variables, all_of(part.guard, is_seen), tuple(map(disowned, own.values()))))
            frame.variables = before | marks | own | {start_key: starts[-1].element}
            frame.returns, frame.breaks, went_on = [], [], []
            with context.under(is_seen), suppress(Ended):
                self.assign(loop.target, part.element)
                self.turn(loop.body)
                went_on.append((context.guard, frame.variables))
            exits: dict[_Exit, list[Flow]] = {"return": frame.returns, "break": frame.breaks, "on": went_on}
            for how, flows in exits.items():
                ends.extend(_End(how, variables, all_of(*guard[len(outer) :]), held) for guard, held in flows)
            return []

        context.over(parts, visit)
        frame.returns, frame.breaks = returns, breaks
        wider = {name: self._widened(name, like, ends) for name, like in state.items()}
        if any(outline(wider[name]) != outline(like) for name, like in state.items()):
            return wider
        stops = is_inhabited(end.giving(None) for end in ends if end.how != "on")
        # Python passes over an element only after a turn that broke or returned. That may be any such turn,
        # and more than one may count as seen, which admits more than Python does and never less.
        context.insist(implies(is_inhabited(skipped), stops))
        # What a turn has shared is shared from now on.
        shared = {name for end in ends for name, held in end.values.items() if not isinstance(held, Owned)}
        frame.variables = {name: disowned(held) if name in shared else held for name, held in before.items()}
        if state and ends:
            frame.variables |= self._last_state(loop, wider, before, starts, ends, goals)
        for name, mark in marks.items():
            frame.variables[name] = self._after_the_loop(loop, name, mark, mark is before.get(name), ends)
        returned = [end.giving(end.values[RESULT]) for end in ends if end.how == "return"]
        if returned:
            self.branch(
                is_inhabited(returned),
                lambda: self.leave(frame.returns, **{RESULT: chosen(context, returned)}),
                lambda: None,
            )
        return state

    def _widened(self, name: str, like: Value, ends: Sequence[_End]) -> Value:
        for end in ends:
            like = merged(self.context.symbol("turn", BOOL), like, end.values[name])
        if not is_plain(like):
            raise Unfollowable(f"a collection in {name}, beside a variable that one turn hands to the next")
        return self._any(like, name)

    def _last_state(
        self,
        loop: ast.For,
        state: Variables,
        before: Variables,
        starts: Sequence[Part],
        ends: Sequence[_End],
        goals: int,
    ) -> Variables:
        """`goals` is the number of those that came before the loop."""
        context, slots = self.context, partial(slots_of, tuple(state.values()))
        first = slots(tuple(before[name] for name in state))
        turns = [
            Turn(
                end.variables,
                end.guard,
                slots(end.values[_start_of(loop)]),
                slots(tuple(end.values[name] for name in state)),
            )
            for end in ends
        ]

        companions = companions_in(context, turns)

        def describe(start: Part) -> list[Part]:
            describe_as_an_earlier_turn_left_it(
                context, slots(start.element), first, turns, companions, is_the_last=False
            )
            return []

        known = len(context.facts)
        context.over(starts, describe)
        # That is true of each turn that begins, even of one that then raises an error, as only earlier turns
        # bear on it. So the goals inside the loop may use it.
        described = context.facts[known:]
        context.goals[goals:] = [
            replace(g, premises=(*g.premises, *described)) for g in context.goals[goals:]
        ]

        last = {name: self._any(like, name) for name, like in state.items()}
        describe_as_an_earlier_turn_left_it(
            context, slots(tuple(last.values())), first, turns, companions, is_the_last=True
        )
        describe_the_extremes(context, slots(tuple(last.values())), first, turns)
        return last

    def _after_the_loop(
        self, loop: ast.For, name: str, mark: Carried, is_inherited: bool, ends: Sequence[_End]
    ) -> Value:
        """Its value after the loop: with all that was added, or as any one of the turns that assigned it did.

        If the mark `is_inherited` from a loop around this one, that loop does the adding up.
        """
        context = self.context
        assigned = [
            end.giving(disowned(option)).where(when)
            for end in ends
            for when, option in options(end.values[name])
            if option is not mark
        ]
        if assigned and mark.operator:
            raise Unfollowable(f"both adding to {name} and assigning it in one loop")
        value: Value = mark if is_inherited else mark.before
        if mark.operator == "grow" and not is_inherited:
            return Owned(
                library.grown(context, must_be(Collection, disowned(value)), Collection(list, mark.added))
            )
        if mark.operator in ("discard", "remove") and not is_inherited:
            return Owned(
                library.shrunk(
                    context, must_be(Collection, disowned(value)), mark.added, mark.operator == "remove"
                )
            )
        if mark.operator in ("min", "max") and not is_inherited:
            best = must_be_a_number(extreme(context, [*one(value), *mark.added], mark.operator == "min"))
            return flagged_like([best], as_int(best))
        if mark.operator and not is_inherited:
            self.frame.variables[name] = value
            added = total(context, "xor" if mark.operator == "xor" else "sum", mark.added)
            first = self.variable(name)  # It is the last too, if no turn adds to it.
            last = combined(context, mark.operator, first, added)
            return flagged_like([first], last) if is_number(last) else last
        if not assigned:
            return value
        # If nothing outside the loop names it, no choice need be made. Reading it would fail an obligation.
        inside = set(ast.walk(loop))
        if not any(
            isinstance(n, ast.Name) and n.id == name and n not in inside
            for n in ast.walk(self.frame.definition)
        ):
            return UNSET
        is_assigned: Term = any_of(*(part.is_inhabited for part in assigned))
        with context.under(is_assigned):
            return merged(is_assigned, chosen(context, assigned), value)


def _start_of(loop: ast.For) -> str:
    """Among a turn's variables, the name of the state with which it began. Each loop has its own."""
    return f"the state at {loop.lineno}:{loop.col_offset}"


def _assigned_outright(loop: ast.For) -> set[str]:
    """Not by `+=` or `x = x + …`, and not as the variable of a loop."""
    names = set()
    for statement in own_nodes(loop):
        if isinstance(statement, ast.Assign):
            read = {node.id for node in ast.walk(statement.value) if isinstance(node, ast.Name)}
            stored = (node for target in statement.targets for node in ast.walk(target))
            names |= {node.id for node in stored if isinstance(node, ast.Name)} - read
    return names
