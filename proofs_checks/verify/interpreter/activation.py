"""One call of one function, with its lemmas and its loops.

A loop that takes rounds cannot be run to its end, so it is *cut*, which is an induction over its turns. Its
invariant is proved on entry. Then all else about the variables that it changes is forgotten, one turn is run
from any state that keeps the invariant, and the invariant is proved again.
"""

import ast
from contextlib import suppress
from functools import partial

from proofs_checks.verify.conditions import OLD, Condition, Role
from proofs_checks.verify.interpreter.collection_loops import CollectionLoops
from proofs_checks.verify.interpreter.expressions import joined_flows
from proofs_checks.verify.interpreter.frames import (
    RESULT,
    UPCOMING,
    Frame,
    Variables,
)
from proofs_checks.verify.interpreter.reading import ConditionReader, CutLoop
from proofs_checks.verify.interpreter.shapes import any_value_like, outline
from proofs_checks.verify.interpreter.syntax import Definition, assigned_names, waiting_loops
from proofs_checks.verify.symbolic.containers import is_one_step
from proofs_checks.verify.symbolic.context import Ended
from proofs_checks.verify.symbolic.logic import (
    BOOL,
    TRUE,
    Term,
    U,
    Unfollowable,
    all_of,
    any_of,
    is_term,
    mentions,
)
from proofs_checks.verify.symbolic.operators import arithmetic, equal, less
from proofs_checks.verify.symbolic.values import UNSET, Range, Value, merged, must_be

# Each rehearsal can only add a shape, such as None beside a number. Real loops settle after two or three.
MOST_REHEARSALS = 8


class Activation(CollectionLoops):
    """One call of one function."""

    def __init__(self, reader: ConditionReader, frame: Frame) -> None:
        super().__init__(reader.context, frame)
        self.reader = reader

    def result(self, definition: Definition, is_awaited: bool) -> Value:
        frame, context = self.frame, self.context
        if isinstance(definition, ast.Lambda):
            if is_awaited and isinstance(definition.body, ast.Call):
                return self.call(definition.body, is_awaited)
            require_await(False, is_awaited)
            return self.value(definition.body)
        outer = context.guard
        with context.setting(guard=outer), suppress(Ended):
            self.block(definition.body)
            self.leave(frame.returns, **{RESULT: None})
        _, frame.variables = joined_flows(frame.returns, outer)
        return frame.variables[RESULT]

    def after_assigning(self, statement: ast.stmt) -> None:
        context, frame, reader = self.context, self.frame, self.reader
        for name in sorted(assigned_names(statement)):
            lemmas, summary = (
                frame.conditions.in_role("lemma", name),
                frame.conditions.in_role("summary", name),
            )
            # A condition is about all nodes at one moment, so it has no meaning where only some of them are.
            if not (lemmas or summary) or context.is_repeated or mentions(all_of(*context.guard), U):
                continue
            visible = frame.visible
            if not all(self._applies(condition, visible) for condition in (*lemmas, *summary)):
                continue
            reader.note(statement, frame.calls, [*lemmas, *summary], [visible] if summary else ())
            reader.establish(lemmas, visible, "lemma")
            if summary:
                known = len(context.facts)
                reader.require_no_repeats({name: visible[name]})
                reader.establish(summary, visible, "lemma")
                # The summary is proved of the real value, so that value is among those that keep it. What is
                # proved of them all from here on holds of it too, and the solver is spared its history.
                del context.facts[known:]
                frame.variables[name] = any_value_like(context, visible[name], name, keeps_keys=True)
                reader.suppose(summary, frame.visible)

    def _applies(self, condition: Condition, variables: Variables) -> bool:
        """Borrowed conditions may speak of variables that this function lacks."""
        names = (name.removeprefix(OLD) for name in condition.variables)
        return not self.frame.conditions.key_variables or all(
            variables.get(name, UNSET) is not UNSET for name in names
        )

    def is_open_ended(self, loop: ast.For, source: Range) -> bool:
        """Whether a loop over it must be cut. A short one with no invariant is run turn by turn."""
        if is_one_step(source):
            return False
        return self.context.unrolling.short(source) is None or bool(self._conditions_of(loop, "invariant"))

    def _conditions_of(self, loop: ast.For | ast.While, role: Role) -> list[Condition]:
        number = waiting_loops(self.frame.definition).index(loop) + 1
        own = [
            condition for condition in self.frame.conditions.in_role(role) if condition.loop in (None, number)
        ]
        return own + [condition for condition in self.reader.added.get(loop, ()) if condition.role == role]

    def cut_loop(self, loop: ast.For | ast.While, source: Range | None) -> None:
        context, frame, reader = self.context, self.frame, self.reader
        context.require_no_letters("a loop")
        if source and (is_term(source.step) or not source.step):
            raise Unfollowable("a loop over a range whose step is not a constant")
        conditions, outer = self._conditions_of(loop, "invariant"), context.guard
        # An invariant relates all nodes' values in one turn, so all must enter the loop, or none.
        context.guard = context.together("the loop")
        enclosing = frame.variables.get(UPCOMING, UNSET)
        entry = frame.variables | ({UPCOMING: source.start} if source else {})
        shapes = self._shapes_of_what_changes(loop, source, entry)

        # The base of the induction. Its facts are about the first values, which are about to be forgotten.
        known = len(context.facts)
        reader.require_no_repeats({name: entry.get(name, UNSET) for name in shapes})
        with context.setting(state=self._at_the_head(loop, entry)):
            reader.establish(conditions, dict(context.state), "at first")
        del context.facts[known:]

        def any_turn() -> None:
            start = self._any_state(entry, shapes, source)
            old = self._at_the_head(loop, start)
            variables = [name for name, value in old.items() if value is not UNSET and name.isidentifier()]
            changed = [name for name in variables if name in shapes or name in assigned_names(loop)]
            is_over_a_range = bool(source and source.stop is not None)
            cut = CutLoop(
                loop,
                context.place,
                frame,
                conditions,
                len(context.goals),
                variables,
                changed,
                is_over_a_range,
            )
            if not reader.is_rehearsing:
                reader.loops.append(cut)
            # The hypothesis of the induction. `_close_the_turn` proves it for the turn after this one.
            reader.suppose(conditions, old)
            returned = len(frame.returns)
            with context.setting(state=old, guard=context.guard), suppress(Ended):
                frame.facts_at_an_exit = 0
                self._turn_from(loop, source, start)
                self._close_the_turn(cut, old, shapes)
            # What came to be known after the last exit is about nodes that go round again. Dropping a fact
            # can lose a proof, but never make one.
            del context.facts[frame.facts_at_an_exit or len(context.facts) :]
            exits = [*frame.breaks, *frame.returns[returned:]]
            if not exits:
                raise Unfollowable("a loop that never ends")
            # This turn stood for any. If the code after the loop runs at all, some turn was the last, and
            # we may take it to be this one. So no goal is about whether the loop ends.
            context.insist(any_of(*(all_of(*guard[len(outer) :]) for guard, _ in exits)))
            context.state = old
            raise Ended

        self.until_all_have_left(any_turn)
        frame.variables[UPCOMING] = enclosing

    def _close_the_turn(self, cut: CutLoop, old: Variables, shapes: Variables) -> None:
        context, frame, reader, loop = self.context, self.frame, self.reader, cut.site
        # The turn began with all nodes and with no mail under way, so the next one must too.
        context.require_no_letters("the next turn of a loop")
        context.guard = context.together("the next turn")
        new, kept = self._at_the_head(loop, frame.variables), cut.conditions
        rankings = self._conditions_of(loop, "ranking")
        progress = [
            condition for condition in frame.conditions.in_role("progress") if self._applies(condition, new)
        ]
        spoken_of = [name for condition in kept for name in condition.variables if name in shapes]
        context.state = old | {f"next_{name}": new[name] for name in spoken_of}
        reader.note(loop, frame.calls, [*kept, *progress, *rankings], [old, new])
        reader.require_no_repeats({name: frame.variables.get(name, UNSET) for name in shapes})
        reader.establish(kept, new, "keeps")
        reader.establish(progress, new | {OLD + name: value for name, value in old.items()}, "progress")
        for condition in rankings:
            reader.establish_a_ranking(condition, cut, old, new)
        cut.conditions = [*kept, *progress, *rankings]

    def _at_the_head(self, loop: ast.For | ast.While, variables: Variables) -> Variables:
        """As conditions see them: the variable of a `for` loop has the value that it is about to get."""
        self.frame.variables, held = variables, self.frame.variables
        visible, self.frame.variables = self.frame.visible, held
        return visible | (
            {must_be(ast.Name, loop.target).id: variables[UPCOMING]} if isinstance(loop, ast.For) else {}
        )

    def _any_state(self, entry: Variables, shapes: Variables, source: Range | None) -> Variables:
        """As some turn begins. A variable that no turn changes keeps its value from `entry`."""
        context = self.context
        state = entry | {name: any_value_like(context, like, name) for name, like in shapes.items()}
        if source:
            # The counter never moves back, and in steps of 1 it cannot pass the end unless it began there.
            upcoming = state[UPCOMING]
            context.assume(self._comes_before(source, source.start, upcoming, or_equal=True))
            if source.stop is not None and abs(must_be(int, source.step)) == 1:
                is_within = self._comes_before(source, upcoming, source.stop, or_equal=True)
                context.assume(any_of(is_within, equal(upcoming, source.start)))
        return state

    def _comes_before(self, numbers: Range, one: Value, other: Value, or_equal: bool = False) -> Term:
        low, high = (one, other) if must_be(int, numbers.step) > 0 else (other, one)
        return less(self.context, low, high, or_equal)

    def _turn_from(self, loop: ast.For | ast.While, source: Range | None, start: Variables) -> None:
        context, frame = self.context, self.frame
        frame.variables = dict(start)
        if isinstance(loop, ast.While):
            self.branch(self.truth_of(loop.test), lambda: None, partial(self.leave, frame.breaks))
        else:
            source = must_be(Range, source)
            goes_on = (
                TRUE if source.stop is None else self._comes_before(source, start[UPCOMING], source.stop)
            )
            self.branch(goes_on, lambda: None, partial(self.leave, frame.breaks))
            self.assign(loop.target, start[UPCOMING])
            frame.variables[UPCOMING] = arithmetic(context, "add", start[UPCOMING], source.step)
        self.turn(loop.body)

    def _shapes_of_what_changes(
        self, loop: ast.For | ast.While, source: Range | None, entry: Variables
    ) -> Variables:
        """By name, a value that has every shape which that variable can have as a turn begins.

        Forgetting keeps a value's shape, and whether it is the same at all nodes, so the induction must cover
        those too. The turn is rehearsed, with nothing kept of it, until it ends in no shape that is new.

        A rehearsal takes every path that the real turn will. It has no facts and no conditions, but a path is
        left out only for its guard, and `is_possible` must never look at more.
        """
        context, frame, reader = self.context, self.frame, self.reader
        shapes: Variables = {}
        for _ in range(MOST_REHEARSALS):
            outside = reader.is_rehearsing, frame.returns, frame.breaks, frame.variables
            reader.is_rehearsing, frame.returns, frame.breaks, end = True, [], [], {}
            with context.setting(facts=[], goals=[], guard=context.guard, outbox=()), suppress(Ended):
                start = self._any_state(entry, shapes, source)
                self._turn_from(loop, source, start)
                end = frame.variables
            reader.is_rehearsing, frame.returns, frame.breaks, frame.variables = outside
            wider = dict(shapes)
            for name, value in end.items():
                before = start.get(name, UNSET)
                # No value is changed in place, so the same object means the same value. A variable that is
                # unset before the loop begins each turn unset, and reading it then fails an obligation.
                if before is not UNSET and value is not before:
                    wider[name] = any_value_like(
                        context, merged(context.symbol("turn", BOOL), before, value), name
                    )
            if wider.keys() == shapes.keys() and all(
                outline(wider[name]) == outline(shapes[name]) for name in shapes
            ):
                return wider
            shapes = wider
        raise Unfollowable("a loop whose variables keep changing their shape")


def require_await(is_async: bool, is_awaited: bool) -> None:
    if is_async != is_awaited:
        raise Unfollowable(
            "a coroutine that is not awaited at once" if is_async else "awaiting what is no coroutine"
        )
