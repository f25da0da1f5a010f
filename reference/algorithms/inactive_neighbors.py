"""Stage 2 of an orientation phase (Section 4.2): active nodes learn which neighbours are inactive."""

from collections.abc import Collection
from dataclasses import dataclass

from reference.algorithms.identification import identify
from reference.model.aggregates import OR
from reference.model.events import Reached
from reference.model.node import Node
from reference.model.violation import Violation
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, barrier
from reference.primitives.gather import gather_and_broadcast
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import SharedRandomness
from reference.primitives.transfer import send_in_random_rounds
from reference.primitives.trees import set_up_trees

NOT_INACTIVE = "@not-inactive"


@dataclass(frozen=True)
class Standing:
    """What a node knows when the identification of phase i begins."""

    active: bool
    out_neighbors: Collection[int] | None  # None unless it is inactive
    residual_degree: int  # dᵢ(u)
    phase_degree_bound: int  # dᵢ*
    degree_bound: int  # d*


async def find_red_neighbors(node: Node, shared: SharedRandomness, standing: Standing) -> frozenset[int]:
    """At an active node, its red neighbours: those that are not inactive. O(a + log n) rounds."""
    # First step: few hash functions, so some nodes may be unsuccessful.
    hashes, buckets = node.parameters.first_step(node.n, standing.degree_bound)
    # Active nodes learn, and inactive ones play for their out-neighbours.
    learning, plays_for = standing.active, standing.out_neighbors
    red, successful = await identify(node, shared, learning, plays_for, hashes, buckets)

    # Second step. Each half runs only if some node needs it.
    many_inactive = (len(node.neighbors) - standing.residual_degree) * node.log_n > node.n
    high, low = not successful and many_inactive, not successful and not many_inactive
    any_high, any_low = await aggregate_and_broadcast(node, OR, (int(high), int(low))) or (0, 0)
    if any_high:
        with node.phase("U_high"):
            red |= await node.step(help_high_degree_nodes)(node, standing, high)
    if any_low:
        with node.phase("U_low"):
            red |= await node.step(help_low_degree_nodes)(node, shared, standing, low, red)
    return red


async def help_high_degree_nodes(node: Node, standing: Standing, high: bool) -> frozenset[int]:
    """U_high is small, so everyone learns it, and red neighbours report directly."""
    if high:
        node.emit(Reached("U_high"))
    all_high = await gather_and_broadcast(node, () if high else None)
    inactive = standing.out_neighbors is not None
    letters = [] if inactive else [(v, ()) for v in node.neighbors if v in all_high]  # R_u
    await send_in_random_rounds(node, letters, max(len(letters), standing.phase_degree_bound), NOT_INACTIVE)
    await barrier(node)
    return frozenset(message.sender for message in node.take(NOT_INACTIVE))


async def help_low_degree_nodes(
    node: Node, shared: SharedRandomness, standing: Standing, low: bool, known_red: frozenset[int]
) -> frozenset[int]:
    """U_low has few inactive neighbours in all, so it can afford many hash functions."""
    if low:
        node.emit(Reached("U_low"))
    # Erratum 3: an inactive node cannot tell which out-neighbours have left since, so it joins them all.
    trees = await set_up_trees(node, shared, standing.out_neighbors or ())
    unsuccessful = await multicast(node, trees, () if low else None, max_groups=standing.degree_bound)

    plays_for = None if standing.out_neighbors is None else sorted(unsuccessful)
    hashes, buckets = node.parameters.second_step(node.n)
    red, successful = await identify(node, shared, low, plays_for, hashes, buckets, known_red)
    if not successful:
        # One round later, so that the checkers first confirm that the peeling really was stuck.
        await node.sleep_until(node.round + 1)
        reason = f"node {node.id} still has unidentified red edges after the second step"
        raise Violation("identification.second-step", reason, [node.id], node.round, {"found": sorted(red)})
    return red
