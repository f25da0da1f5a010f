"""What proofs take for granted, on random arguments."""

from itertools import product
from random import Random

import pytest
import z3
from helpers import graphs, model_graph, seeds
from hypothesis import given
from hypothesis import strategies as st

from invariants.answer_form import assemble
from invariants.instance import Instance
from invariants.judge import judge_answer
from proofs_checks.engine import judge_on_contracts
from proofs_checks.verify.real_graph import RealGraph
from proofs_checks.verify.six import facts
from proofs_checks.verify.six.theorems import THEOREMS
from proofs_checks.verify.solving.finite import Universe
from proofs_checks.verify.symbolic.logic import INT, NODE, N
from proofs_checks.verify.symbolic.totals import Totals
from reference.algorithms.programs import program_for

small = st.integers(-2, 6)


@given(st.lists(small), st.sets(small), small)
def test_the_facts_on_numbers(numbers, free, stop):
    assert facts.parts_add_up([number > 0 for number in numbers]) and facts.range_has_its_length(stop)
    assert facts.pigeonhole(numbers, free, stop) and facts.not_all_above_average(numbers)


@given(graphs(st.integers(1, 9)), seeds)
def test_the_facts_on_graphs(graph, seed):
    g, random = RealGraph(Instance(model_graph(graph))), Random(seed)
    assert facts.forests_are_sparse(g, {u for u in g.nodes if random.random() < 0.8})
    assert facts.cut_property(g, {u: random.randrange(3) for u in g.nodes})


def test_the_laws_of_counting_hold_of_real_sums():
    totals, v = Totals(), z3.Const("v", NODE)
    f, h = (z3.Function(name, NODE, INT) for name in "fh")
    for term in (f(v), h(v), z3.If(f(v) > 0, 1, 0)):
        totals.of("sum", [v], term, [])
    sums = totals.among({"total.0", "total.1", "total.2"})
    laws = [law for one in sums for law in (*one.laws([]), *one.general_laws())]
    laws += [law for one, other in product(sums, sums) for law in one.comparisons(other, [])]
    assert len(laws) == 20
    for n in (1, 3):
        universe = Universe(n, totals)
        formula = z3.Not(z3.And(*laws))
        solver = z3.Solver()
        solver.add(
            formula,
            z3.ForAll([v], z3.Or(*(v == node for node in universe.nodes))),
            z3.Distinct(*universe.nodes),
        )
        solver.add(n == N)
        solver.add(*(definition for one in sums for definition in one.definition(universe.nodes)))
        assert solver.check() == z3.unsat


def spoilt(problem, output, n, random):
    node = random.randrange(n)
    if problem == "mis":
        return not output
    if problem in ("mst", "orientation"):
        return [*output, node] if random.random() < 0.5 else list(output)[1:]
    if problem == "bfs":
        return random.choice([None, (random.randrange(3), node), (output[0] if output else 0, node)])
    return random.choice([None, node]) if problem == "matching" else random.randrange(-1, 30)


@pytest.mark.parametrize("problem", THEOREMS)
@given(graphs(st.integers(1, 5)), seeds)
def test_a_specification_passes_no_answer_that_the_checks_refuse(problem, graph, seed):
    instance, random = Instance(model_graph(graph)), Random(seed)
    g, right = (
        RealGraph(instance),
        judge_on_contracts(problem, instance, program_for(problem), seed)[0].outputs,
    )

    def meets_it(outputs):
        for labels in product((0, 1), repeat=g.n if problem == "mst" else 0):
            g.label = labels.__getitem__
            if not all(condition.holds(g, outputs) for condition in THEOREMS[problem].answer):
                return False
        return True

    assert meets_it(right)
    for _ in range(20):
        outputs = [spoilt(problem, x, g.n, random) if random.random() < 0.3 else x for x in right]
        if meets_it(outputs):
            assert not judge_answer(
                problem, instance, lambda outputs=outputs: assemble(problem, outputs)
            ).violation
