"""The common slips are named, and right code is not accused of them."""

import networkx as nx
import pytest
from helpers import failure_of

import nodecap


async def forgets_to_wait(node):
    node.send(0, (), "hello")
    node.next_round()
    return node.take("hello")[0]


async def forgets_in_a_helper(node):
    return await helper(node)


async def helper(forest):
    mail = forest.next_round()
    return mail is None


class Phase:
    def __init__(self, node):
        self.node = node

    async def run(self):
        self.exchange()

    async def exchange(self):
        await self.node.next_round()


class State:
    def receive(self):
        pass


async def forgets_in_a_method(node):
    await Phase(node).run()


async def forgets_and_counts(node):
    mail: list = node.receive(until=2)
    return len(mail)


async def misspells_a_kind(node):
    node.send((node.id + 1) % node.n, (), "hello")
    return len(await node.next_round("helo"))


async def waits_for_a_wrong_kind(node):
    node.send(1, (), "hello")
    await node.receive("helo")


async def leaves_early(node):
    return None if node.id == 3 else await nodecap.anyone(node, True)


async def writes_to_the_departed(node):
    if node.id:
        await node.next_round()
        node.send(0, (), "late")


async def sends_a_number(node):
    node.send(0, 3)


async def aggregates_a_number(node):
    await nodecap.aggregate_and_broadcast(node, nodecap.SUM, 3)


async def broadcasts_a_number(node):
    await nodecap.broadcast(node, [3])


async def makes_no_slip(node):
    node.send(0)
    later = node.next_round()
    for _ in await later:
        pass
    await pause(node)
    state, kept = State(), [node.next_round()]
    state.receive()
    await kept[0]


def pause(node):
    return node.next_round()


pytestmark = pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")

SLIPS = {
    forgets_to_wait: "`node.next_round(…)` has no `await` (test_slips.py, line 12)",
    forgets_in_a_helper: "`forest.next_round(…)` has no `await`",
    forgets_in_a_method: "`self.exchange(…)` has no `await`",
    forgets_and_counts: "`node.receive(…)` has no `await`",
    misspells_a_kind: "mail of the kind 'hello' was never taken by nodes 0, 1, 2, 3",
    waits_for_a_wrong_kind: "mail of the kind 'hello' was never taken by node 1",
    leaves_early: "node 3 has returned",
    writes_to_the_departed: "mail of the kind 'late' came to node 0 only after",
    sends_a_number: "write (3,) and not 3",
    aggregates_a_number: "write (3,) and not 3",
    broadcasts_a_number: "write (3,) and not 3",
}


def finding_of(program, check=lambda graph, answer: "it is wrong", **options):
    return nodecap.solve(nodecap.Problem("p", program, check), nx.path_graph(4), **options).violation


@pytest.mark.parametrize("engine", ["network", "contracts"])
@pytest.mark.parametrize("program", SLIPS)
def test_a_slip_is_named_in_the_finding(program, engine):
    assert SLIPS[program] in finding_of(program, engine=engine).reason


@pytest.mark.slow
def test_also_in_a_sandbox_and_by_simulate():
    case = nodecap.Case(n=2, edges=[])
    campaign = failure_of(nodecap.assert_holds, "mis", case, forgets_to_wait)
    assert SLIPS[forgets_to_wait] in campaign.counterexample.finding.reason
    with pytest.raises(nodecap.Violation, match="node 3 has returned"):
        nodecap.simulate(nx.path_graph(4), leaves_early)


@pytest.mark.parametrize("program", [forgets_in_a_helper, misspells_a_kind])
def test_a_run_that_passes_gets_a_note(program, caplog):
    nodecap.simulate(nx.path_graph(4), program)
    assert finding_of(program, lambda graph, answer: None) is None
    assert caplog.text.count(SLIPS[program]) == 2


def test_right_code_is_not_accused(caplog):
    assert finding_of(makes_no_slip).reason == "it is wrong"
    nodecap.simulate(nx.path_graph(4), writes_to_the_departed)
    assert not caplog.text


def test_a_check_names_its_witness():
    finding = finding_of(makes_no_slip, lambda graph, answer: nodecap.Witness("no", {2}, {"status": {1}}))
    assert (finding.nodes, finding.evidence) == ((2,), {"details": {"status": [1]}})
    for nodes in 2, [4], ["a"]:
        with pytest.raises(nodecap.CheckerError, match="in place of a list of ids"):
            finding_of(makes_no_slip, lambda graph, answer, nodes=nodes: nodecap.Witness("no", nodes))
