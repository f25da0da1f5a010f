"""What a run would call a finding is not proved, even if it shows only on a graph that no run tries."""

import pytest

import nodecap

pytestmark = pytest.mark.slow


async def enrols_twice(node):
    shared = await nodecap.share_randomness(node)
    trees = await nodecap.set_up_trees(node, shared, [0], [(0, 1)] if node.id == 9000 else [])
    await nodecap.multi_aggregate(node, trees, nodecap.COUNT, ())
    return 0


async def enrols_once(node):
    shared = await nodecap.share_randomness(node)
    trees = await nodecap.set_up_trees(node, shared, [], [(0, 1)] if node.id == 9000 else [])
    await nodecap.multi_aggregate(node, trees, nodecap.COUNT, ())
    return 0


async def keeps_the_old_trees(node):
    other = node.with_edges({v: 1 for v in node.neighbors if v + node.id != 90000})
    await nodecap.multi_aggregate(other, await nodecap.broadcast_trees(node), nodecap.MIN, ())
    return 0


async def keeps_the_old_node(node):
    other = node.with_edges({v: 1 for v in node.neighbors if v + node.id != 90000})
    await nodecap.multi_aggregate(node, await nodecap.broadcast_trees(other), nodecap.MIN, ())
    return 0


async def makes_new_trees(node):
    other = node.with_edges({v: 1 for v in node.neighbors if v + node.id != 90000})
    await nodecap.multi_aggregate(other, await nodecap.broadcast_trees(other), nodecap.MIN, ())
    return 0


def verified(program):
    ensures = {"zero": lambda g, output: all(output[u] == 0 for u in g.nodes)}
    problem = nodecap.Problem("trees", program, lambda graph, answer: None, ensures=ensures)
    return nodecap.verify(problem, seconds=0.5)


@pytest.mark.parametrize(
    ("wrong", "right", "goal"),
    [
        (enrols_twice, enrols_once, "no member twice"),
        (keeps_the_old_trees, makes_new_trees, "trees anew"),
        (keeps_the_old_node, makes_new_trees, "trees anew"),
    ],
)
def test_only_the_right_program_is_proved(wrong, right, goal):
    assert verified(right).verdict == "proved"
    result = verified(wrong)
    assert result.verdict != "proved" and goal in result.reason
