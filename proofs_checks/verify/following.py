"""Sets the interpreter up for a task, and lets it follow the program."""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import z3

from proofs_checks.verify.conditions import Condition, Conditions
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.frames import constant
from proofs_checks.verify.interpreter.graphs import symbolic_graph
from proofs_checks.verify.interpreter.node import symbolic_node
from proofs_checks.verify.six import levels
from proofs_checks.verify.six.proved import untouched
from proofs_checks.verify.six.theorems import ALL_CONDITIONS, INSIDE_STAGES, STAGES
from proofs_checks.verify.symbolic.context import Context, Ended, Fact
from proofs_checks.verify.symbolic.inputs import any_input_like
from proofs_checks.verify.symbolic.logic import ADJACENT, NODE, SOURCE, WEIGHT, U, Unfollowable
from proofs_checks.verify.symbolic.unrolling import Unrolling
from proofs_checks.verify.symbolic.values import Value
from proofs_checks.verify.task import ProofTask

TOO_DEEP = "code that is nested this deeply"

# By the loop that they are about, conditions that its function does not state.
Added = Mapping[ast.AST, Sequence[Condition]]


@dataclass(frozen=True)
class Approach:
    """The choices that a proof is free to make. Each is sound, and a bad one only loses the proof.

    They are the conditions of the six that may be `borrowed`, those that are `added` to loops, and the
    places of the short ranges that are `taken_for_long`.
    """

    borrowed: Sequence[Conditions] = ALL_CONDITIONS
    added: Added = field(default_factory=dict)
    taken_for_long: frozenset[str] = frozenset()


def followed(
    task: ProofTask, approach: Approach, guesses: Sequence[Condition] = (), unrolling: Unrolling | None = None
) -> Interpreter:
    """Raises `Unfollowable`, or `TooMuchToUnroll` if it is given an `unrolling` with limits."""
    context = Context(unrolling=unrolling or Unrolling(approach.taken_for_long))
    is_about_the_orientation = levels.ORIENTATION in task.theorem.conditions
    proved = untouched(task.replacements) if task.uses_proved_parts and not is_about_the_orientation else {}
    interpreter = Interpreter(context, task.replacements, STAGES | proved, approach.borrowed)
    interpreter.reader.added = approach.added
    interpreter.reader.guesses = {condition: number for number, condition in enumerate(guesses)}
    for step in task.replacements:
        package, _, module = step.__module__.rpartition(".")
        if package == "reference.primitives" or module in INSIDE_STAGES:
            raise Unfollowable(
                f"a stand-in for {step.__name__}, which is part of what proofs assume of the reference"
            )
    if task.parameters.knowledge != "all":
        raise Unfollowable("who knows whom, as knowledge=contacts would need")
    if task.weights_are_positive:  # as ranks are
        v = context.variable(NODE)
        context.facts.append(
            Fact(z3.ForAll([U, v], z3.Implies(ADJACENT(U, v), WEIGHT(U, v) >= 1), patterns=[WEIGHT(U, v)]))
        )
    program, keywords = constant(task.program, "the program"), {}
    if task.takes_a_source:
        keywords["source"] = SOURCE
    node = symbolic_node(context, _any_input(context, task.inputs), task.parameters)
    interpreter.reader.graph = symbolic_graph(context, node)
    for condition in task.requires:
        try:
            interpreter.reader.take_for_granted(condition)
            context.assumes[f"the graph and the inputs keep the condition {condition.name} of `requires`"] = (
                None
            )
        except Unfollowable as refusal:  # A proof without it is for more graphs.
            interpreter.passed_over.append(f"`requires` is not assumed in {refusal}")
    try:
        interpreter.run(program, node, task.theorem.answer, task.problem.shape, **keywords)
    except Ended:
        # No node returns. Proving nothing of the output would pass for a proof, so this goal must fail.
        context.prove(z3.BoolVal(False), "returns")
    except RecursionError:
        raise Unfollowable(TOO_DEEP) from None
    return interpreter


def _any_input(context: Context, samples: Sequence[object]) -> Value:
    """Or else the refusal, which matters only if the input is read."""
    if not samples:
        return Unfollowable("node.input, as the problem has no strategy `inputs` to say what it may be")
    try:
        input = any_input_like(context, samples)
    except Unfollowable as refusal:
        return refusal
    context.assumes[f"each node's input is {input.one}, like those that the problem's strategy drew"] = None
    return input.value
