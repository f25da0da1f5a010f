"""Follows a program through its calls, and gathers the obligations of its conditions.

Of a function with `ensures`, its caller gets to know only those. A stage is not followed at all.
"""

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from inspect import Parameter, Signature, signature
from types import FunctionType

import z3

from invariants.answer_form import is_whole
from invariants.json_values import as_key
from invariants.specification import Shape
from proofs_checks.verify.conditions import Conditions, conditions_of, words_of_a_fact
from proofs_checks.verify.interpreter import primitives
from proofs_checks.verify.interpreter.activation import Activation, require_await
from proofs_checks.verify.interpreter.expressions import Text, is_an_iterator
from proofs_checks.verify.interpreter.frames import (
    Closure,
    Frame,
    Variables,
    constant,
    field_names,
    is_made_plainly,
    is_plain_record,
)
from proofs_checks.verify.interpreter.reading import ConditionReader
from proofs_checks.verify.interpreter.shapes import any_value_like
from proofs_checks.verify.interpreter.source import definition_of
from proofs_checks.verify.interpreter.syntax import Definition, assigned_names, waiting_loops
from proofs_checks.verify.symbolic import library
from proofs_checks.verify.symbolic.context import Context, Fact
from proofs_checks.verify.symbolic.logic import (
    FALSE,
    Unfollowable,
)
from proofs_checks.verify.symbolic.operators import described, no_flag, truth
from proofs_checks.verify.symbolic.values import (
    UNSET,
    Bound,
    Builtin,
    Collection,
    Part,
    Record,
    Value,
    is_number,
    kind_of,
    options,
    unnamed,
)
from reference.model.node import Node, Replacements

# Far more than the six need. A recursion would go on for ever, as both sides of each branch are followed.
DEEPEST_CALL = 25


@dataclass(frozen=True)
class Stage:
    """A function that is not followed. Its result is like `example`, and its `ensures` are assumed.

    A proof that uses it lists its `assumed` conditions, and its `words`.
    """

    example: Callable[[Context], Value]
    conditions: Conditions
    words: str = ""


@dataclass
class Interpreter:
    """`borrowed` conditions serve a function that has none of its own, if it has their variables."""

    context: Context
    replacements: Replacements
    stages: Mapping[object, Stage]
    borrowed: Sequence[Conditions]
    followed: dict[FunctionType, Definition] = field(default_factory=dict)
    steps_taken: set[FunctionType] = field(default_factory=set)
    passed_over: list[str] = field(default_factory=list)  # conditions of `requires`, each with the reason
    caller: Frame | None = None

    def __post_init__(self) -> None:
        self.context.call, self.reader = self.call, ConditionReader(self.context)
        self._meanings = library.FUNCTIONS | primitives.FUNCTIONS | {Node.step: Builtin(self._step)}
        self._depth = 0

    def run(
        self, program: Value, node: Record, specification: Conditions, shape: Shape, **keywords: Value
    ) -> None:
        """`shape` is that of the problem's answer."""
        context = self.context
        output = self.call(program, node, is_awaited=True, keywords=keywords)
        context.require_no_letters("the end")
        with context.setting(
            function="answer", place="the specification", state={**context.state, "output": output}
        ):
            _require_an_output(context, output, shape, may_be_a_set=shape in ("edges", "arcs"))
            self.reader.note(None, (), specification.conditions, [{"output": output}])
            self.reader.establish(specification.conditions, {"output": output}, "answer")

    def _step(self, context: Context, node: Value, default: Value) -> Value:
        if type(default) is not FunctionType:
            raise Unfollowable("a step that is not a plain function")
        self.steps_taken.add(default)
        return constant(self.replacements.get(default, default), default.__name__)

    def call(
        self, function: Value, *arguments: Value, is_awaited: bool = False, keywords: Mapping[str, Value] = {}
    ) -> Value:
        if isinstance(function, Bound):
            keywords = dict(function.keywords) | dict(keywords)
            return self.call(
                function.function, *function.arguments, *arguments, is_awaited=is_awaited, keywords=keywords
            )
        if not isinstance(function, z3.ExprRef | tuple):  # `==` on a term gives no bool.
            function = self._meanings.get(function, function)
        if isinstance(function, Builtin):
            require_await(function.is_async, is_awaited)
            meaning = partial(function.meaning, self.context)
            _bound(signature(meaning), arguments, keywords)
            if function in (primitives.FUNCTIONS[Node.send], primitives.FUNCTIONS[Node.send_local]):
                return meaning(*arguments, **keywords)
            # A built-in may call its `key` any number of times, so a message from there could not be counted.
            with self.context.setting(may_send=False):
                return meaning(*arguments, **keywords)
        # A collection can be read twice here, and an iterator in Python cannot.
        if any(map(is_an_iterator, (*arguments, *keywords.values()))):
            raise Unfollowable("an iterator that is kept, and not used up where it is made")
        if isinstance(function, type) and is_plain_record(function) and is_made_plainly(function):
            require_await(False, is_awaited)
            return _record(function, arguments, keywords)
        if isinstance(function, Closure) or (
            type(function) is FunctionType and function.__module__ != Node.__module__
        ):
            return self._follow(function, arguments, keywords, is_awaited)
        raise Unfollowable(f"a call of {getattr(function, '__name__', None) or described(function)}")

    def _follow(
        self,
        function: Closure | FunctionType,
        arguments: Sequence[Value],
        keywords: Mapping[str, Value],
        is_awaited: bool,
    ) -> Value:
        context, definition = self.context, self._definition_of(function)
        frame = self._frame_for(function, definition, arguments, keywords)
        if not isinstance(definition, ast.Lambda):
            require_await(isinstance(definition, ast.AsyncFunctionDef), is_awaited)
        if self._depth > DEEPEST_CALL:
            raise Unfollowable(f"calls that go more than {DEEPEST_CALL} deep, as a recursion does")
        given, known = frame.visible, len(context.facts)
        if (
            words := context.is_in_a_condition
            and isinstance(function, FunctionType)
            and words_of_a_fact(function)
        ):
            context.assumes[words] = None
        self._depth, caller, self.caller = self._depth + 1, self.caller, frame
        try:
            is_users = isinstance(definition, ast.AsyncFunctionDef) and not frame.is_the_references
            # A goal is named after the innermost function that a user would look for.
            is_named = not context.is_in_a_condition and (frame.conditions or is_users)
            with context.setting(guard=context.guard, function=frame.name if is_named else context.function):
                if stage := self.stages.get(function):
                    return self._stage(stage, frame, given)
                result = Activation(self.reader, frame).result(definition, is_awaited)
                if words:  # A textbook fact. Only our own module has them, and the result lists it.
                    context.insist(truth(result))
                    return True
                return (
                    self._cut_return(frame, given, known, result)
                    if frame.conditions.in_role("ensures")
                    else result
                )
        finally:
            self._depth, self.caller = self._depth - 1, caller

    def _definition_of(self, function: Closure | FunctionType) -> Definition:
        if isinstance(function, Closure):
            return function.definition
        return self.followed.get(function) or self.followed.setdefault(function, definition_of(function))

    def _frame_for(
        self,
        function: Closure | FunctionType,
        definition: Definition,
        arguments: Sequence[Value],
        keywords: Mapping[str, Value],
    ) -> Frame:
        outer: Frame | FunctionType
        if isinstance(function, Closure):
            if self.context.is_in_a_condition and not function.is_of_a_condition:
                # It would read the program's variables as they are now, and a condition may mean other ones.
                raise Unfollowable("a call of a function that the program has made")
            outer, file, conditions = (
                function.outer,
                function.outer.file,
                Conditions(),
            )
            defaults = dict(function.defaults)
        else:
            outer, file, conditions = function, function.__code__.co_filename, conditions_of(function)
            names = function.__code__.co_varnames[: function.__code__.co_argcount]
            real = dict(zip(names[::-1], (function.__defaults__ or ())[::-1], strict=False)) | (
                function.__kwdefaults__ or {}
            )
            defaults = {name: constant(value, name) for name, value in real.items()}
        own = assigned_names(definition)
        frame = Frame(getattr(definition, "name", "lambda"), file, definition, own, outer, self.caller)
        if self.caller:
            frame.calls = self.caller.calls
            if isinstance(self.caller.definition, ast.AsyncFunctionDef):
                frame.calls += (self.context.place,)
        frame.variables = _bound(_signature(definition.args, defaults), arguments, keywords)
        if definition.args.kwarg:
            if frame.variables[definition.args.kwarg.arg]:
                raise Unfollowable("`**` with anything in it")
            frame.variables[definition.args.kwarg.arg] = library.FUNCTIONS[dict].meaning(self.context)
        # Borrowed conditions are proved like any others, so borrowing the wrong ones costs only the proof.
        if not self.context.is_in_a_condition and isinstance(definition, ast.AsyncFunctionDef):
            is_inferred = any(loop in self.reader.added for loop in waiting_loops(definition))
            fitting = (found for found in self.borrowed if _fits(found, frame) and not is_inferred)
            frame.conditions = conditions or next(fitting, Conditions())
        return frame

    def _stage(self, stage: Stage, frame: Frame, given: Variables) -> Value:
        """What it requires is proved. What it ensures is assumed, listed in the result, and tested."""
        common = primitives.meet(self.context, given["node"], frame.name, shared=given["shared"])
        with self.context.setting(guard=common, function=frame.name):
            self.reader.establish(stage.conditions.in_role("requires"), given, "requires")
            result = stage.example(self.context)
            self.context.assumes |= dict.fromkeys(filter(None, [stage.words]))
            self.reader.note(frame.definition, frame.calls, stage.conditions.conditions)
            known, facts = len(self.context.facts), self.context.facts
            self.reader.suppose(stage.conditions.in_role("ensures"), given | {"result": result})
            if stage.words:  # Most programs soon have no more use for the result.
                facts[known:] = [Fact(fact.formula, describes=True, about=result) for fact in facts[known:]]
        return result

    def _cut_return(self, frame: Frame, given: Variables, known: int, result: Value) -> Value:
        """Any result that keeps the `ensures`. The real one is proved to, and so is among those."""
        context, conditions = self.context, frame.conditions.in_role("ensures")
        context.require_no_letters(f"the end of {frame.name}")
        with context.setting(guard=context.together(f"the end of {frame.name}")):
            self.reader.note(frame.definition, frame.calls, conditions, [frame.visible | {"result": result}])
            self.reader.require_no_repeats({"the result": result})
            self.reader.establish(conditions, given | {"result": result}, "ensures")
            del context.facts[known:]  # They are about its inside. Dropping a fact can only lose a proof.
            context.state = given
            result = any_value_like(context, result, frame.name)
            if result is UNSET:
                raise Unfollowable(f"the result of {frame.name}, whose shape is not known")
            self.reader.suppose(conditions, given | {"result": result})
        return result


def _require_an_output(context: Context, output: Value, shape: Shape, may_be_a_set: bool = False) -> None:
    """Conditions can be true of a set or a function too, but no answer is made of those.

    Only a user's own problem takes a dict. Where one of the six wants a number, it refuses True and False.
    """

    def require(option: Value) -> None:
        kind, option = kind_of(unnamed(option)), unnamed(option)
        is_finite = kind is float or (type(option) is float and math.isfinite(option))
        if isinstance(option, tuple):
            for entry in option:
                _require_an_output(context, entry, shape)
        elif isinstance(option, Collection) and (
            kind in (list, tuple) or (may_be_a_set and kind is not dict)
        ):
            context.over(option.parts, require_of_a_part)
        elif isinstance(option, Collection) and kind is dict and shape == "outputs":
            context.over(option.parts, require_of_an_item)
        elif is_number(option):
            if shape not in ("outputs", "nodes"):
                no_flag(context, option, "a number of the answer")
        elif not (option is None or is_whole(option) or type(option) in (str, Text) or is_finite):
            context.require(FALSE, f"never outputs {described(option)}")

    def require_of_a_part(part: Part) -> list[Part]:
        _require_an_output(context, part.element, shape)
        return []

    def require_of_an_item(part: Part) -> list[Part]:
        key, item = part.key, part.value
        if not all(is_number(o) or (type(o) is str and as_key(o) is o) for _, o in options(key)):
            context.require(FALSE, f"never outputs a dict with {described(key)} for a key")
        no_flag(context, key, "a key of an output")
        _require_an_output(context, item, shape)
        return []

    context.each(output, require)


def _fits(conditions: Conditions, frame: Frame) -> bool:
    """The function has the variables by which these conditions know their function."""
    return bool(conditions.key_variables) and conditions.key_variables <= frame.own_names


def _signature(arguments: ast.arguments, defaults: Mapping[str, Value]) -> Signature:
    groups = (
        (arguments.posonlyargs, Parameter.POSITIONAL_ONLY),
        (arguments.args, Parameter.POSITIONAL_OR_KEYWORD),
        ([arguments.vararg] if arguments.vararg else [], Parameter.VAR_POSITIONAL),
        (arguments.kwonlyargs, Parameter.KEYWORD_ONLY),
        ([arguments.kwarg] if arguments.kwarg else [], Parameter.VAR_KEYWORD),
    )
    return Signature(
        [
            Parameter(a.arg, kind, default=defaults.get(a.arg, Parameter.empty))
            for names, kind in groups
            for a in names
        ]
    )


def _bound(wanted: Signature, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Variables:
    try:
        bound = wanted.bind(*arguments, **keywords)
    except TypeError as error:
        raise Unfollowable(f"this call: {error}") from None
    bound.apply_defaults()
    return dict(bound.arguments)


def _record(kind: type, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Record:
    wanted = signature(kind)
    given = _bound(wanted, arguments, keywords)
    for name, parameter in wanted.parameters.items():
        if given[name] is parameter.default:
            given[name] = constant(parameter.default, name)
    return Record(kind, {name: given[name] for name in field_names(kind) if name in given})
