from collections import Counter

import networkx as nx
import pytest
from helpers import examples, graphs, model_graph, seeds, shuffled
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from nodecap import PROBLEMS, Parameters
from nodecap.graphs import generators
from reference.algorithms.programs import program_for
from reference.model.events import Oriented
from reference.model.network import Network
from reference.model.node import Setting
from reference.model.replay import Recording, replay_alone

# With one trial, the first identification fails at every node that has two red edges.
WEAK = Parameters(first_step_hashes=1, first_step_trials=1)


def three_hubs_in_a_clique():
    """The hubs are active late, with many inactive neighbours and two red edges: they are U_high."""
    graph = nx.complete_graph(4)
    graph.add_edges_from((hub, 4 + 9 * hub + leaf) for hub in range(3) for leaf in range(9))
    return graph


def solve_and_confirm(problem, graph, seed=0, **options):
    """Solve, and judge the answer by networkx alone."""
    solution = nodecap.solve(problem, graph, seed, **options)
    assert solution.ok, solution.violation
    assert solution.stats.dropped == 0
    answer, most = solution.answer, max(nx.core_number(graph).values(), default=0)
    if problem == "mst":
        ranked = nx.Graph()
        order = sorted((w, min(u, v), max(u, v)) for u, v, w in graph.edges(data="weight", default=1))
        ranked.add_weighted_edges_from((u, v, rank) for rank, (_, u, v) in enumerate(order))
        assert answer == sorted(tuple(sorted(edge)) for edge in nx.minimum_spanning_tree(ranked).edges)
    elif problem == "orientation":
        assert sorted(map(sorted, answer)) == sorted(map(sorted, graph.edges))
        assert nx.is_directed_acyclic_graph(nx.DiGraph(answer))
        assert all(out < 4 * most for out in Counter(tail for tail, _ in answer).values())
    elif problem == "bfs":
        source = options.get("source", 0)
        parents, distances = nx.predecessor(graph, source, return_seen=True) if graph else ({}, {})
        assert answer == {u: (distances[u], min(parents[u], default=None)) for u in distances}
    elif problem == "mis":
        assert not graph.subgraph(answer).edges and nx.is_dominating_set(graph, answer)
    elif problem == "matching":
        assert nx.is_maximal_matching(graph, set(answer))
    else:
        assert problem == "coloring"
        assert set(answer) == set(graph) and all(answer[u] != answer[v] for u, v in graph.edges)
        # The palette has 2(1 + ε) colours for each edge that may point away from a node, and ε is 1/2.
        assert all(0 <= color < max(1, 3 * 4 * most) for color in answer.values())
    return solution


@pytest.mark.judges(
    "minimum_spanning_forest",
    "orient",
    "breadth_first_search",
    "maximal_independent_set",
    "maximal_matching",
    "color_by_levels",
)
@pytest.mark.parametrize("problem", PROBLEMS)
@examples(25)
@given(graph=graphs(), seed=seeds, parameters=st.sampled_from([Parameters(), WEAK]))
def test_random_graphs(problem, graph, seed, parameters):
    solve_and_confirm(problem, graph, seed, parameters=parameters, source=seed % len(graph))


@pytest.mark.parametrize("problem", PROBLEMS)
@examples(3)
@given(seed=seeds)
@pytest.mark.parametrize("graph", [generators.levels(4), generators.tight(3)], ids=["levels", "tight"])
def test_structured_graphs_with_shuffled_ids(problem, graph, seed):
    solve_and_confirm(problem, shuffled(graph, seed), seed)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_hub_beyond_the_capacity(problem):
    assert solve_and_confirm(problem, shuffled(nx.star_graph(126))).stats.capacity < 126


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    "graph", [*map(nx.empty_graph, range(3)), nx.path_graph(2), nx.star_graph(4)], ids=str
)
def test_tiny_graphs(problem, graph):
    solve_and_confirm(problem, graph)


def test_u_high_and_u_low_really_run():
    solution = solve_and_confirm("coloring", three_hubs_in_a_clique(), parameters=WEAK)
    assert {"U_high", "U_low"} <= solution.reached
    spent = {a.phases[-1] for a in solution.stats.accounts.walk() if a.messages and a.phases}
    assert {"U_high", "U_low"} <= spent
    assert solution.answer == nodecap.solve("coloring", three_hubs_in_a_clique()).answer


@given(graph=graphs(), seed=seeds)
def test_the_second_step_finishes_a_partly_successful_first(graph, seed):
    partly = Parameters(first_step_hashes=2, first_step_trials=6)
    solve_and_confirm("orientation", graph, seed, parameters=partly)


def test_the_bounds_are_reached():
    tight = nodecap.solve("orientation", generators.tight(3))
    assert (
        Counter(tail for tail, _ in tight.answer)[0] == 11
        and nodecap.info(generators.tight(3)).arboricity == 3
    )
    levels = []
    nodecap.solve(
        "orientation", generators.levels(5), observers=[lambda r: levels.extend(r.reports.get(Oriented, ()))]
    )
    assert max(event.level for _, event in levels) == 5


def test_the_papers_schedule_gives_the_same_forest_more_slowly():
    packed = solve_and_confirm("mst", nx.cycle_graph(5))
    single = solve_and_confirm("mst", nx.cycle_graph(5), parameters=Parameters(packed_trials=False))
    assert single.stats.rounds > 20 * packed.stats.rounds


def test_confirmed_collisions_are_unlucky_and_small_constants_are_not():
    def outcome(problem, **constants):
        solution = nodecap.solve(problem, nx.complete_graph(9), parameters=Parameters(**constants))
        return solution.verdict, solution.violation.check

    assert outcome("mst", sketch_trials=1) == ("unlucky", "mst.sketch-collision")
    assert outcome("mis", first_step_trials=1, second_step_trials=1) == (
        "unlucky",
        "identification.second-step",
    )
    assert outcome("mis", capacity_factor=1)[0] == "violated"


def isolation_case(problem):
    return nx.gnp_random_graph(11, 0.3, seed=1) if problem == "mst" else three_hubs_in_a_clique()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_shuffled_order_gives_the_same_trace(problem, tmp_path):
    for name, shuffle in (("plain", None), ("shuffled", 7)):
        assert nodecap.solve(
            problem, isolation_case(problem), parameters=WEAK, trace=tmp_path / name, shuffle=shuffle
        )
    assert (tmp_path / "plain").read_bytes() == (tmp_path / "shuffled").read_bytes()


def replays_alike(graph, program, setting):
    graph = model_graph(graph)
    recordings = [Recording(u) for u in range(graph.n)]
    outputs = Network(graph, setting, recordings).run(program)
    return [
        replay_alone(program, graph.n, graph.adjacency[u], setting, recordings[u]).matches(
            recordings[u], outputs[u]
        )
        for u in range(graph.n)
    ]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_node_replays_alone(problem):
    assert all(replays_alike(isolation_case(problem), program_for(problem), Setting(3, WEAK)))


def test_both_isolation_tests_catch_shared_state():
    seen = []

    async def cheat(node):
        seen.append(node.id)
        node.send(0, (len(seen),))
        return len(seen)

    assert not any(replays_alike(nx.empty_graph(5), cheat, Setting()))
    seen.clear()
    assert list(nodecap.simulate(nx.empty_graph(5), cheat, shuffle=1).outputs.values()) != [1, 2, 3, 4, 5]


@pytest.mark.judges("peel", "sketch_of")
@given(
    st.dictionaries(
        st.integers(0, 63), st.tuples(st.booleans(), st.sets(st.integers(0, 7), min_size=1, max_size=3))
    )
)
def test_peeling_finds_all_red_edges_outside_the_largest_stopping_set(edges):
    def trials_of(edge):
        return edges[edge][1]

    red = {edge for edge, (is_red, _) in edges.items() if is_red}
    stuck = set(red)
    while alone := {e for e in stuck if trials_of(e) - {t for f in stuck - {e} for t in trials_of(f)}}:
        stuck -= alone
    peeled = nodecap.peel(
        nodecap.sketch_of(edges, trials_of), nodecap.sketch_of(set(edges) - red, trials_of), trials_of
    )
    assert (sorted(peeled.red), peeled.complete) == (sorted(red - stuck), not stuck)
