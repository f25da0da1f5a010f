"""`parameters`, `requires` and `instances`: what a problem is defined on, in every command."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
from helpers import failure_of, sampled
from hypothesis import given, settings
from hypothesis import strategies as st

import nodecap
from nodecap import InputError, Parameters, Problem


async def degree(node):
    return len(node.neighbors)


async def counts_to_two(node):
    return min(2, len(node.neighbors))


def inputs_of(graph):
    return [value for _, value in graph.nodes(data="input")]


def on_graphs_that(keep, **parts):
    """Its check crashes on any other graph, and so ends a campaign that tries one."""

    def check(graph, answer):
        assert keep(graph)
        return None if answer == dict(graph.degree) else "a degree is wrong"

    requires = {} if "instances" in parts else {"requires": {"kept": lambda g: keep(g.graph)}}
    return Problem("degrees", degree, check, **{**requires, **parts})


# Each with the nodes and edges of its smallest graph that has a degree of 3.
DOMAINS = {
    "forest": (lambda graph: nx.is_forest(graph), {}, (4, 3)),
    "tree": (lambda graph: nx.is_tree(graph), {}, (4, 3)),
    "connected": (lambda graph: nx.is_connected(graph), {}, (4, 3)),
    "no leaf": (lambda graph: all(d >= 2 for _, d in graph.degree), {}, (4, 5)),
    "an odd number of nodes": (lambda graph: len(graph) % 2 == 1, {}, (5, 3)),
    "a power of two": (lambda graph: len(graph).bit_count() == 1, {}, (4, 3)),
    "low degree": (lambda graph: all(d <= 3 for _, d in graph.degree), {}, (4, 3)),
    "at least 40 nodes": (lambda graph: len(graph) >= 40, {}, (40, 3)),
    "one source": (lambda graph: sum(inputs_of(graph)) == 1, {"inputs": st.booleans()}, (4, 3)),
    "distinct inputs": (
        lambda graph: len(set(inputs_of(graph))) == len(graph),
        {"inputs": st.integers()},
        (4, 3),
    ),
    "distinct weights": (
        lambda graph: len({w for _, _, w in graph.edges(data="weight")}) == len(graph.edges),
        {},
        (4, 3),
    ),
}


@pytest.mark.parametrize("name", DOMAINS)
def test_the_fuzzer_keeps_to_requires_at_all_sizes(name):
    keep, parts, _ = DOMAINS[name]
    campaign = nodecap.fuzz(on_graphs_that(keep, **parts), cases=70)
    assert campaign.cases >= 60 and sum(n for size, n in campaign.coverage.sizes.items() if size > 50) >= 5


@pytest.mark.slow
@pytest.mark.parametrize("name", DOMAINS)
def test_a_counterexample_is_minimal_among_those_that_keep_requires(name):
    keep, parts, smallest = DOMAINS[name]
    found = failure_of(nodecap.fuzz, on_graphs_that(keep, **parts), counts_to_two, cases=200).counterexample
    assert keep(found.case.graph()) and (found.case.n, len(found.case.edges)) == smallest and found.minimal


@pytest.mark.parametrize("keep", sampled([lambda graph: False, lambda graph: len(graph) == 2], 2))
def test_it_never_passes_on_next_to_nothing(keep):
    with pytest.raises(InputError, match=r"gave too few different cases .*kept.*`instances`"):
        nodecap.fuzz(on_graphs_that(keep), cases=20)


@pytest.mark.slow
def test_a_long_campaign_with_nothing_to_try_stops_early():
    with pytest.raises(InputError, match=r"^200 attempts"):
        nodecap.fuzz(on_graphs_that(lambda graph: len(graph) == 1), seconds=3600)


def is_a_marked_wheel(graph):
    return nx.is_isomorphic(graph, nx.wheel_graph(len(graph))) and inputs_of(graph) == [len(graph)] * len(
        graph
    )


@st.composite
def marked_wheels(draw):
    graph = nx.wheel_graph(draw(st.integers(4, 30)))
    nx.set_node_attributes(graph, len(graph), "input")
    nx.set_edge_attributes(graph, draw(st.integers(1, 99)), "weight")
    return nx.relabel_nodes(graph, lambda u: f"v{u:02}")


WHEELS = on_graphs_that(is_a_marked_wheel, instances=marked_wheels())


async def counts_to_eight(node):
    return min(8, len(node.neighbors))


@pytest.mark.slow
def test_cases_come_from_the_instances_also_while_they_shrink():
    assert nodecap.fuzz(WHEELS, cases=30).coverage.families == {"instances": 30}
    case = failure_of(nodecap.fuzz, WHEELS, counts_to_eight, cases=30).counterexample.case
    assert (case.n, {weight for _, _, weight in case.edges}) == (10, {1})


@pytest.mark.slow
@settings(max_examples=1)
@given(st.just(0))
def test_instances_shrink_inside_a_test_of_hypothesis(seed):
    assert failure_of(nodecap.fuzz, WHEELS, counts_to_eight, cases=30, seed=seed).counterexample.case.n == 10


@pytest.mark.slow
@pytest.mark.parametrize("problem", [WHEELS, on_graphs_that(nx.is_tree)])
def test_workers_try_the_same_cases(problem):
    one, two = (nodecap.fuzz(problem, cases=40, jobs=jobs).coverage for jobs in (1, 2))
    assert one.to_json() == two.to_json()


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"instances": st.integers()}, "no networkx graph"),
        ({"instances": st.builds(nx.path_graph, st.just("many"), st.just(3))}, "instances raised"),
        (
            {"requires": {"all": lambda g: [u > 0 for u in g.nodes]}},
            "condition all of degrees returned .* True or False",
        ),
        (
            {"requires": {"ratio": lambda g: g.n / 0}},
            "condition ratio of degrees crashed with ZeroDivisionError",
        ),
    ],
)
@pytest.mark.slow
def test_a_fault_of_these_parts_is_no_finding(parts, cause):
    with pytest.raises(nodecap.CheckerError, match=cause):
        nodecap.fuzz(on_graphs_that(nx.is_tree, **parts), cases=5)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"parameters": {"links": 1}}, "no parameter 'links'"),
        ({"parameters": {"local_links": "yes"}}, "local_links must be"),
        ({"parameters": ["local_links"]}, "must be a dict"),
        ({"requires": nx.is_tree}, "must be a dict"),
        ({"requires": {"tree": lambda graph, answer: True}}, r"tree\(g\)"),
        ({"instances": [nx.path_graph(2)]}, "Hypothesis strategy for graphs"),
    ],
)
def test_a_part_of_the_wrong_form_is_refused(parts, cause):
    with pytest.raises(InputError, match=cause):
        Problem("degrees", degree, lambda graph, answer: None, **parts)


def test_drawn_inputs_are_drawn_until_they_keep_requires_and_given_ones_are_not():
    problem = on_graphs_that(DOMAINS["one source"][0], inputs=st.booleans())
    assert all(nodecap.solve(problem, nx.path_graph(50), seed) for seed in range(5))
    with pytest.raises(
        InputError, match="requires kept, and this graph breaks that condition with these inputs"
    ):
        nodecap.solve(problem, nx.path_graph(2), inputs={0: True, 1: True})


def test_a_run_without_the_inputs_that_the_instances_have_is_refused():
    with pytest.raises(InputError, match="as its instances show; give them with --inputs"):
        nodecap.solve(WHEELS, nx.wheel_graph(4))


@pytest.mark.slow
def test_a_strategy_that_draws_its_size_first_shrinks_too():
    @st.composite
    def trees(draw):
        return nx.Graph([(v, draw(st.integers(0, v - 1))) for v in range(1, draw(st.integers(2, 40)))])

    problem = on_graphs_that(nx.is_tree, instances=trees())
    assert failure_of(nodecap.fuzz, problem, counts_to_two, cases=30).counterexample.case.n <= 5


HYBRID = """
import nodecap

async def count(node):
    for v in node.neighbors:
        node.send_local(v)
    return len(await node.next_round())

async def wrong(node):
    return min(2, await count(node))

P = nodecap.Problem(
    "count", count, lambda graph, answer: None if answer == dict(graph.degree) else "wrong",
    parameters={"local_links": "congest"}, requires={"forest": lambda g: g.arboricity <= 1},
)
"""


@pytest.fixture
def hybrid():
    Path("hybrid.py").write_text(HYBRID)
    return "hybrid.py:P"


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "cycle:3"],
        ["check", "cycle:3", "a.json"],
        ["report", "cycle:3"],
        ["sweep", "--families", "cycle"],
    ],
)
def test_a_graph_that_breaks_a_line_is_bad_input(cli, hybrid, arguments):
    Path("a.json").write_text('{"0": 2, "1": 2, "2": 2}')
    status, _, errors = cli(arguments[0], hybrid, *arguments[1:])
    assert status == 2 and "count requires forest" in errors


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "star:3"],
        ["report", "star:3"],
        ["sweep", "--families", "star", "--sizes", "4"],
        ["fuzz", "--cases", "5"],
    ],
)
@pytest.mark.slow
def test_its_parameters_are_the_defaults_and_set_overrides_them(cli, hybrid, arguments):
    command = arguments[0], hybrid, *arguments[1:]
    assert cli(*command)[0] == cli(*command, "--set", "epsilon=1")[0] == 0
    assert cli(*command, "--set", "local_links=none")[0] == 1


def test_so_do_the_parameters_of_a_function(hybrid):
    assert nodecap.solve(hybrid, nx.path_graph(2), parameters=Parameters(epsilon=1))
    failed = nodecap.solve(hybrid, nx.path_graph(2), parameters=Parameters(local_links="none"))
    assert failed.violation.check == "local.limit"


@pytest.mark.slow
def test_a_saved_case_and_its_test_keep_an_override(cli, hybrid):
    found = json.loads(cli("fuzz", hybrid, "--cases", "5", "--set", "local_links=none", "--json")[1])[
        "counterexample"
    ]
    assert failure_of(nodecap.replay, found["file"]).counterexample.finding.check == "local.limit"
    exec(found["test"], names := {})
    assert failure_of(names["test_local_limit"]).counterexample.finding.check == "local.limit"


def test_a_case_that_breaks_a_line_is_refused(hybrid):
    case = nodecap.Case(3, [(0, 1, 1), (1, 2, 1)])
    assert nodecap.assert_holds(hybrid, case)
    with pytest.raises(InputError, match="requires forest"):
        nodecap.assert_holds(hybrid, replace(case, edges=[*case.edges, (0, 2, 1)]))


async def lowest_neighbor(node):
    return min(node.neighbors) + node.input


@pytest.mark.slow
def test_verify_assumes_requires_and_takes_its_runs_from_the_instances():
    ensures = {"near": lambda g, output: all(g.adjacent(u, output[u] - g.input(u)) for u in g.nodes)}
    check = lambda graph, answer: None if is_a_marked_wheel(graph) else "no instance"  # noqa: E731
    problem = Problem("lowest", lowest_neighbor, check, ensures=ensures, instances=marked_wheels())
    assert nodecap.verify(problem, seconds=0.5).verdict == "unproved"
    result = nodecap.verify(
        replace(problem, requires={"busy": lambda g: all(len(g.neighbors(u)) > 0 for u in g.nodes)})
    )
    assert result and result.terminates and any("the condition busy" in words for words in result.assumes)
