"""Both engines put the same limits on a value, and those are what the network can always carry."""

from bisect import bisect_left
from enum import IntEnum

import networkx as nx
import numpy as np
import pytest
from helpers import examples, seeds
from hypothesis import given
from hypothesis import strategies as st

import nodecap
from nodecap import COUNT, MAX, MIN, OR, SUM, XOR, AggregateFunction, Parameters, Violation
from reference.model.graph import Graph
from reference.model.network import Network
from reference.model.node import Setting

ENGINES = "network", "contracts"
JOINED = AggregateFunction("joined", lambda left, right: tuple(sorted(left + right)))


async def on_trees(node, primitive, *arguments, strangers=False):
    everyone = range(node.n)
    on_behalf = [(u, v) for u in everyone for v in everyone] if strangers and node.id == 0 else ()
    trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), everyone, on_behalf)
    return await primitive(node, trees, *arguments)


async def on_groups(node, primitive, *arguments, tag=9):
    groups = [(u, tag) for u in range(node.n)]
    trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), groups)
    return await primitive(node, trees, *arguments)


async def aggregate(node, function, value, tag=0):
    values = {(u, tag): value for u in range(node.n)}
    return await nodecap.aggregate(node, await nodecap.share_randomness(node), function, values)


def keyed(key, value):
    return lambda source, tag, member, payload: (key, value)


# Each way in which a value gets into a message.
WITH_A_VALUE = {
    "aggregate_and_broadcast": lambda node, x: nodecap.aggregate_and_broadcast(node, MAX, x),
    "sum of all": lambda node, x: nodecap.aggregate_and_broadcast(node, SUM, x),
    "lifted": lambda node, x: nodecap.aggregate_and_broadcast(
        node, AggregateFunction("f", max, lambda _: x), ()
    ),
    "broadcast": lambda node, x: nodecap.broadcast(node, [(), x]),
    "gather": nodecap.gather_and_broadcast,
    "aggregate": lambda node, x: aggregate(node, MIN, x),
    "aggregate with a tag": lambda node, x: aggregate(node, OR, x, tag=1000),
    "sum": lambda node, x: aggregate(node, SUM, x),
    "growing": lambda node, x: aggregate(node, JOINED, x),
    "multicast": lambda node, x: on_trees(node, nodecap.multicast, x, node.n),
    "multicast to strangers": lambda node, x: on_trees(node, nodecap.multicast, x, node.n, strangers=True),
    "multi_aggregate": lambda node, x: on_trees(node, nodecap.multi_aggregate, MIN, x),
    "sum of groups": lambda node, x: on_trees(node, nodecap.multi_aggregate, SUM, x),
    "counted": lambda node, x: on_trees(node, nodecap.multi_aggregate, COUNT, x),
    "mapped": lambda node, x: on_trees(node, nodecap.multi_aggregate, MIN, (), lambda *_: x),
    "multicast_many": lambda node, x: on_groups(node, nodecap.multicast_many, {9: x}, node.n),
    "multicast_many to strangers": lambda node, x: on_trees(
        node, nodecap.multicast_many, {0: x}, node.n, strangers=True
    ),
    "multi_aggregate_many": lambda node, x: on_groups(node, nodecap.multi_aggregate_many, MAX, {9: x}),
    "keyed": lambda node, x: on_groups(node, nodecap.multi_aggregate_many, MAX, {9: ()}, 1, keyed(500, x)),
}
WITH_A_TAG = {
    "tag": lambda node, tag: aggregate(node, MIN, (), tag),
    "group": lambda node, tag: on_groups(node, nodecap.multicast_many, {}, tag=tag),
    "payload's tag": lambda node, tag: on_groups(node, nodecap.multicast_many, {tag: ()}, node.n),
    "key": lambda node, tag: on_groups(node, nodecap.multi_aggregate_many, MAX, {9: ()}, 1, keyed(tag, ())),
}
WITH_A_NUMBER = WITH_A_TAG | {
    name: lambda node, number, call=call: call(node, (number,)) for name, call in WITH_A_VALUE.items()
}


def program_of(call, argument):
    async def program(node):
        return await call(node, argument)

    return program


def outcome(call, argument, n, engine, seed=0):
    try:
        return nodecap.simulate(nx.empty_graph(n), program_of(call, argument), seed, engine=engine).outputs
    except Violation as violation:
        return violation.check
    except (TypeError, ValueError) as error:
        return type(error)


def widest(call, n):
    """The most bits that the contracts engine lets a number have."""
    refused = lambda bits: outcome(call, 2**bits - 1, n, "contracts") == "message.size"  # noqa: E731
    return bisect_left(range(300), True, key=refused) - 1


def is_carried(call, number, n, seed):
    """By the network alone, which no checker watches."""
    try:
        Network(Graph(n, []), Setting(seed)).run(program_of(call, number))
    except Violation as violation:
        assert violation.check == "message.size"
        return False
    return True


@pytest.mark.parametrize("n", [1, 4])
@pytest.mark.parametrize("call", WITH_A_NUMBER.values(), ids=WITH_A_NUMBER)
def test_both_engines_stop_at_the_same_bit(call, n):
    bits = widest(call, n)
    assert outcome(call, 2**bits - 1, n, "network") == outcome(call, 2**bits - 1, n, "contracts")
    assert outcome(call, 2 ** (bits + 1) - 1, n, "network") == "message.size"


@pytest.mark.parametrize("call", WITH_A_NUMBER.values(), ids=WITH_A_NUMBER)
def test_the_limit_is_the_most_that_the_network_always_carries(call):
    bits = widest(call, 4)
    assert all(is_carried(call, 2**bits - 1, 4, seed) for seed in range(8))
    assert not all(is_carried(call, 2 ** (bits + 1) - 1, 4, seed) for seed in range(60))


@examples(40)
@given(st.data(), st.sampled_from([MIN, MAX, SUM, XOR, OR]), st.integers(2, 7), seeds)
def test_partial_results_get_one_verdict_in_whichever_order_they_arise(data, function, n, seed):
    half = (Parameters().message_bits(n) - 4 * (n - 1).bit_length() - 14) // 2
    near = st.sampled_from([0, 1, 2 ** (half - 2), 2 ** (half - 1) - 1, 2 ** (half - 1)])
    number = st.builds(lambda size, sign: size * sign, near, st.sampled_from([1, -1]))
    values = data.draw(st.lists(st.tuples(number, number), min_size=n, max_size=n))

    def call(node, values):
        return aggregate(node, function, values[node.id])

    assert outcome(call, values, n, "network", seed) == outcome(call, values, n, "contracts", seed)


class Colour(IntEnum):
    RED = 1


@pytest.mark.parametrize("call", WITH_A_VALUE.values(), ids=WITH_A_VALUE)
def test_both_engines_take_the_same_forms_of_a_value(call):
    for n in (1, 3):
        for value in ((1.0,), ("a",), ((1,),), (None,), (np.int64(1),), (Colour.RED,)):
            assert [outcome(call, value, n, engine) for engine in ENGINES] == ["message.form"] * 2
        for value in ([1, 2], range(1, 3)):
            assert [outcome(call, value, n, e) for e in ENGINES] == [outcome(call, (1, 2), n, "network")] * 2


@pytest.mark.parametrize("call", WITH_A_TAG.values(), ids=WITH_A_TAG)
def test_both_engines_take_the_same_tags(call):
    for tag, expected in ((-1, ValueError), (2.0, "message.form"), (np.int64(2), "message.form")):
        assert [outcome(call, tag, 3, engine) for engine in ENGINES] == [expected] * 2


@pytest.mark.parametrize("engine", ENGINES)
def test_a_value_of_one_node_is_judged_even_if_it_is_never_sent(engine):
    def call(node, value):
        return nodecap.aggregate_and_broadcast(node, MIN, (1,) if node.id else value)

    assert [outcome(call, value, 3, engine) for value in ((2**200,), (2.5,))] == [
        "message.size",
        "message.form",
    ]
