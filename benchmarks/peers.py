"""The yardstick's exchange in other simulators, which check no limit. It has an environment of its own."""

import json
from functools import partial
from time import process_time

import simpy
from pydistsim import Simulation
from pydistsim.algorithm.node_algorithm import NodeAlgorithm, StatusValues
from pydistsim.logging import disable_logger
from pydistsim.message import Message
from pydistsim.network import BidirectionalNetwork
from yardstick import (
    MESSAGES,
    NEIGHBORS,
    ROUNDS,
    TOTALS,
    bare_seconds_per_message,
    ratio,
    seconds_per_message,
)


def simpy_with_a_store_per_node() -> list[int]:
    environment, totals = simpy.Environment(), [0] * len(NEIGHBORS)
    stores = [simpy.Store(environment) for _ in NEIGHBORS]

    def node(u):
        for round in range(ROUNDS):
            for v in NEIGHBORS[u]:
                stores[v].put((u, round))
            yield environment.timeout(1)
            for _ in NEIGHBORS[u]:
                _, payload = yield stores[u].get()
                totals[u] += payload

    for u in range(len(NEIGHBORS)):
        environment.process(node(u))
    environment.run()
    return totals


def simpy_as_a_clock() -> list[int]:
    environment, totals = simpy.Environment(), [0] * len(NEIGHBORS)
    inboxes = [[[] for _ in NEIGHBORS] for _ in range(2)]

    def node(u):
        for round in range(ROUNDS):
            current = inboxes[round % 2]
            for v in NEIGHBORS[u]:
                current[v].append((u, round))
            yield environment.timeout(1)
            for _, payload in current[u]:
                totals[u] += payload
            current[u].clear()

    for u in range(len(NEIGHBORS)):
        environment.process(node(u))
    environment.run()
    return totals


class Exchange(NodeAlgorithm):
    """PyDistSim has no rounds, so a node starts the next when it has heard as often as it has neighbours."""

    class Status(StatusValues):
        RUNNING = "RUNNING"

    S_init = S_term = (Status.RUNNING,)
    algorithm_restrictions = ()

    def initializer(self):
        for node in self.network.nodes():
            node.status = self.Status.RUNNING
            node.memory.update(total=0, heard=0)
            node.push_to_inbox(Message(meta_header=NodeAlgorithm.INI, destination=node))

    @Status.RUNNING
    def spontaneously(self, node, message):
        self.send(node, data=0, destination=list(node.neighbors()))

    @Status.RUNNING
    def receiving(self, node, message):
        node.memory["total"] += message.data
        node.memory["heard"] += 1
        round, missing = divmod(node.memory["heard"], len(NEIGHBORS[0]))
        if not missing and round < ROUNDS:
            self.send(node, data=round, destination=list(node.neighbors()))


def pydistsim_seconds_per_message() -> float:
    """Building its network is not timed."""
    disable_logger()
    network = BidirectionalNetwork()
    nodes = [network.add_node() for _ in NEIGHBORS]
    network.add_edges_from((nodes[u], nodes[v]) for u, neighbors in enumerate(NEIGHBORS) for v in neighbors)
    simulation = Simulation(network, (Exchange,), check_restrictions=False)
    started = process_time()
    simulation.run()
    seconds = process_time() - started
    if [node.memory["total"] for node in nodes] != TOTALS:
        raise RuntimeError("PyDistSim did not deliver every message")
    return seconds / MESSAGES


if __name__ == "__main__":
    peers = {
        "SimPy with a Store per node": (partial(seconds_per_message, simpy_with_a_store_per_node), 5),
        "SimPy as a clock only": (partial(seconds_per_message, simpy_as_a_clock), 15),
        "PyDistSim": (pydistsim_seconds_per_message, 2),
    }
    ratios = {name: ratio(work, bare_seconds_per_message, turns) for name, (work, turns) in peers.items()}
    print(json.dumps(ratios))
