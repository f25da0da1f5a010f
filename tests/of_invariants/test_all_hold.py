"""The six run on the network under every check. `make invariants` sums these runs up."""

import pytest

import nodecap

GRAPHS = "florentine", "karate", "star:70", "clique:12", "grid:4x5", "tight:3"
# With one trial, the first identification fails, and so the checks on the second have something to judge.
ONE_TRIAL = nodecap.Parameters(first_step_hashes=1, first_step_trials=1)


@pytest.mark.slow
@pytest.mark.parametrize("problem", nodecap.PROBLEMS)
@pytest.mark.parametrize("name", GRAPHS)
def test_every_check_holds(record_property, name, problem):
    graph, parameters = nodecap.read_graph(name), ONE_TRIAL if name == "karate" else nodecap.Parameters()
    solution = nodecap.solve(problem, graph, parameters=parameters)
    assert solution.ok, solution.violation
    checks = {check.name: check.closest.share if check.closest else 0 for check in solution.checks}
    assert {"capacity.receive", "rounds.theorem"} <= set(checks)
    costs = {"rounds": solution.stats.rounds, "messages": solution.stats.messages}
    record_property(
        "run", {"problem": problem, "graph": name, "nodes": len(graph), "checks": checks, **costs}
    )
