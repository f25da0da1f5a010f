"""Calls that the paper's six never make, but that the contracts allow."""

from collections import Counter
from random import Random

import networkx as nx
import pytest
from helpers import examples, plant, seeds
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from nodecap import Parameters

CONTACTS = Parameters(knowledge="contacts")
ENGINES = "network", "contracts"


async def trees_of(node, sources, on_behalf=()):
    return await nodecap.set_up_trees(node, await nodecap.share_randomness(node), sources, on_behalf)


@pytest.mark.parametrize("parameters", [Parameters(), CONTACTS], ids=["all", "contacts"])
@pytest.mark.parametrize("members", [1, 70])
def test_a_membership_that_all_nodes_enrol_is_delivered_once(members, parameters):
    async def program(node):
        trees = await trees_of(node, [], [(node.n - 1, member) for member in range(members)])
        return await nodecap.multicast(node, trees, (7,) if node.id == node.n - 1 else None)

    run = nodecap.simulate(nx.empty_graph(70), program, parameters=parameters)
    assert run.outputs == {u: {69: (7,)} if u < members else {} for u in range(70)}


@examples(15)
@given(st.integers(1, 20), seeds)
def test_both_engines_agree_on_repeated_memberships(n, seed):
    async def program(node):
        random = Random(node.coin("pairs"))
        trees = await trees_of(node, [0], [(random.randrange(n) // 2, random.randrange(n)) for _ in range(5)])
        heard = await nodecap.multicast(node, trees, (node.id,), max_groups=n)
        [h] = await trees.shared.hash_functions(node, 1)
        return heard, await nodecap.multi_aggregate(node, trees, nodecap.MIN, (node.id,)), h(0)

    network, contracts = (nodecap.simulate(nx.empty_graph(n), program, seed, engine=e) for e in ENGINES)
    assert network.outputs == contracts.outputs


@pytest.mark.parametrize("family", ["pseudorandom", "polynomial"])
@pytest.mark.parametrize("stride", [2**64, 2**61 - 1, 2**128])
def test_group_numbers_that_differ_only_in_high_digits_are_spread(family, stride):
    async def program(node):
        trees = await nodecap.set_up_groups(
            node, await nodecap.share_randomness(node), [(0, node.id * stride)]
        )
        payloads = {tag * stride: (tag,) for tag in range(node.n)} if node.id == 0 else {}
        return list((await nodecap.multicast_many(node, trees, payloads)).values())

    run = nodecap.simulate(nx.empty_graph(64), program, parameters=Parameters(hash_family=family))
    assert run.outputs == {u: [(u,)] for u in range(64)}


@pytest.mark.parametrize("family", ["pseudorandom", "polynomial"])
@given(st.sets(st.tuples(st.integers(-3, 3), st.integers(0, 3), st.integers(1, 3)), min_size=2))
def test_every_digit_of_an_argument_counts(family, digits):
    base = 2**64 if family == "pseudorandom" else 2**61 - 1

    async def program(node):
        [h] = await (await nodecap.share_randomness(node)).hash_functions(node, 1)
        return len({h((high * base + middle) * base + low) for high, middle, low in digits if high})

    run = nodecap.simulate(nx.empty_graph(4), program, parameters=Parameters(hash_family=family))
    assert run.outputs[0] == sum(high != 0 for high, _, _ in digits)


def letters_for(is_busy, each):
    async def program(node):
        await nodecap.barrier(node)
        receivers = [u for u in range(node.n) if is_busy(u, node.n)] * each
        letters = [(u, (node.id,)) for u in receivers if node.coin("holds", u) % node.n < 64]
        got = await node.step(nodecap.steps.deliver)(node, letters, 100 * each)
        return len(letters), len(got)

    return program


RECEIVERS = {
    "evenly spaced": lambda u, n: u % 8 == 0,
    "adjacent": lambda u, n: u < n // 8,
    "few ones": lambda u, n: u.bit_count() <= 2,
    "one": lambda u, n: u == 5,
}


@pytest.mark.parametrize("n", [128, 200])
@pytest.mark.parametrize("receivers", RECEIVERS)
def test_the_ring_keeps_half_the_capacity_for_any_receivers(receivers, n):
    loads = Counter()

    def count_the_delivery(round):
        for receiver, message in round.sent() if "delivery" in round.account.primitives else ():
            loads.update([(round.number, "to", receiver), (round.number, "from", message.sender)])

    program = letters_for(RECEIVERS[receivers], 4)
    run = nodecap.simulate(nx.empty_graph(n), program, parameters=CONTACTS, observers=[count_the_delivery])
    sent, got = map(sum, zip(*run.outputs.values(), strict=True))
    assert sent == got > 0 and max(loads.values()) <= run.stats.capacity // 2


def test_without_its_queues_the_ring_overflows(monkeypatch):
    plant(monkeypatch, "ring", "min(letters_a_round, len(queue))", "len(queue)")
    with pytest.raises(nodecap.Violation, match="capacity"):
        nodecap.simulate(nx.empty_graph(128), letters_for(RECEIVERS["evenly spaced"], 4), parameters=CONTACTS)


@pytest.mark.slow
def test_a_multicast_to_every_sixteenth_of_4096_nodes_has_a_third_to_spare():
    async def program(node):
        groups = 20 * node.log_n
        trees = await trees_of(node, range(groups) if node.id % 16 == 0 else ())
        return len(await nodecap.multicast(node, trees, (1,) if node.id < groups else None, groups))

    run = nodecap.simulate(nx.empty_graph(4096), program, parameters=CONTACTS)
    assert run.outputs[16] == 240 and 3 * run.stats.max_load <= 2 * run.stats.capacity


def test_luck_gives_no_bound_on_the_ring():
    assert nodecap.luck(nx.path_graph(99), CONTACTS).risks["overflow"].bound is None


async def from_each_source(node):
    trees = await nodecap.broadcast_trees(node)
    return [await nodecap.breadth_first_search(node, trees, source) for source in (1, 0, node.n - 1)]


async def along_a_directed_cycle(node):
    before, after = (node.id - 1) % node.n, (node.id + 1) % node.n
    cycle = node.with_edges({before: 1, after: 1})
    return await nodecap.breadth_first_search(cycle, await trees_of(node, [before]), 0)


async def from_all_odd_nodes(node):
    return await nodecap.breadth_first_search(node, await nodecap.broadcast_trees(node), node.id | 1)


async def color_a_part(node):
    part = [v for v in node.neighbors if v == node.id + 1]
    levels = nodecap.Orientation(node.id + 1, node.n, tuple(part), frozenset())
    path = node.with_edges({v: 1 for v in node.neighbors if abs(v - node.id) == 1})
    return await nodecap.color_by_levels(path, await nodecap.share_randomness(node), levels)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("graph", [nx.star_graph(6), nx.complete_graph(6)], ids=["star", "clique"])
@pytest.mark.parametrize(
    "program", [from_each_source, along_a_directed_cycle, from_all_odd_nodes, color_a_part]
)
def test_a_call_is_judged_by_its_own_arguments(program, graph, engine):
    skip = ["bfs.source"] if program is from_all_odd_nodes else []
    run = nodecap.simulate(graph, program, engine=engine, skip=skip)
    assert "rounds.phases" in [check.name for check in run.checks]


@pytest.mark.slow
def test_a_colouring_may_take_a_repetition_for_each_level_that_it_is_given():
    run = nodecap.simulate(nx.path_graph(330), color_a_part, engine="contracts")
    assert all(run.outputs[u] != run.outputs[u + 1] for u in range(329))


def test_a_call_gets_no_more_phases_than_its_own_source_allows(monkeypatch):
    async def from_the_middle(node):
        return await nodecap.breadth_first_search(node, await nodecap.broadcast_trees(node), 3)

    plant(monkeypatch, "bfs", "anyone(node, active)", "anyone(node, active or phase < 5)")
    with pytest.raises(nodecap.Violation, match="phases is 5; the limit is 4"):
        nodecap.simulate(nx.path_graph(7), from_the_middle)


def test_the_mst_as_a_subroutine_says_which_weights_it_needs():
    graph = nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": -4})])
    assert nodecap.simulate(graph, nodecap.minimum_spanning_forest)
    with pytest.raises(ValueError, match="at least 1"):
        nodecap.simulate(graph, nodecap.minimum_spanning_forest, parameters=Parameters(weights="values"))
