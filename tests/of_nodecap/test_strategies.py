import networkx as nx
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import nodecap
from nodecap import strategies
from nodecap.cases.workloads import PRIMITIVES


@given(st.data(), st.sampled_from(strategies.FAMILIES), st.integers(0, 70))
@settings(max_examples=200)
def test_every_family_exists_at_every_size(data, family, n):
    graph = data.draw(strategies.graphs(family, n, n))
    assert list(graph) == list(range(n)) and not nx.number_of_selfloops(graph)
    assert all(1 <= weight < 2**31 for _, _, weight in graph.edges(data="weight"))


@given(st.data(), st.integers(1, 5))
def test_the_arboricity_is_exact(data, a):
    assert nodecap.info(data.draw(strategies.graphs_of_arboricity(a, 40))).arboricity == a


@given(strategies.graphs("tight", 4, 40, ids="natural"))
def test_tight_graphs_reach_the_bound(graph):
    checks = nodecap.solve("orientation", graph, engine="sequential").checks
    assert checks[-1].closest.value == 4 * nodecap.info(graph).arboricity - 1


def test_sizes_lie_on_both_sides_of_powers_of_two():
    assert {2**k + step for k in range(1, 9) for step in (-1, 0, 1)} <= set(strategies.SIZES)
    assert len(find(strategies.graphs("star"), lambda graph: len(graph) > 60)) == 63


@pytest.mark.parametrize("primitive", PRIMITIVES)
@given(data=st.data())
@settings(max_examples=8)
def test_a_primitives_instance_runs_under_its_checks(primitive, data):
    instance = data.draw(strategies.primitive_instances(primitive, max_nodes=17))
    run = nodecap.simulate(instance.graph, instance.program, instance.seed)
    assert "rounds.primitive" in [check.name for check in run.checks]


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="no family 'stars'"):
        strategies.graphs("stars")
