import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations

import networkx as nx
import pytest
from helpers import graphs, model_graph
from hypothesis import given

import nodecap
from invariants import arboricity as module
from invariants.arboricity import Arboricity, _Forest, arboricity, check_certificate
from invariants.degeneracy import degeneracy
from invariants.instance import Instance
from nodecap import Violation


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


def test_a_forest_gives_the_path_between_any_two_nodes_and_loses_any_edge():
    tree = nx.random_labeled_tree(9, seed=1)
    forest = _Forest(9)
    for u, v in tree.edges:
        forest.add(u, v)
    for u, v in permutations(tree, 2):
        assert sorted(forest.path(u, v, {})) == sorted(
            tuple(sorted(e)) for e in pairwise(nx.shortest_path(tree, u, v))
        )
    for number, (u, v) in enumerate(list(tree.edges)):
        forest.remove(*((u, v) if number % 2 else (v, u)))
        assert (min(u, v), max(u, v)) not in forest.edges() and len(forest.edges()) == 7 - number


def test_no_arboricity_is_given_without_a_sound_certificate():
    graph = model_graph(nx.path_graph(3))
    with pytest.raises(Violation, match=r"arboricity\.certificate: the subgraph is not too dense") as caught:
        arboricity(graph, replace(degeneracy(graph), forests_needed=2))
    assert caught.value.nodes == (0, 1, 2)


def test_a_limit_uses_the_exact_arboricity_only_when_it_must():
    dense = nx.complete_graph(5)
    dense.remove_edge(0, 1)
    graph = model_graph(nx.disjoint_union(nx.circulant_graph(40, [1, 20]), dense))
    limits = [
        Instance(graph, exact=exact).measure("x", value, lambda a: a).limit
        for value, exact in ((1, False), (2, False), (3, False), (1, True))
    ]
    assert limits == [2, 2, 3, 3]


def test_edges_that_leave_the_dense_part_do_not_count():
    claim = Arboricity([[(0, 1)], [(1, 2)]], [0, 1])
    assert check_certificate(model_graph(nx.path_graph(3)), claim).reason.endswith("too dense for 1 forests")


def test_the_cheap_bound_finds_a_clique_at_the_end_of_a_tail():
    cheap = degeneracy(model_graph(nx.lollipop_graph(7, 30)))
    assert cheap.forests_needed == 4 and set(range(7)) <= set(cheap.dense) <= set(range(8))
    assert degeneracy(model_graph(nx.empty_graph(0))).value == 0


def test_few_edges_of_nearly_full_forests_need_a_search(monkeypatch):
    searched, search = [], module._insert
    monkeypatch.setattr(
        module, "_insert", lambda forests, edge: searched.append(edge) or search(forests, edge)
    )
    assert nodecap.info(nodecap.read_graph("forests:3000:3")).arboricity == 3
    # One for each cycle of three random mappings, which have about ln(n)/2 each.
    assert 0 < len(searched) < 3 * math.log(3000)
