"""Every primitive once, on a star whose centre has more neighbours than it can talk to in a round."""

import math

import networkx as nx

import nodecap

GCD = nodecap.AggregateFunction("gcd", combine=lambda a, b: (math.gcd(a[0], b[0]),))


async def tour(node: nodecap.Node) -> dict[str, object]:
    learnt: dict[str, object] = {}
    own = (6 * (node.id + 1),)

    # Nodes that finish at different times leave a barrier together.
    await node.sleep_until(1 + node.id % 5)
    await nodecap.barrier(node)
    learnt["released in round"] = node.round

    learnt["gcd of all"] = await nodecap.aggregate_and_broadcast(node, GCD, own)
    learnt["node 0 says"] = await nodecap.broadcast(node, [(4, 2), (7,)])
    learnt["gathered"] = await nodecap.gather_and_broadcast(node, own if node.id % 50 == 0 else None)

    # The routed primitives need hash functions that all nodes know.
    shared = await nodecap.share_randomness(node)

    # A group is (target, tag). Here node 0 is the target of two: the even ids and the odd.
    groups = {(0, node.id % 2): own}
    learnt["gcd by parity"] = await nodecap.aggregate(node, shared, GCD, groups, max_targets=2)

    # Everyone joins the group of node 0, which then reaches them all.
    trees = await nodecap.set_up_trees(node, shared, sources=[0])
    learnt["multicast"] = await nodecap.multicast(node, trees, (99,) if node.id == 0 else None)

    # Broadcast trees lead to a node's neighbours. The mapping step runs once for each receiver.
    to_neighbors = await nodecap.broadcast_trees(node)
    learnt["gcd of neighbours, doubled"] = await nodecap.multi_aggregate(
        node, to_neighbors, GCD, own, mapping=lambda source, member, value: (2 * value[0],)
    )
    return learnt


if __name__ == "__main__":
    run = nodecap.simulate(nx.star_graph(100), tour)
    for what, value in run.outputs[0].items():
        print(f"{what}: {value}")
    print(run.stats)
