import math
import operator
from collections import defaultdict
from functools import partial, reduce
from random import Random

import networkx as nx
import pytest
from helpers import seeds, sizes
from hypothesis import example, given
from hypothesis import strategies as st

import nodecap
from nodecap import simulate

# Each function beside the plain fold of a list of numbers that it must equal.
functions = st.sampled_from(
    [
        (nodecap.SUM, sum),
        (nodecap.MIN, min),
        (nodecap.MAX, max),
        (nodecap.COUNT, len),
        (nodecap.XOR, partial(reduce, operator.xor)),
        (nodecap.OR, partial(reduce, operator.or_)),
        (nodecap.AggregateFunction("gcd", lambda a, b: (math.gcd(*a, *b),)), lambda xs: math.gcd(*xs)),
    ]
)


def some_values(n, random):
    share = random.choice([0, 0.2, 1])
    return {u: (random.randrange(100),) for u in range(n) if random.random() < share}


def some_groups(n, random):
    return [random.sample(range(n), random.randint(0, min(n, 6))) for _ in range(n)]


@pytest.mark.judges("aggregate_and_broadcast")
@given(sizes, seeds, functions)
def test_aggregate_and_broadcast(n, seed, pair):
    (function, fold), values = pair, some_values(n, Random(seed))

    async def program(node):
        return await nodecap.aggregate_and_broadcast(node, function, values.get(node.id))

    expected = (fold([x for (x,) in values.values()]),) if values else None
    assert set(simulate(nx.empty_graph(n), program).outputs.values()) == {expected}


@pytest.mark.judges("barrier")
@given(st.lists(st.integers(0, 12), min_size=1, max_size=35))
def test_barrier_releases_all_together_after_the_last(delays):
    async def program(node):
        for _ in range(delays[node.id]):
            assert await node.next_round() == []
        await nodecap.barrier(node)
        return node.round

    [released] = set(simulate(nx.empty_graph(len(delays)), program).outputs.values())
    assert 0 <= released - 1 - max(delays) <= 2 * math.log2(len(delays))


@pytest.mark.judges("share_randomness")
@given(sizes, seeds)
def test_shared_randomness_is_common_and_fresh(n, seed):
    async def program(node):
        shared = await nodecap.share_randomness(node)
        return tuple(
            h(5) for h in await shared.hash_functions(node, 2) + await shared.hash_functions(node, 1)
        )

    [values] = set(simulate(nx.empty_graph(n), program, seed).outputs.values())
    assert len(set(values)) == 3


@pytest.mark.judges("gather_and_broadcast")
@given(sizes, seeds)
def test_gather_and_broadcast(n, seed):
    items = some_values(n, Random(seed))

    async def program(node):
        return await nodecap.gather_and_broadcast(node, items.get(node.id))

    assert list(simulate(nx.empty_graph(n), program).outputs.values()) == [items] * n


@pytest.mark.judges("aggregate")
@given(sizes, seeds, functions, st.integers(1, 20))
@example(127, 0, (nodecap.SUM, sum), 20)
def test_aggregation(n, seed, pair, tags):
    (function, fold), random = pair, Random(seed)
    inputs = [
        {
            (random.randrange(n), random.randrange(tags)): (random.randrange(99),)
            for _ in range(random.randrange(30))
        }
        for _ in range(n)
    ]

    async def program(node):
        return await nodecap.aggregate(
            node, await nodecap.share_randomness(node), function, inputs[node.id], tags
        )

    for u, results in simulate(nx.empty_graph(n), program, seed).outputs.items():
        groups = {tag: [own[u, tag][0] for own in inputs if (u, tag) in own] for tag in range(tags)}
        assert results == {tag: (fold(values),) for tag, values in groups.items() if values}


@pytest.mark.judges("set_up_trees", "multicast", "multi_aggregate")
@given(sizes, seeds, functions)
def test_trees_multicast_and_multi_aggregation(n, seed, pair):
    (function, fold), random = pair, Random(seed)
    joins, payloads = some_groups(n, random), some_values(n, random)

    async def program(node):
        trees = await nodecap.set_up_trees(node, await nodecap.share_randomness(node), joins[node.id])
        own = payloads.get(node.id)
        heard = await nodecap.multicast(node, trees, own, max_groups=6)
        return heard, await nodecap.multi_aggregate(
            node, trees, function, own, lambda s, m, p: (p[0] + s * m,)
        )

    for u, (heard, total) in simulate(nx.empty_graph(n), program, seed).outputs.items():
        assert heard == {s: payloads[s] for s in joins[u] if s in payloads}
        assert total == ((fold([x + s * u for s, (x,) in heard.items()]),) if heard else None)


@pytest.mark.judges("anyone", "maximum")
@given(sizes, seeds, st.integers(-99, 99))
def test_anyone_and_maximum(n, seed, limit):
    numbers = Random(seed).choices(range(-99, 100), k=n)

    async def program(node):
        own = numbers[node.id]
        return await nodecap.anyone(node, own > limit), await nodecap.maximum(node, own)

    expected = any(number > limit for number in numbers), max(numbers)
    assert set(simulate(nx.empty_graph(n), program).outputs.values()) == {expected}


@pytest.mark.judges("broadcast")
@given(sizes, st.lists(st.tuples() | st.tuples(st.integers(-99, 99), st.integers(0, 9)), max_size=40))
def test_broadcast(n, items):
    async def program(node):
        return await nodecap.broadcast(node, [(node.id,)] if node.id else items)

    assert list(simulate(nx.empty_graph(n), program).outputs.values()) == [items] * n


@pytest.mark.judges("set_up_groups", "multicast_many", "multi_aggregate_many")
@given(sizes, seeds, functions)
def test_several_groups_of_one_source(n, seed, pair):
    (function, fold), random = pair, Random(seed)
    joins = [{(source, random.randrange(3)) for source in sources} for sources in some_groups(n, random)]
    payloads = [some_values(3, random) for _ in range(n)]

    def by_parity(source, tag, member, payload):
        return tag % 2, (payload[0] + source * member,)

    async def program(node):
        trees = await nodecap.set_up_groups(node, await nodecap.share_randomness(node), joins[node.id])
        own = payloads[node.id]
        heard = await nodecap.multicast_many(node, trees, own, max_groups=6)
        return heard, await nodecap.multi_aggregate_many(node, trees, function, own, 2, by_parity)

    for u, (heard, totals) in simulate(nx.empty_graph(n), program, seed).outputs.items():
        assert heard == {(s, tag): payloads[s][tag] for s, tag in joins[u] if tag in payloads[s]}
        inputs = defaultdict(list)
        for (s, tag), (x,) in heard.items():
            inputs[tag % 2].append(x + s * u)
        assert totals == {key: (fold(values),) for key, values in inputs.items()}


def test_aggregation_costs_what_a_plain_prototype_did():
    async def program(node):
        await nodecap.aggregate(
            node, await nodecap.share_randomness(node), nodecap.SUM, {(node.id // 2, 0): (1,)}
        )

    cost = simulate(nx.empty_graph(1024), program).stats.by_primitive()["aggregation"]
    assert cost.rounds == pytest.approx(78, rel=0.1)
    assert cost.messages == pytest.approx(23_500, rel=0.1)


def test_a_group_must_name_a_node():
    async def program(node):
        await nodecap.aggregate(node, await nodecap.share_randomness(node), nodecap.SUM, {(3, 0): (1,)})

    with pytest.raises(ValueError, match="a group is"):
        simulate(nx.empty_graph(3), program)
