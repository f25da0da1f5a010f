"""The protocols refine their twins, and outside code's answers are judged as that code judges them."""

import json
from dataclasses import replace

import networkx as nx
import pytest
from helpers import assert_fits_schema, examples, graphs, seeds
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.coloring.equitable_coloring import is_coloring

import nodecap
from invariants.refinement import PhaseLog, first_differing_entry, first_differing_state
from nodecap import strategies
from proofs_checks.paper.exhaustive import atlas
from proofs_checks.paper.ledger import decide, select
from reference.sequential.twins import run_twin


@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
@given(data=st.data(), seed=seeds, epsilon=st.sampled_from([0.5, 0.1, 2]))
@examples(25)
def test_the_answer_and_every_phase_are_the_twins(problem, data, seed, epsilon):
    case = data.draw(strategies.cases(max_nodes=10 if problem == "mst" else 33))
    parameters, source = replace(case.parameters, epsilon=epsilon), case.source if case.n else None
    on_network, alone = PhaseLog(problem), PhaseLog(problem)
    solution = nodecap.solve(
        problem, case.graph(), seed, source=source, parameters=parameters, observers=[on_network]
    )
    answer = run_twin(problem, case.instance().graph, seed, case.source, parameters, alone.add)
    assert solution.ok and (solution.answer, on_network.phases) == (answer, alone.phases)
    assert bool(alone.phases) == bool(case.edges if problem in ("mst", "matching") else case.n)


def test_the_ledger_refutes_a_twin_that_departs(monkeypatch):
    monkeypatch.setattr(atlas, "run_twin", lambda p, graph, seed, *rest: run_twin(p, graph, seed + 1, *rest))
    outcome = decide(*select(["twin-mis"]), "quick")
    assert outcome.verdict == "refuted" and "after phase 1" in outcome.scope


def test_the_first_difference_is_named():
    assert first_differing_state([[1, 2], [3, 4]], [[1, 2], [3, 5]]).evidence == {
        "phase": 2,
        "node": 1,
        "got": 4,
        "expected": 5,
    }
    differing, missing = first_differing_state([[1, 2]], [[1, 3]]), first_differing_state([[1]], [[1], [1]])
    assert (differing.reason, differing.nodes) == ("after phase 1, node 1 has the state 2 in place of 3", [1])
    assert "phase 2 is missing" in missing.reason and (missing.nodes, missing.evidence) == ((), {"phase": 2})
    assert "phase 2 is one too many" in first_differing_state([[1], [1]], [[1]]).reason
    assert "has node 1" in first_differing_entry([0, 1, 2], [0, 2]).reason
    assert "has node 3" in first_differing_entry([0, 3], [0]).reason
    assert "lacks the pair (0, 1)" in first_differing_entry([(2, 3)], [(0, 1), (2, 3)]).reason
    assert first_differing_entry([(0, 1)], []).nodes == (0, 1)
    colour = first_differing_entry({0: 1, 4: 3}, {0: 1, 4: 2})
    assert (colour.reason, colour.nodes, colour.evidence) == (
        "node 4 has 3 in place of 2",
        [4],
        {"got": 3, "expected": 2},
    )


def test_both_engines_print_the_same_answers(cli):
    network, alone = (
        json.loads(cli(f"run all florentine --seed 5 --engine {e} --json")[1])
        for e in ("network", "sequential")
    )
    assert network["answer"] == alone["answer"] and "stats" not in alone and alone["verdict"] == "ok"
    for problem, answer in alone["answer"].items():
        assert_fits_schema("answer", answer)
        assert_fits_schema("answer", answer, part=problem)


some_edge = graphs().filter(nx.number_of_edges)


def changed(data, members, universe):
    """One element taken out, put in, or exchanged."""
    out = data.draw(st.sets(st.sampled_from(sorted(members)), max_size=1))
    return (set(members) - out) | data.draw(
        st.sets(st.sampled_from(sorted(universe)), min_size=1 - len(out), max_size=1)
    )


@given(some_edge, st.data(), st.sampled_from(["kruskal", "prim"]))
def test_networkx_spanning_trees(graph, data, algorithm):
    forest = nx.minimum_spanning_tree(graph, algorithm=algorithm)
    weights = sorted(weight for *_, weight in nx.minimum_spanning_tree(graph).edges(data="weight"))
    assert nodecap.check("mst", graph, forest.edges)
    edges = changed(
        data, {tuple(sorted(edge)) for edge in forest.edges}, {tuple(sorted(e)) for e in graph.edges}
    )
    other = graph.edge_subgraph(edges)
    valid = sorted(weight for *_, weight in other.edges(data="weight")) == weights and nx.is_forest(other)
    assert nodecap.check("mst", graph, edges).ok == valid


@given(some_edge, st.data())
def test_networkx_matchings(graph, data):
    matching = {tuple(sorted(edge)) for edge in nx.maximal_matching(graph)}
    assert nodecap.check("matching", graph, matching)
    assert nodecap.check("matching", graph, nx.max_weight_matching(graph, weight=None))
    other = changed(data, matching, nx.complete_graph(len(graph)).edges)
    assert nodecap.check("matching", graph, other).ok == nx.is_maximal_matching(graph, other)


@given(some_edge, st.data(), st.integers(0, 99))
def test_networkx_independent_sets(graph, data, seed):
    members = nx.maximal_independent_set(graph, seed=seed)
    assert nodecap.check("mis", graph, members)
    other = changed(data, members, graph)
    valid = nx.is_dominating_set(graph, other) and not graph.subgraph(other).edges
    assert nodecap.check("mis", graph, other).ok == valid


@given(some_edge, st.data(), st.sampled_from(["largest_first", "smallest_last", "DSATUR", "independent_set"]))
def test_networkx_colourings(graph, data, strategy):
    colors = nx.greedy_color(graph, strategy)
    assert nodecap.check("coloring", graph, colors)
    colors[data.draw(st.sampled_from(list(graph)))] = data.draw(st.integers(0, 4))
    assert nodecap.check("coloring", graph, colors).ok == is_coloring(graph, colors)
