"""The Orientation Algorithm (Section 4): nodes of low residual degree leave, level by level."""

from dataclasses import dataclass
from itertools import count

from reference.algorithms.active_neighbors import find_active_neighbors
from reference.algorithms.inactive_neighbors import Standing, find_red_neighbors
from reference.model.aggregates import SUM
from reference.model.events import ActivityDecided, Oriented, PhaseEnded, Reached
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import aggregate_and_broadcast, maximum
from reference.primitives.aggregation import aggregate
from reference.primitives.shared_randomness import SharedRandomness


@dataclass(frozen=True)
class Orientation:
    """What a node knows after `orient`. An edge points to the higher level, or within one to the larger id.

    Its `level` is the phase in which it was active, from 1 to `level_count` (T). Its `out_neighbors` are in
    ascending order, and its `same_level_neighbors` were active with it.

    >>> nodecap.Orientation(1, 2, (0,), frozenset()).out_neighbors
    (0,)
    """

    level: int
    level_count: int
    out_neighbors: tuple[int, ...]
    same_level_neighbors: frozenset[int]


def is_active(residual_degree: int, degree_sum: int, node_count: int) -> bool:
    """dᵢ(u) ≤ 2·d̄ᵢ without the division. A node with no edge left passes too (erratum 1)."""
    return residual_degree * node_count <= 2 * degree_sum


def points_to(own_id: int, neighbor: int, neighbor_is_active: bool) -> bool:
    """Whether an active node's red edge leads away from it."""
    return not neighbor_is_active or own_id < neighbor


async def orient(node: Node, shared: SharedRandomness) -> Orientation:
    """Direct this node's edges, at most 4a − 1 of them outwards. O((a + log n) log n) rounds.

    The arboricity a is the least number of forests that hold all edges. All nodes must call it, with a
    `shared` from `share_randomness`.

    >>> async def program(node):
    ...     return await nodecap.orient(node, await nodecap.share_randomness(node))
    >>> nodecap.simulate(nx.star_graph(4), program).outputs[1]
    Orientation(level=1, level_count=2, out_neighbors=(0,), same_level_neighbors=frozenset())
    """
    level = 0
    out_neighbors: tuple[int, ...] | None = None  # None until this node has been active
    same_level: frozenset[int] = frozenset()
    degree_bound = 0  # d*

    with node.fresh_coins("orientation"):
        for phase in count(1):
            with node.phase(f"orientation {phase}"):
                # Stage 1: inactive nodes count themselves off at their out-neighbours, which gives dᵢ(u).
                with node.phase("stage 1"):
                    counted = await aggregate(node, shared, SUM, {(v, 0): (1,) for v in out_neighbors or ()})
                    residual_degree = len(node.neighbors) - counted.get(0, (0,))[0]
                    mine = None if level else (residual_degree, int(residual_degree > 0))
                    totals = await aggregate_and_broadcast(node, SUM, mine)
                if totals is None:
                    break  # Every node has a level.
                active = not level and node.step(is_active)(residual_degree, *totals)
                node.emit(ActivityDecided(None if level else residual_degree, active))
                if active and node.neighbors and not residual_degree:
                    node.emit(Reached("all neighbours left first"))

                # Stage 2: all learn dᵢ* and d*, and active nodes which neighbours are not inactive.
                phase_degree_bound = await maximum(node, residual_degree if active else 0)  # dᵢ*
                degree_bound = max(degree_bound, phase_degree_bound)
                red = active_neighbors = frozenset[int]()
                if phase_degree_bound:  # Otherwise there is no edge to direct.
                    standing = Standing(
                        active, out_neighbors, residual_degree, phase_degree_bound, degree_bound
                    )
                    with node.phase("stage 2"):
                        red = await find_red_neighbors(node, shared, standing)
                    # Stage 3: they learn which of those are active too.
                    with node.phase("stage 3"):
                        stage_3 = node.step(find_active_neighbors)
                        active_neighbors = await stage_3(node, shared, red, phase_degree_bound)

                if active:
                    level, same_level = phase, active_neighbors
                    outwards = node.step(points_to)
                    out_neighbors = tuple(
                        v for v in sorted(red) if outwards(node.id, v, v in active_neighbors)
                    )
                node.emit(PhaseEnded("orientation", phase, out_neighbors))

    node.emit(Oriented(level, out_neighbors or ()))
    return Orientation(level, phase - 1, out_neighbors or (), same_level)
