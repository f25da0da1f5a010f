import json

import networkx as nx
import pytest

import nodecap
from proofs_checks.paper.analysis import bad_luck
from reference.model.parameters import Parameters


def bounds(graph, **parameters):
    return {
        source: risk.bound for source, risk in nodecap.luck(graph, Parameters(**parameters)).risks.items()
    }


@pytest.mark.parametrize("n", [2, 3, 9, 64, 65, 10**3, 10**6, 10**9])
def test_the_defaults_bound_collisions_at_every_size(n):
    assert bad_luck.sketches(n, n * n, Parameters()).bound <= 2**-32
    assert bad_luck.identification(n, min(n - 1, 300), Parameters()).bound < 1e-8


def test_the_bounds_follow_the_constants():
    graph = nx.karate_club_graph()
    usual = bounds(graph)
    assert bounds(graph, sketch_trials=38)["sketches"] == usual["sketches"] * 2**10
    assert (
        bounds(graph, capacity_factor=16)["overflow"]
        < usual["overflow"]
        < bounds(graph, capacity_factor=6)["overflow"]
    )
    assert usual["identification"] < bounds(graph, second_step_hashes=4)["identification"]
    nx.set_edge_attributes(graph, 10**9, "weight")
    assert bounds(graph)["sketches"] < bounds(graph, weights="values")["sketches"]


@pytest.mark.parametrize(
    ("parameters", "source"),
    [
        ({"sketch_trials": 5}, "sketches"),
        ({"first_step_trials": 1, "second_step_trials": 9}, "identification"),
        ({"capacity_factor": 2}, "overflow"),
        ({"hash_family": "polynomial"}, "identification overflow"),
    ],
)
def test_a_source_with_no_bound_says_so(parameters, source):
    assert [
        name for name, bound in bounds(nx.karate_club_graph(), **parameters).items() if bound is None
    ] == [*source.split(), "slowness"]


@pytest.mark.parametrize("n", [0, 1, 5])
def test_a_graph_without_edges_has_no_collisions(n):
    found = bounds(nx.empty_graph(n))
    assert found["sketches"] == found["identification"] == found["ties"] == 0


def test_real_sketches_cancel_within_the_bound():
    graph, few = nx.path_graph(3), Parameters(sketch_trials=7)
    failed = sum(
        nodecap.solve("mst", graph, seed, engine="contracts", parameters=few).verdict != "ok"
        for seed in range(150)
    )
    assert 0 < failed / 150 <= nodecap.luck(graph, few).risks["sketches"].bound


def test_the_command(cli):
    status, out, _ = cli("luck karate --set sketch_trials=1 --json")
    risks = json.loads(out)["risks"]
    assert status == 0 and risks[0] == {
        "source": "sketches",
        "bound": None,
        "per": "run",
        "remark": risks[0]["remark"],
    }
    assert cli("luck karate --set nonsense=1")[0] == cli("luck missing.txt")[0] == 2
