"""Evaluates expressions on the symbolic node. Each kind that it knows is a case below; no other passes."""

import ast
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from enum import EnumType
from functools import partial
from types import FunctionType, ModuleType

import z3

from proofs_checks.verify.interpreter.annotations import require_annotations
from proofs_checks.verify.interpreter.frames import (
    Closure,
    Flow,
    Frame,
    constant,
    is_shown_plainly,
    outer_object,
)
from proofs_checks.verify.interpreter.syntax import Comprehension, assigned_names, place_of
from proofs_checks.verify.symbolic import library, slips
from proofs_checks.verify.symbolic.containers import (
    combined,
    contains,
    counted,
    elements,
    item_of,
    joined,
    make_dict,
    one,
    size,
    sliced,
)
from proofs_checks.verify.symbolic.context import Context, Ended
from proofs_checks.verify.symbolic.keys import make_set
from proofs_checks.verify.symbolic.logic import FALSE, TRUE, Term, U, Unfollowable, all_of, any_of, negated
from proofs_checks.verify.symbolic.magnitudes import LARGEST_FLOAT, require_within
from proofs_checks.verify.symbolic.operators import as_node, described, equal, identical, less, number
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Bound,
    Collection,
    Either,
    Owned,
    Part,
    PerNode,
    Range,
    Record,
    Token,
    Value,
    disowned,
    field_of,
    first_that_holds,
    is_number,
    items_of,
    kind_of,
    must_be_a_formula,
    options,
    substituted,
)
from reference.model.node import Node

OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
    ast.LShift: "lshift",
    ast.RShift: "rshift",
    ast.BitAnd: "and_",
    ast.BitOr: "or_",
    ast.BitXor: "xor",
}


class Text(Token):
    """What an f-string gives. It can name a phase, and nothing can be read from it."""


TEXT = Text()


@dataclass(eq=False)
class Carried(Token):
    """Inside a loop over a collection, a variable as earlier turns have left it. It can be added to."""

    before: Value
    scope_size: int
    guard_size: int
    operator: str | None = None
    added: tuple[Part, ...] = ()


class ReadsAnEarlierTurn(Unfollowable):
    """The loop that has put `mark` into the variable may start again, and track it from turn to turn."""

    def __init__(self, name: str, mark: Carried) -> None:
        super().__init__(f"reading {name}, which earlier turns of this loop may have changed")
        self.name, self.mark = name, mark


def joined_flows(flows: Sequence[Flow], outer: tuple[Term, ...]) -> Flow:
    """Where they meet. Their guards all begin with `outer`, and exclude each other.

    A node is on exactly one of them, so each variable gets the value of the flow whose guard holds.
    """
    if not flows:
        raise Ended
    whens = [all_of(*guard[len(outer) :]) for guard, _ in flows]
    variables = {
        name: first_that_holds(
            [(c, held.get(name, UNSET)) for c, (_, held) in zip(whens, flows, strict=True)]
        )
        for name in {name: None for _, held in flows for name in held}
    }
    return (*outer, any_of(*whens)), variables


class Expressions:
    def __init__(self, context: Context, frame: Frame) -> None:
        self.context, self.frame = context, frame

    @contextmanager
    def at(self, node: ast.expr | ast.stmt) -> Iterator[None]:
        place = place_of(self.frame.file, node.lineno)
        self.context.arrive_at(node)
        try:
            with self.context.setting(place=place):
                yield
        except Unfollowable as error:
            error.place = error.place or place
            raise
        except (
            TypeError,
            ValueError,
            ArithmeticError,
            z3.Z3Exception,
        ) as error:  # in a call that we make for it
            refusal = Unfollowable(f"code that gives {type(error).__name__}: {error!s:.100}")
            refusal.place = place
            raise refusal from error

    def branch(self, when: Term, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
        """Run both sides, and go on with the nodes that come out of either."""
        if when.eq(TRUE) or when.eq(FALSE):
            return then() if when.eq(TRUE) else otherwise()
        context, frame = self.context, self.frame
        outer, before = context.guard, frame.variables
        flows, results = [], []
        for side, run in ((when, then), (negated(when), otherwise)):
            frame.variables = dict(before)
            with context.under(side), suppress(Ended):
                results.append((side, run()))
                flows.append((context.guard, frame.variables))
        guard, frame.variables = joined_flows(flows, outer)
        # Some nodes have left inside, by a jump or an error. What follows is only about those that have not.
        if len(flows) < 2 or any(len(inner) > len(outer) + 1 for inner, _ in flows):
            context.guard = guard
        return first_that_holds(results)

    def value(self, node: ast.expr) -> Value:
        value = self.iterable(node)
        if is_an_iterator(value):
            with self.at(node):
                if self.context.is_in_a_condition:
                    raise Unfollowable("a generator by itself; all(…) or any(…) around it was probably meant")
                raise Unfollowable("an iterator that is kept, and not used up where it is made")
        return value

    def peek(self, node: ast.expr) -> Value:
        """For a use that keeps no reference to a collection."""
        return self.variable(node.id, shares=False) if isinstance(node, ast.Name) else self.iterable(node)

    def _operand(self, node: ast.expr) -> Value:
        """An operator keeps no reference to a collection either, but takes no iterator."""
        return self.peek(node) if isinstance(node, ast.Name) else self.value(node)

    def variable(self, name: str, shares: bool = True) -> Value:
        home = self.frame.home_of(name)
        if not isinstance(home, Frame):
            return constant(outer_object(home, name), name)
        value = home.variables.get(name, UNSET)
        # Whoever gets the collection may keep it. A later change in place would reach them too, unseen.
        if shares and isinstance(value, Owned):
            home.variables[name] = value.value
        value = self.narrowed(disowned(value))

        def read(option: Value) -> Value:
            if isinstance(option, Carried):
                raise ReadsAnEarlierTurn(name, option)
            return (
                self.context.crash(f"reads {name} only where it has a value, of a kind that loops can carry")
                if option is UNSET
                else option
            )

        is_plain = not any(option is UNSET or isinstance(option, Carried) for _, option in options(value))
        return value if is_plain else self.context.each(value, read)

    def narrowed(self, value: Value) -> Value:
        """Without the shapes that no node here can have. One that the solver is unsure of stays."""
        if not isinstance(value, Either):
            return value
        possible = tuple(option for option in value.options if self.context.is_possible(option[0]))
        if not possible:
            raise Ended
        return Either(possible) if len(possible) > 1 else possible[0][1]

    def truth_of(self, node: ast.expr, is_quantified: bool = False) -> Term:
        """Its truth. If it `is_quantified`, `all` or `any` asks for that."""
        match node:
            case ast.BoolOp(_, [only]):
                return self.truth_of(only, is_quantified)
            case ast.BoolOp(operator, [first, *rest]):
                remainder = ast.copy_location(ast.BoolOp(operator, rest), node)
                later = partial(self.truth_of, remainder, is_quantified)
                if isinstance(operator, ast.And):
                    return must_be_a_formula(self.branch(self.truth_of(first), later, lambda: FALSE))
                return must_be_a_formula(self.branch(self.truth_of(first), lambda: TRUE, later))
        with self.at(node):
            value = self.peek(node)
            if self.context.is_in_a_condition:
                slips.require_no_constant(node, value)
            return library.tested(self.context, value, is_quantified)

    def iterable(self, node: ast.expr) -> Value:
        """Its value, which here may be an iterator."""
        with self.at(node):
            return self._evaluated(node)

    def _evaluated(self, node: ast.expr) -> Value:
        context = self.context
        match node:
            case ast.Constant(literal):
                return constant(literal, repr(literal))
            case ast.Name(name):
                return self.variable(name)
            case ast.Tuple(items) | ast.List(items) | ast.Set(items):
                kind = {ast.Tuple: tuple, ast.List: list, ast.Set: set}[type(node)]
                return library.FUNCTIONS[kind].meaning(context, self.listed(items))
            case ast.Dict(keys, values) if None not in keys:
                mapping = Collection(dict, ())
                for key, item in zip(filter(None, keys), values, strict=True):
                    mapping = library.grown(
                        context, mapping, Collection.of(list, [(self.value(key), self.value(item))])
                    )
                return mapping
            case ast.JoinedStr(pieces) if not any(getattr(piece, "format_spec", None) for piece in pieces):
                for piece in pieces:
                    if isinstance(piece, ast.FormattedValue):
                        _require_a_text(context, self.peek(piece.value))
                return TEXT
            case ast.NamedExpr(ast.Name(name), source) if not isinstance(
                self.frame.definition, Comprehension
            ):
                self.frame.variables[name] = value = self.value(source)
                return value
            case ast.IfExp(test, then, otherwise):
                return self.branch(
                    self.truth_of(test), partial(self.value, then), partial(self.value, otherwise)
                )
            case ast.BoolOp(operator, [first, *rest]):
                return self._short_circuit(operator, self.value(first), rest)
            case ast.UnaryOp(ast.Not(), operand):
                return negated(self.truth_of(operand))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return combined(
                    context, "add" if isinstance(sign, ast.UAdd) else "sub", 0, self.value(operand)
                )
            case ast.UnaryOp(ast.Invert(), operand):
                return combined(context, "sub", -1, number(context, self.value(operand)))
            case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
                return combined(context, OPERATORS[type(operator)], self._operand(left), self._operand(right))
            case ast.Compare(left, operators, rights):
                return self._chain(self._operand(left), list(zip(operators, rights, strict=True)))
            case ast.Attribute(ast.Name() as owner, name) if self._has_the_field(owner, name):
                return self.narrowed(
                    self.attribute(name, self.peek(owner))
                )  # This keeps no hold on the record.
            case ast.Attribute(owner, name):
                return self.narrowed(context.each(self.value(owner), partial(self.attribute, name)))
            case ast.Subscript(owner, ast.Slice(lower, upper, step)):
                whole = self.peek(owner)
                bounds = [self.value(bound) if bound else None for bound in (lower, upper, step)]
                return context.each(whole, lambda option: sliced(context, option, *bounds))
            case ast.Subscript(owner, index):
                return self.narrowed(context.each(self.peek(owner), partial(self._item, self.value(index))))
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                return self.comprehension(node, self.value)
            case ast.Lambda():
                return self.closure(node)
            case ast.Call():
                return self.call(node, is_awaited=False)
            case ast.Await(ast.Call() as call):
                return self.call(call, is_awaited=True)
        raise Unfollowable(f"`{ast.unparse(node):.60}`")

    def listed(self, items: Sequence[ast.expr]) -> Collection:
        pieces = [
            counted(self.context, self.peek(item.value))
            if isinstance(item, ast.Starred)
            else Collection.of(list, [self.value(item)])
            for item in items
        ]
        return joined(list, pieces)

    def _short_circuit(self, operator: ast.boolop, left: Value, rest: Sequence[ast.expr]) -> Value:
        if not rest:
            return left
        holds = library.tested(self.context, left)
        goes_on = holds if isinstance(operator, ast.And) else negated(holds)
        return self.branch(
            goes_on,
            lambda: self._short_circuit(operator, self.value(rest[0]), rest[1:]),
            lambda: self.narrowed(left),
        )

    def _chain(self, left: Value, rest: Sequence[tuple[ast.cmpop, ast.expr]]) -> Term:
        (operator, node), *later = rest
        is_a_search = isinstance(operator, ast.In | ast.NotIn) and not later
        context, right = self.context, self.peek(node) if is_a_search else self._operand(node)
        match operator:
            case ast.Eq() | ast.NotEq():
                holds = equal(left, right)
            case ast.Is() | ast.IsNot():
                holds = identical(left, right)
            case ast.In() | ast.NotIn():
                holds = contains(context, right, left)
            case ast.Lt() | ast.LtE():
                holds = less(context, left, right, isinstance(operator, ast.LtE))
            case _:
                holds = less(context, right, left, isinstance(operator, ast.GtE))
        holds = negated(holds) if isinstance(operator, ast.NotEq | ast.IsNot | ast.NotIn) else holds
        if not later:
            return holds
        return must_be_a_formula(self.branch(holds, partial(self._chain, right, later), lambda: FALSE))

    def _has_the_field(self, owner: ast.Name, name: str) -> bool:
        home = self.frame.home_of(owner.id)
        held = home.variables.get(owner.id) if isinstance(home, Frame) else None
        return isinstance(held, Owned) and isinstance(held.value, Record) and name in held.value.fields

    def attribute(self, name: str, owner: Value) -> Value:
        if isinstance(owner, Record):
            if owner.fields.get(name, UNSET) is not UNSET:
                return field_of(owner, name)
            member = next((vars(kind)[name] for kind in owner.kind.__mro__ if name in vars(kind)), None)
            if type(member) is property and type(member.fget) is FunctionType:
                return self.context.call(member.fget, owner)
            if type(member) is FunctionType:
                return Bound(member, (owner,))
        elif type(owner) is ModuleType and name in vars(owner):
            return constant(vars(owner)[name], name)
        elif isinstance(owner, EnumType) and name in owner.__members__:
            return constant(owner.__members__[name], name)
        elif owner is None:
            self.context.crash(f"never asks None for its {name}")
        elif method := library.method_of(owner, name):
            return Bound(method, (owner,))
        raise Unfollowable(f"the attribute {name} of {described(owner)}")

    def _item(self, index: Value, container: Value) -> Value:
        if isinstance(container, PerNode):
            return substituted(container.value, [(U, as_node(self.context, index))])
        if any(container is kind for kind in (list, set, frozenset, dict)):  # as in `set[int]()`
            return Bound(container, ())
        return item_of(self.context, container, index)

    def assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(name):
                self.frame.variables[name] = value
            case ast.Tuple(targets) | ast.List(targets) if not any(
                isinstance(t, ast.Starred) for t in targets
            ):
                items = items_of(self.context.each(disowned(value), partial(self._unpacked, len(targets))))
                for inner, item in zip(targets, items, strict=True):
                    self.assign(inner, item)
            case ast.Attribute(ast.Name(name) as owner, field):
                # A change in place becomes an assignment, which is the same if nothing else holds the record.
                record, is_own = self.peek(owner), name in self.frame.own_names
                if not (
                    is_own and isinstance(self.frame.variables[name], Owned) and isinstance(record, Record)
                ):
                    raise Unfollowable(
                        f"a change in place of {name}, which is not a dataclass that it alone holds"
                    )
                if field not in record.fields:
                    raise Unfollowable(f"an assignment to {name}.{field}, which is no field")
                self.frame.variables[name] = Owned(replace(record, fields={**record.fields, field: value}))
            case _:
                raise Unfollowable(f"an assignment to `{ast.unparse(target):.60}`")

    def _unpacked(self, length: int, value: Value) -> tuple[Value, ...]:
        listed, name = elements(self.context, value), "unpacks as many values as there are"
        if listed.is_fixed and len(listed.parts) != length:
            self.context.crash(name)
        self.context.require(equal(size(self.context, listed), length), name)
        return tuple(item_of(self.context, listed, place) for place in range(length))

    def comprehension(self, node: Comprehension, evaluate: Callable[[ast.expr], Value]) -> Collection:
        context, outer = self.context, self.frame
        is_fixed = True

        def gathered(source: Value, generators: Sequence[ast.comprehension]) -> list[Part]:
            nonlocal is_fixed
            generator, listed, earlier = generators[0], elements(context, source), self.frame.variables
            is_fixed &= listed.is_fixed and not generator.ifs
            if generator.is_async:
                raise Unfollowable("`async for`")

            def visit(part: Part) -> list[Part]:
                self.frame.variables = dict(earlier)
                self.assign(generator.target, part.element)
                test = ast.copy_location(ast.BoolOp(ast.And(), generator.ifs), node)
                passes = self.truth_of(test) if generator.ifs else TRUE
                if passes.eq(FALSE):
                    return []
                with context.under(passes):
                    if generators[1:]:
                        inner = gathered(self.peek(generators[1].iter), generators[1:])
                    elif isinstance(node, ast.DictComp):
                        inner = one((self.value(node.key), self.value(node.value)))
                    else:
                        inner = one(evaluate(node.elt))
                return [replace(found, guard=all_of(passes, found.guard)) for found in inner]

            return context.over(listed.parts, visit)

        targets = [n.id for g in node.generators for n in ast.walk(g.target) if isinstance(n, ast.Name)]
        read = {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
        # Python's later `for` would overwrite the name for the earlier one too. Here each has its own.
        if any(targets.count(name) > 1 for name in read):
            raise Unfollowable("a comprehension that binds one name twice")
        if isinstance(node, ast.GeneratorExp) and any(isinstance(n, ast.Await) for n in ast.walk(node)):
            raise Unfollowable("`await` in a generator")
        source = self.peek(node.generators[0].iter)
        self.frame = Frame(outer.name, outer.file, node, assigned_names(node), outer, outer)
        try:
            with context.setting(may_send=False):
                parts = gathered(source, node.generators)
        finally:
            self.frame = outer
        if isinstance(node, ast.DictComp):
            return make_dict(context, parts)
        if isinstance(node, ast.SetComp):
            return make_set(context, set, parts)
        return Collection(list if isinstance(node, ast.ListComp) else Generator, tuple(parts), is_fixed)

    def closure(self, node: ast.Lambda | ast.FunctionDef | ast.AsyncFunctionDef) -> Closure:
        # It would see the loop's variable as the last turn left it, and here there is only one turn.
        if self.context.is_repeated:
            raise Unfollowable("a function that is made inside a loop over a collection")
        if getattr(node, "decorator_list", ()):
            raise Unfollowable("a decorator inside a function")
        if not isinstance(node, ast.Lambda):
            require_annotations(self.context, self.frame, node, self.variable)
        arguments = node.args
        positional = [*arguments.posonlyargs, *arguments.args][::-1]
        given = [
            *reversed(list(zip(positional, arguments.defaults[::-1], strict=False))),
            *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
        ]
        defaults = {name.arg: self.value(default) for name, default in given if default}
        return Closure(node, self.frame, defaults, self.context.is_in_a_condition)

    def call(self, node: ast.Call, is_awaited: bool) -> Value:
        match node.func:
            case ast.Attribute(ast.Name() as owner, "get") if kind_of(self.peek(owner)) is dict:
                function = self.attribute("get", self.peek(owner))
            case _:
                function = self.value(node.func)
        sole = node.args[0] if len(node.args) == 1 else None
        if (function is all or function is any) and isinstance(sole, ast.GeneratorExp):
            arguments: list[Value] = [self.comprehension(sole, partial(self.truth_of, is_quantified=True))]
        else:
            copies = sole and any(function is f for f in library.COPYING)
            arguments = []
            for argument in node.args:
                if isinstance(argument, ast.Starred):
                    arguments += self._starred(self.value(argument.value))
                else:
                    arguments.append(self.peek(argument) if copies else self.iterable(argument))
        keywords = {}
        for keyword in node.keywords:
            given = self.iterable(keyword.value)
            if keyword.arg:
                keywords[keyword.arg] = given
            elif not (isinstance(given, Collection) and given.kind is dict) or given.parts:
                raise Unfollowable("`**` with anything in it")
        # Python runs a generator after the other arguments, and we have run it before them.
        is_lazy = any(map(is_an_iterator, (*arguments, *keywords.values())))
        if is_lazy and any(isinstance(inner, ast.NamedExpr) for inner in ast.walk(node)):
            raise Unfollowable("`:=` beside an iterator")
        return self.context.each(
            function, lambda one: self.context.call(one, *arguments, is_awaited=is_awaited, keywords=keywords)
        )

    def _starred(self, value: Value) -> tuple[Value, ...]:
        listed = elements(self.context, value)
        if not listed.is_fixed:
            raise Unfollowable("`*` on a collection of unknown length")
        return tuple(part.element for part in listed.parts)


def _require_a_text(context: Context, value: Value) -> None:
    """Python makes one of all that is inside the value."""

    def require(option: Value) -> None:
        if is_number(option):
            require_within(context, option, LARGEST_FLOAT, "prints no int that is too long for Python")
        elif isinstance(option, Collection):
            context.over(option.parts, lambda part: one(context.each(part.element, require)))
        elif isinstance(option, tuple | Range):
            for item in option if isinstance(option, tuple) else (option.start, option.stop, option.step):
                context.each(item, require)
        elif isinstance(option, Record) and option.kind not in (float, Node):
            if not is_shown_plainly(option.kind):
                raise Unfollowable(f"the text of {described(option)}")
            require(tuple(option.fields.values()))
        elif isinstance(option, Bound):
            raise Unfollowable("the text of a method")

    context.each(value, require)


def is_an_iterator(value: Value) -> bool:
    return any(
        kind_of(option) in library.ITERATORS or (isinstance(option, Range) and option.stop is None)
        for _, option in options(value)
        if isinstance(option, Collection | Range)
    )
