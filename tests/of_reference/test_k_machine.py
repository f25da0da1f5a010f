import json

import networkx as nx
import pytest

import nodecap


def test_rounds_follow_the_longest_link_queue():
    async def program(node):
        node.send(0)
        await node.sleep_until(6)

    machines = nodecap.KMachine(6, 3)
    machines.placement = [0, 0, 1, 1, 1, 2]
    run = nodecap.simulate(nx.empty_graph(6), program, observers=[machines])
    assert (machines.rounds(run.stats.rounds), machines.link_messages) == (3 + 4, 4)


def test_the_congested_clique_allows_one_message_a_pair():
    async def program(node):
        node.send(0)
        node.send(0, (), "other")

    with pytest.raises(nodecap.Violation, match="one-message-per-pair"):
        nodecap.simulate(nx.empty_graph(2), program, observers=[nodecap.congested_clique])


@pytest.mark.parametrize("claim", ["congested-clique-conversion", "k-machine-conversion"])
def test_a_slow_simulation_refutes_the_conversions(cli, monkeypatch, claim):
    monkeypatch.setattr(nodecap.KMachine, "rounds", lambda self, simulated: 1000 * simulated)
    status, out, _ = cli(f"prove {claim}")
    assert status == 1 and "exceeds" in out


def test_the_flag(cli):
    one, four = (json.loads(cli(f"run mis path:20 --machines {k} --json")[1]) for k in (1, 4))
    assert one["k_machine"]["rounds"] == one["stats"]["rounds"] < four["k_machine"]["rounds"]
    assert "on 4 machines" in cli("run mis path:5 --machines 4")[1]
    assert cli("run mis path:5 --machines 0")[0] == 2
