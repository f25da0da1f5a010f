from itertools import combinations

import networkx as nx
import pytest
from helpers import graphs, model_graph
from hypothesis import given

from invariants.arboricity import Arboricity, arboricity, check_certificate
from invariants.degeneracy import degeneracy


def nash_williams(graph):
    subsets = (set(nodes) for size in range(2, graph.n + 1) for nodes in combinations(range(graph.n), size))
    return max(
        (-(-sum(u in s and v in s for u, v, _ in graph.edges) // (len(s) - 1)) for s in subsets), default=0
    )


def test_the_whole_atlas_against_brute_force():
    for graph in map(model_graph, nx.graph_atlas_g()):
        assert arboricity(graph).value == nash_williams(graph)


@given(graphs())
def test_certificates_by_networkx(graph):
    result, cheap = arboricity(model_graph(graph)), degeneracy(model_graph(graph))
    assert cheap.forests_needed <= result.value <= cheap.value == max(nx.core_number(graph).values())
    assert all(nx.is_forest(nx.Graph(forest)) for forest in result.forests)
    assert sum(map(len, result.forests)) == len(graph.edges)
    if result.value:
        assert len(graph.subgraph(result.dense).edges) > (result.value - 1) * (len(result.dense) - 1)


def test_a_dense_part_that_the_cheap_bound_misses():
    # K5 less an edge needs three forests. It is peeled first, while a sparser cubic graph still dilutes it.
    dense = nx.complete_graph(5)
    dense.remove_edge(0, 1)
    graph = model_graph(nx.disjoint_union(nx.circulant_graph(40, [1, 20]), dense))
    assert (degeneracy(graph).forests_needed, arboricity(graph).value) == (2, 3)


@pytest.mark.parametrize(
    ("forests", "dense", "fault"),
    [
        ([[(0, 1), (0, 2)]], [0, 1], "exactly once"),
        ([[(0, 1), (0, 2), (1, 2)]], [0, 1], "cycle"),
        ([[(0, 1)], [(0, 2)], [(1, 2)]], [0, 1, 2], "not too dense"),
    ],
)
def test_a_wrong_certificate_is_rejected(forests, dense, fault):
    assert fault in check_certificate(model_graph(nx.cycle_graph(3)), Arboricity(forests, dense)).reason
