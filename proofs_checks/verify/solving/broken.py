"""The smallest state that breaks an obligation. It explains why there is no proof, and proves nothing."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import z3

from proofs_checks.solvers import smt_lib, solved
from proofs_checks.verify.solving.finite import RESOURCES, Universe
from proofs_checks.verify.solving.queries import Queries
from proofs_checks.verify.symbolic.context import Context, Goal
from proofs_checks.verify.symbolic.logic import NODE, SOURCE, Term, U, subterms
from proofs_checks.verify.symbolic.operators import LARGEST_EXPONENT
from proofs_checks.verify.symbolic.values import Value, kind_of, substituted
from reference.primitives.trees import MulticastTrees

# The formulas of a broken state grow as a power of the nodes, and a larger state would be hard to read.
MOST_NODES = 4
# So often the solver is told the true value of an operator that it got wrong, and asked again.
MOST_CORRECTIONS = 12
SMALL_OPERANDS = 4

# By the name of its function, each operator that the solver knows only roughly: in words, and in Python.
_ROUGH: dict[str, tuple[str, Callable[..., int]]] = {
    "python_and_": ("`&`", operator.and_),
    "python_or_": ("`|`", operator.or_),
    "python_xor": ("`^`", operator.xor),
    "python_mod": ("`%` by a variable", operator.mod),
    "python_floordiv": ("`//` by a variable", operator.floordiv),
    "python_lshift": ("`<<` by a variable", operator.lshift),
    "python_rshift": ("`>>` by a variable", operator.rshift),
    "python_pow": ("`**`", operator.pow),
    "power_of_two": ("powers of 2", lambda exponent: 1 << exponent),
    "bit_length": ("`bit_length`", int.bit_length),
}
_RAISING = "python_lshift", "python_rshift", "python_pow", "power_of_two"
# Of these it knows nothing, so there is no value to correct.
_UNKNOWN = {r"\(float_": "floats", r"\bunordered!": "the order of a collection"}


@dataclass(frozen=True)
class BrokenState:
    """A graph, and each variable's values by id as the turn begins. No real run need ever get there.

    It has `inputs` by id, `coins` as (node, purpose, counters, value), and weights that matter, only if the
    obligation speaks of them. It may be an artefact of whatever is `rough`.
    """

    n: int
    edges: list[tuple[int, int, int]]
    source: int
    variables: Mapping[str, list[Any]]
    inputs: Sequence[Any] = ()
    coins: Sequence[tuple[int, str, tuple[int, ...], int]] = ()
    weights_matter: bool = False
    rough: Sequence[str] = field(default_factory=list)


def smallest_broken_state(goal: Goal, queries: Queries, context: Context) -> BrokenState | None:
    asked = queries.assertions(goal)
    for n in range(1, MOST_NODES + 1):
        universe = Universe(n, queries.totals)
        formulas = [*(fact.formula for fact in goal.premises), *asked]
        if (model := universe.smallest_model(universe.solver(formulas))) is not None:
            return _shown(goal, context, universe, universe.solver(formulas), model, smt_lib(asked))
    return None


def _shown(
    goal: Goal, context: Context, universe: Universe, solver: z3.Solver, model: z3.ModelRef, asked: str
) -> BrokenState:
    calls = [
        t for t in subterms(solver.assertions()) if z3.is_app(t) and t.decl().kind() == z3.Z3_OP_UNINTERPRETED
    ]
    wanted = {name for name in (*_ROUGH, *context.coins) if f"({name} " in asked}
    calls = [call for call in calls if call.decl().name() in wanted]
    # Over all numbers, an operator has too many values to correct, and a total is not worked out.
    everywhere = {call.decl().name() for call in calls if "(:var" in call.sexpr()}
    calls = [call for call in calls if "(:var" not in call.sexpr()]
    unknown = [words for name, (words, _) in _ROUGH.items() if name in everywhere]
    unknown += [words for sign, words in _UNKNOWN.items() if re.search(sign, asked)]
    if any(v.sort() != NODE for total in context.totals.reached_from(asked) for v in total.variables):
        unknown.append("how many numbers a collection has")
    model, rough = _corrected(solver, model, [call for call in calls if call.decl().name() in _ROUGH])

    def by_id(value: Value) -> list[Any]:
        return [universe.real(model, substituted(value, [(U, node)])) for node in universe.nodes]

    variables = {
        name: by_id(value)
        for name, value in goal.state.items()
        if name.isidentifier() and kind_of(value) is not MulticastTrees
    }
    coins = {
        (node, context.coins[call.decl().name()], tuple(counters), universe.real(model, call))
        for call in calls
        if call.decl().name() in context.coins
        for node, *counters in [universe.real(model, tuple(call.children()))]
    }
    return BrokenState(
        len(universe.nodes),
        universe.edges(model),
        universe.real(model, SOURCE) % len(universe.nodes),
        {name: values for name, values in variables.items() if "_Unset" not in repr(values)},
        by_id(context.input) if "(input" in asked else (),
        sorted(coins),
        context.reads_weights,
        list(dict.fromkeys([*rough, *unknown])),
    )


def _corrected(solver: z3.Solver, model: z3.ModelRef, calls: Sequence[Term]) -> tuple[z3.ModelRef, list[str]]:
    """A model in which the operators have their true values, or else this one and those that do not."""
    if not any(_mistakes(model, calls)):
        return model, []
    # Among small operands the operators can be stated exactly, and most faults show there.
    solver.push()
    solver.add(*map(_on_small_operands, calls))
    if solved(solver, RESOURCES // 30) == z3.sat:
        return solver.model(), []
    solver.pop()
    other = model
    for _ in range(MOST_CORRECTIONS):
        corrections = [true for _, true in _mistakes(other, calls)]
        if not corrections:
            return other, []
        solver.add(*corrections)
        if solved(solver, RESOURCES // 30) != z3.sat:
            break
        other = solver.model()
    return model, sorted({words for words, _ in _mistakes(model, calls)})


def _on_small_operands(call: Term) -> Term:
    """That the call has its true value, and that each operand is a constant or small."""
    _, run = _ROUGH[call.decl().name()]
    operands = [z3.simplify(operand) for operand in call.children()]
    choices = [[one.as_long()] if z3.is_int_value(one) else range(SMALL_OPERANDS) for one in operands]
    rows = []
    for numbers in product(*choices):
        if call.decl().name() not in _RAISING or numbers[-1] <= LARGEST_EXPONENT:
            with suppress(ArithmeticError, ValueError):
                rows.append(z3.And(call == run(*numbers), *map(operator.eq, operands, numbers)))
    return z3.Or(rows)


def _mistakes(model: z3.ModelRef, calls: Sequence[Term]) -> Iterator[tuple[str, Term]]:
    """Each operator that has a wrong value, with a formula that mends that."""
    for call in calls:
        name, arguments = call.decl().name(), [model.eval(argument, True) for argument in call.children()]
        if not all(map(z3.is_int_value, arguments)):
            continue
        words, run = _ROUGH[name]
        *_, last = numbers = [argument.as_long() for argument in arguments]
        if name in _RAISING and last > LARGEST_EXPONENT:
            yield words, call.children()[-1] <= LARGEST_EXPONENT
        elif last >= 0 if name in _RAISING else last or name not in ("python_mod", "python_floordiv"):
            true = call.decl()(*arguments) == run(*numbers)
            if not z3.is_true(model.eval(true, True)):
                yield words, true
