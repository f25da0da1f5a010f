"""The interpreter's formulas must admit whatever Python does, or something false can be proved."""

import ast
import re
import runpy
import warnings
from collections import Counter
from pathlib import Path

import pytest
import z3
from helpers import ROOT
from random_programs import GRAMMAR, any_program, program_with

from invariants.instance import Instance
from proofs_checks.engine import judge_on_contracts
from proofs_checks.solvers import solved
from proofs_checks.verify.conformance import as_a_crash
from proofs_checks.verify.interpreter import primitives
from proofs_checks.verify.interpreter.calls import Interpreter
from proofs_checks.verify.interpreter.node import symbolic_node
from proofs_checks.verify.solving.finite import Universe
from proofs_checks.verify.symbolic import library, operators, values
from proofs_checks.verify.symbolic.context import Context, Ended
from proofs_checks.verify.symbolic.inputs import any_input_like
from proofs_checks.verify.symbolic.logic import Unfollowable
from reference.model.graph import Graph
from reference.model.parameters import Parameters

INSTANCE = Instance(
    Graph(4, [(0, 1, 1), (1, 2, 2), (1, 3, 1), (2, 3, 3)]),
    Parameters(local_links="congest"),
    inputs=[(0, 1), (2, -1), (2, 2), (-3, 0)],
)


def compared(source):
    """Whether the real run is admitted, or else why nothing was compared."""
    file = Path(f"program_{len(list(Path().iterdir()))}.py").resolve()
    file.write_text(source)
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):
        program = runpy.run_path(str(file))["program"]
        context = Context()
        interpreter, input = Interpreter(context, {}, {}, ()), any_input_like(context, INSTANCE.inputs).value
        try:
            node = symbolic_node(context, input, INSTANCE.parameters)
            variables = {"output": interpreter.call(program, node, is_awaited=True)}
        except Unfollowable:
            return "refused"
        except Ended:  # By the formulas every node crashes, so no output may be proved of.
            variables = None
    real, _ = judge_on_contracts(None, INSTANCE, program, on_crash=as_a_crash)

    universe = Universe(INSTANCE.n, context.totals)
    inputs = universe.have({"input": input}, [{"input": value} for value in INSTANCE.inputs])
    given = [*universe.is_the_graph_of(INSTANCE), *inputs]

    def answer(facts, *more):
        return solved(universe.solver([*given, *(fact.formula for fact in facts), *more]), 300_000)

    answers = []
    if variables and not real.violation:
        answers.append(
            answer(context.facts, *universe.have(variables, [{"output": x} for x in real.outputs]))
        )
        if answers == [z3.sat]:
            return "admitted"
    # The facts include the obligations. If one of those can be false, nothing would have been proved.
    for goal in context.goals:
        answers.append(answer(goal.premises, z3.Not(goal.claim)))
        if answers[-1] == z3.sat:
            return "not proved"
    return "undecided" if z3.unknown in answers else "UNSOUND"


@pytest.mark.slow
@pytest.mark.parametrize("sort", GRAMMAR)
def test_each_template_is_admitted(sort):
    """Up to the first program with it that runs to its end, and is followed."""
    for number, template in enumerate(GRAMMAR[sort]):
        for seed in range(100 * number, 100 * number + 30):
            source = program_with(sort, template, seed)
            if (verdict := compared(source)) in ("admitted", "UNSOUND"):
                break
        assert verdict == "admitted", f"{template}, in:\n{source}"


@pytest.mark.parametrize("first", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(25, 400, 25))])
def test_random_programs_are_admitted(first):
    verdicts = {seed: compared(any_program(seed)) for seed in range(first, first + 25)}
    assert [any_program(seed) for seed in verdicts if verdicts[seed] == "UNSOUND"] == []
    assert Counter(verdicts.values())["admitted"] >= 5


def test_the_grammar_has_all_that_is_followed():
    trees = [ast.parse(program_with(sort, t, 0)) for sort in GRAMMAR for t in GRAMMAR[sort]]
    nodes = [node for tree in trees for node in ast.walk(tree.body[-1])]
    used = {type(node).__name__ for node in nodes} | {getattr(node, "id", None) for node in nodes}
    used |= {node.attr for node in nodes if isinstance(node, ast.Attribute)}

    followed = {function.__name__ for function in (*library.FUNCTIONS, *primitives.FUNCTIONS)}
    followed |= {name for methods in library.METHODS.values() for name in methods}
    followed |= {
        *library.ADDS_ONE,
        *library.ADDS_MANY,
        *library.REMOVES,
        *(f.name.upper() for f, _ in primitives._FOLDS),
    }
    for module in ("expressions", "statements", "collection_loops"):
        [path] = (ROOT / "proofs_checks/verify").rglob(f"{module}.py")
        followed |= set(re.findall(r"\bast\.([A-Z]\w+)", path.read_text()))
    assert len(followed) > 100 and followed - used == set()


def test_a_string_that_merges_with_numbers_would_show(monkeypatch):
    right = values.shape
    monkeypatch.setattr(
        values, "shape", lambda value: int if type(value) is str and value == "number" else right(value)
    )
    assert compared(program_with("FLAG", "('number' if node.id < 2 else 5) == 5", 0)) == "UNSOUND"


def test_a_remainder_of_the_wrong_sign_would_show(monkeypatch):
    monkeypatch.setattr(operators, "_divided", lambda context, name, dividend, divisor: dividend % divisor)
    assert compared(program_with("INT", "node.id % -3", 0)) == "UNSOUND"
