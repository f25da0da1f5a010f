from collections import Counter
from itertools import product

import networkx as nx
import pytest
from helpers import examples, graphs, seeds
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from reference.primitives import hash_families


@pytest.mark.slow
@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
@examples(12)
@given(graph=graphs(st.integers(1, 12)), seed=seeds, trials=st.sampled_from([None, 1]))
def test_the_polynomial_family_gives_the_same_answers(problem, graph, seed, trials):
    parameters = nodecap.Parameters(hash_family="polynomial", first_step_trials=trials)
    solution = nodecap.solve(problem, graph, seed, parameters=parameters)
    assert solution.ok, solution.violation
    assert solution.answer == nodecap.solve(problem, graph, seed).answer


def test_coefficients_travel_as_messages():
    async def program(node):
        return [h(3) for h in await (await nodecap.share_randomness(node)).hash_functions(node, 5)]

    plain = nodecap.simulate(nx.empty_graph(20), program)
    run = nodecap.simulate(
        nx.empty_graph(20), program, parameters=nodecap.Parameters(hash_family="polynomial")
    )
    assert run.stats.messages - plain.stats.messages == 5 * 10 * 19
    assert run.outputs[0] == run.outputs[19] and len(set(run.outputs[0])) == 5


def test_three_coefficients_make_three_values_independent(monkeypatch):
    monkeypatch.setattr(hash_families, "PRIME", 5)
    values = Counter(
        tuple(hash_families.polynomial(c, x) for x in (0, 2, 3)) for c in product(range(5), repeat=3)
    )
    assert len(values) == 125


def test_the_modulus_gives_a_field():
    # As 127 is prime, x^(2^127) = x shows that the trinomial, which has no root, is irreducible.
    assert hash_families.powering(2, 1, 1 << 127) == 2
