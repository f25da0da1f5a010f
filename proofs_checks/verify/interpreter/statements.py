"""Executes statements on the symbolic node. Each kind that it knows is a case below; no other passes."""

import ast
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from proofs_checks.verify.interpreter.expressions import (
    OPERATORS,
    Carried,
    Expressions,
    ReadsAnEarlierTurn,
    joined_flows,
)
from proofs_checks.verify.interpreter.frames import RESULT, Flow, is_a_mutable_record
from proofs_checks.verify.interpreter.syntax import own_nodes, waits
from proofs_checks.verify.symbolic import library
from proofs_checks.verify.symbolic.containers import combined, counted, one
from proofs_checks.verify.symbolic.context import Ended
from proofs_checks.verify.symbolic.floats import is_a_float
from proofs_checks.verify.symbolic.logic import (
    INT,
    Unfollowable,
    all_of,
    negated,
)
from proofs_checks.verify.symbolic.operators import number
from proofs_checks.verify.symbolic.unrolling import TooMuchToUnroll
from proofs_checks.verify.symbolic.values import (
    Collection,
    Owned,
    Part,
    Range,
    Token,
    Value,
    disowned,
    is_number,
    kind_of,
    must_be,
    options,
)


class PhaseBlock(Token):
    """What `node.phase` gives. Entering and leaving it changes only the accounts."""


PHASE_BLOCK = PhaseBlock()
# What `node.fresh_coins` gives. Nothing relates the coins inside it to any that are drawn elsewhere.
COINS_BLOCK = PhaseBlock()

_MUTABLE = list, set, dict
_ADDS = library.ADDS_ONE | library.ADDS_MANY
_CHANGES = *_ADDS, *library.REMOVES


class Statements(Expressions):
    def cut_loop(self, loop: ast.For | ast.While, source: Range | None) -> None:
        raise NotImplementedError

    def after_assigning(self, statement: ast.stmt) -> None:
        raise NotImplementedError

    def block(self, statements: Sequence[ast.stmt]) -> None:
        for statement in statements:
            with self.at(statement):
                self._execute(statement)
                if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
                    self.after_assigning(statement)

    def leave(self, exits: list[Flow], **more: Value) -> None:
        exits.append((self.context.guard, self.frame.variables | more))
        if exits is not self.frame.continues:
            self.frame.facts_at_an_exit = len(self.context.facts)
        raise Ended

    def _execute(self, statement: ast.stmt) -> None:
        context, frame = self.context, self.frame
        match statement:
            case ast.Pass() | ast.AnnAssign(ast.Name(), value=None):
                pass
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method), [argument], [])) if method in _ADDS:
                added = self.value(argument) if method in library.ADDS_ONE else self.iterable(argument)
                more = (
                    Collection.of(list, [added])
                    if method in library.ADDS_ONE
                    else library.at_once(context, added)
                )
                self._add_to(name, _ADDS[method], more)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), method), [argument], [])) if (
                method in library.REMOVES
            ):
                is_many, kinds = method == "difference_update", (set, list) if method == "remove" else (set,)
                fewer = (
                    library.at_once(context, self.iterable(argument)).parts
                    if is_many
                    else one(self.value(argument))
                )
                self._remove_from(name, kinds, fewer, must_be_there=method == "remove")
            case ast.If(
                ast.Compare(asked, [ast.In()], [ast.Name(name)]),
                [
                    ast.Expr(
                        ast.Call(ast.Attribute(ast.Name(same), "remove" | "discard" as method), [again], [])
                    ) as removal
                ],
                [],
            ) if same == name and isinstance(asked, ast.Name) and ast.dump(asked) == ast.dump(again):
                context.arrive_at(removal)
                # As one step it does not read the collection, which a loop could not follow.
                self._remove_from(name, (set, list) if method == "remove" else (set,), one(self.value(asked)))
            case ast.Assign([ast.Subscript(ast.Name(name), key)], source):
                stored = self.value(source)
                self._add_to(name, dict, Collection.of(list, [(self.value(key), stored)]))
            case ast.Assign([ast.Name(name)], ast.BinOp(ast.Name(read), operator, source)) if (
                read == name and self._is_carried_number(name) and type(operator) in OPERATORS
            ):
                self._augment(name, OPERATORS[type(operator)], source)
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name() as f, [ast.Name(read), source], [])) if (
                read == name
                and self._is_carried_number(name)
                and any(self.peek(f) is pick for pick in (min, max))
            ):
                carried, operation = (
                    must_be(Carried, frame.variables[name]),
                    "min" if self.peek(f) is min else "max",
                )
                self._contribute(carried, operation, one(number(context, self.value(source))))
            case ast.Expr(expression):
                self.value(expression)
            case ast.Assign([ast.Name() as target], source) | ast.AnnAssign(
                ast.Name() as target, value=ast.expr() as source
            ):
                self.assign(target, self._owned_if_new(source))
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)) if len(targets) == len(sources) and all(
                isinstance(name, ast.Name) and not isinstance(item, ast.Starred)
                for name, item in zip(targets, sources, strict=True)
            ):
                for each_target, value in list(zip(targets, map(self._owned_if_new, sources), strict=True)):
                    self.assign(each_target, value)
            case ast.Assign(targets, source):
                value = self.value(source)
                for each_target in targets:
                    self.assign(each_target, value)
            case ast.AugAssign(ast.Name(name), operator, source) if type(operator) in OPERATORS:
                self._augment(name, OPERATORS[type(operator)], source)
            case ast.AugAssign(ast.Attribute(ast.Name() as owner, field) as target, operator, source) if (
                type(operator) in OPERATORS
            ):
                before = self.value(ast.copy_location(ast.Attribute(owner, field, ast.Load()), target))
                if any(kind_of(option) in _MUTABLE for _, option in options(before)):
                    raise Unfollowable(f"a change in place of {ast.unparse(target)}")
                self.assign(target, combined(context, OPERATORS[type(operator)], before, self.value(source)))
            case ast.If(test, [ast.Raise() as error], []):
                # It is a goal that no node raises, so all go on.
                # As a branch it would be in every later fact.
                is_spared = negated(self.truth_of(test))
                with self.at(error):
                    context.require(is_spared, "never raises its error")
            case ast.If(test, then, otherwise):
                self.branch(self.truth_of(test), partial(self.block, then), partial(self.block, otherwise))
            case ast.With(items, body):
                coins_of = context.coins_of
                for item in items:
                    block = None if item.optional_vars else self.value(item.context_expr)
                    if block is COINS_BLOCK and len(items) == 1:
                        context.together("fresh_coins")
                        coins_of = str(context.symbol("call", INT))
                    elif block is not PHASE_BLOCK:
                        raise Unfollowable("`with` on anything but a phase")
                with context.setting(coins_of=coins_of):
                    self.block(body)
            case ast.While(orelse=[]) if waits(statement):
                self.cut_loop(statement, None)
            case ast.While(orelse=[]):
                raise Unfollowable("a `while` loop that takes no round, as it may never end")
            case ast.For(orelse=[]):
                self._for(statement)
            case ast.Break():
                self.leave(frame.breaks)
            case ast.Continue():
                self.leave(frame.continues)
            case ast.Return(source):
                self.leave(frame.returns, **{RESULT: self.value(source) if source else None})
            case ast.Raise():
                context.crash("never raises its error")
            case ast.Assert(test):
                context.require(self.truth_of(test), "keeps its assertion")
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name):
                frame.variables[name] = self.closure(statement)
            case _:
                raise Unfollowable(f"`{ast.unparse(statement).splitlines()[0]:.60}`")

    def _is_carried_number(self, name: str) -> bool:
        held = self.frame.variables.get(name)
        return isinstance(held, Carried) and is_number(held.before)

    def _owned_if_new(self, source: ast.expr) -> Value:
        is_new = self._is_new(source)  # First, as a `:=` in the source may rebind the maker.
        value = self.value(source)
        can_change = kind_of(value) in _MUTABLE or is_a_mutable_record(kind_of(value))
        return Owned(value) if can_change and is_new else value

    def _is_new(self, source: ast.expr) -> bool:
        """Whether it makes a collection or a record, and does not just name one."""
        if isinstance(source, ast.Call) and isinstance(source.func, ast.Name):
            maker = self.peek(source.func)
            return any(maker is known for known in (*_MUTABLE, sorted)) or is_a_mutable_record(maker)
        if isinstance(source, ast.BinOp):
            return True
        if isinstance(source, ast.Subscript):
            return isinstance(source.slice, ast.Slice)
        return isinstance(source, ast.List | ast.Set | ast.Dict | ast.ListComp | ast.SetComp | ast.DictComp)

    def _changeable(self, name: str, kinds: Sequence[type]) -> Owned | Carried:
        """A change in place becomes an assignment, which is the same if nothing else holds the value."""
        held = self.frame.variables.get(name) if name in self.frame.own_names else None
        owned = held.before if isinstance(held, Carried) else held
        if not (isinstance(owned, Owned) and kind_of(owned.value) in kinds):
            raise Unfollowable(
                f"a change in place of {name}, which is not a {kinds[0].__name__} that it alone holds"
            )
        return held if isinstance(held, Carried) else owned

    def _add_to(self, name: str, kind: type, more: Collection) -> None:
        held = self._changeable(name, [kind])
        if isinstance(held, Carried):
            self._contribute(held, "grow", more.parts)
        else:
            self.frame.variables[name] = Owned(
                library.grown(self.context, must_be(Collection, held.value), more)
            )

    def _remove_from(
        self, name: str, kinds: Sequence[type], fewer: Sequence[Part], must_be_there: bool = False
    ) -> None:
        held = self._changeable(name, kinds)
        if isinstance(held, Carried):
            self._contribute(held, "remove" if must_be_there else "discard", fewer)
        else:
            self.frame.variables[name] = Owned(
                library.shrunk(self.context, must_be(Collection, held.value), fewer, must_be_there)
            )

    def _augment(self, name: str, operator: str, source: ast.expr) -> None:
        held = self.frame.variables.get(name)
        before = disowned(held.before if isinstance(held, Carried) else held)
        kinds = {option.kind for _, option in options(before) if isinstance(option, Collection)}
        if kinds.intersection(_MUTABLE):
            if operator not in ("add", "or_", "sub"):
                raise Unfollowable(f"a change in place of {name}")
            more = self.value(source)
            if operator != "add" and kind_of(more) not in (set, frozenset):
                raise Unfollowable("`|=` or `-=` with what is not a set")
            if operator == "sub":
                self._remove_from(name, (set,), must_be(Collection, more).parts)
            else:
                self._add_to(name, list if operator == "add" else set, counted(self.context, more))
        elif isinstance(held, Carried) and any(is_a_float(option) for _, option in options(before)):
            raise ReadsAnEarlierTurn(name, held)  # Each turn rounds, so the order matters.
        elif isinstance(held, Carried) and operator == "sub":
            self._contribute(held, "add", one(combined(self.context, "sub", 0, self.value(source))))
        elif isinstance(held, Carried) and operator in ("add", "xor"):
            self._contribute(held, operator, one(self.value(source)))
        else:
            self.frame.variables[name] = combined(
                self.context, operator, self.variable(name), self.value(source)
            )

    def _contribute(self, carried: Carried, operator: str, parts: Sequence[Part]) -> None:
        """What a turn adds. Under one operator the order of the turns is no matter, and under two it is."""
        if carried.operator not in (None, operator):
            raise Unfollowable("two kinds of change to one variable in a loop")
        variables, guard = self.context.scope[carried.scope_size :], self.context.guard[carried.guard_size :]
        carried.operator = operator
        carried.added += tuple(
            Part(variables + p.variables, all_of(*guard), p.element).where(p.guard) for p in parts
        )

    def turn(self, body: Sequence[ast.stmt]) -> None:
        """One turn of a loop, after which the nodes that go round again have met."""
        frame, context = self.frame, self.context
        outer, earlier, frame.continues = context.guard, frame.continues, []
        try:
            with context.setting(guard=outer), suppress(Ended):
                self.block(body)
                self.leave(frame.continues)
            context.guard, frame.variables = joined_flows(frame.continues, outer)
        finally:
            frame.continues = earlier

    def until_all_have_left(self, run: Callable[[], None]) -> None:
        """`run` is a loop, from which nodes go on by a `break`."""
        frame, context = self.frame, self.context
        outer, returned, earlier, frame.breaks = context.guard, len(frame.returns), frame.breaks, []
        try:
            with context.setting(guard=outer), suppress(Ended):
                run()
                self.leave(frame.breaks)
            guard, frame.variables = joined_flows(frame.breaks, outer)
        finally:
            frame.breaks = earlier
        # Unless some have returned, all who entered have come out, by whichever exit.
        context.guard = guard if len(frame.returns) > returned else outer

    def _for(self, loop: ast.For) -> None:
        # A loop keeps no reference to its collection once it has ended, but must not see it change.
        is_safe = isinstance(loop.iter, ast.Name) and loop.iter.id not in changed_in_place(loop)
        source = self.peek(loop.iter) if is_safe else self.iterable(loop.iter)
        if waits(loop) and isinstance(source, Range) and self.is_open_ended(loop, source):
            self.cut_loop(loop, source)
            return
        listed = library.at_once(self.context, source, is_counted=False)
        if not listed.is_fixed:
            self.for_any_element(loop, listed.parts)
            return
        place = source.place if isinstance(source, Range) and len(listed.parts) > 1 else None
        try:
            self.until_all_have_left(partial(self._one_by_one, loop, listed.parts, place))
        except TooMuchToUnroll as excess:
            excess.places.update(filter(None, [place]))
            raise

    def _one_by_one(self, loop: ast.For, parts: Sequence[Part], place_of_its_range: str | None) -> None:
        context, goals, before = self.context, len(self.context.goals), dict(self.frame.variables)
        for part in parts:
            if place_of_its_range:
                changed = (
                    value for name, value in self.frame.variables.items() if value is not before.get(name)
                )
                context.unrolling.weigh(place_of_its_range, len(context.goals) - goals, tuple(changed))
            self.assign(loop.target, part.element)
            self.turn(loop.body)

    def is_open_ended(self, loop: ast.For, source: Range) -> bool:
        raise NotImplementedError

    def for_any_element(self, loop: ast.For, parts: Sequence[Part]) -> None:
        raise NotImplementedError


def changed_in_place(loop: ast.For) -> set[str]:
    """The names whose collection or record it may change."""
    wholes: list[ast.expr] = []
    for node in own_nodes(loop):
        if isinstance(node, ast.AugAssign):
            wholes.append(node.target)
        elif isinstance(node, ast.Subscript | ast.Attribute):
            is_changed = isinstance(node.ctx, ast.Store) or getattr(node, "attr", None) in _CHANGES
            wholes += [node.value] * is_changed
    return {whole.id for whole in wholes if isinstance(whole, ast.Name)}
