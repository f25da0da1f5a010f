"""O(a)-colouring, level by level from the last, by the Color-Random Algorithm (Section 5.4)."""

from collections.abc import Collection, Sequence

from reference.algorithms.orientation import Orientation
from reference.model.aggregates import OR
from reference.model.events import Called, PaletteRemains, PhaseEnded, Reached
from reference.model.node import Node
from reference.primitives.aggregate_and_broadcast import anyone, maximum
from reference.primitives.aggregation import aggregate
from reference.primitives.multicast import multicast
from reference.primitives.shared_randomness import SharedRandomness
from reference.primitives.trees import set_up_trees


def draw_color(node: Node, repetition: int, palette: Sequence[int]) -> int:
    return palette[node.coin("coloring", repetition) % len(palette)]


def keeps_color(drawn: int, drawn_by_out_neighbors: Collection[int]) -> bool:
    """Of two neighbours that drew one colour, the edge's tail gives way."""
    return drawn not in drawn_by_out_neighbors


def narrow_palette(palette: Sequence[int], taken: Collection[int]) -> list[int]:
    return [color for color in palette if color not in taken]


async def color_by_levels(node: Node, shared: SharedRandomness, orientation: Orientation) -> int:
    """This node's colour, from 0 and below max(1, ⌈2(1+ε)â⌉). O((a + log n) log^(3/2) n) rounds.

    `orientation` is from `orient`, and `shared` from `share_randomness`. ε is `Parameters.epsilon`, and â the
    most out-neighbours, or neighbours on its own level, that any node has. All nodes must call it.

    >>> async def program(node):
    ...     shared = await nodecap.share_randomness(node)
    ...     return await nodecap.color_by_levels(node, shared, await nodecap.orient(node, shared))
    >>> len(set(nodecap.simulate(nx.complete_graph(3), program).outputs.values()))
    3
    """
    out_neighbors = orientation.out_neighbors
    node.emit(Called("coloring", [(v, node.id) for v in out_neighbors], level_count=orientation.level_count))
    with node.fresh_coins("coloring"):
        rival_bound = await maximum(node, max(len(orientation.same_level_neighbors), len(out_neighbors)))  # â
        to_in_neighbors = await set_up_trees(node, shared, out_neighbors)
        palette_size = node.parameters.palette_size(rival_bound)
        palette = list(range(palette_size))  # C(u)
        color: int | None = None
        repetition = 0  # counted through all levels

        # Phase i colours level T − i + 1. Erratum 6: go on until the first level is coloured.
        for level in range(orientation.level_count, 0, -1):
            with node.phase(f"coloring level {level}"):
                while await anyone(node, drawing := orientation.level == level and color is None):
                    repetition += 1
                    node.emit(PaletteRemains(palette_size, tuple(palette) if drawing else None, color))

                    # Uncoloured nodes of this level draw cᵤ, and tell their in-neighbours.
                    drawn = (node.step(draw_color)(node, repetition, palette),) if drawing else None
                    rivals = await multicast(node, to_in_neighbors, drawn, max_groups=rival_bound)
                    kept = None
                    if drawn and node.step(keeps_color)(drawn[0], [rival for (rival,) in rivals.values()]):
                        kept, color = drawn, drawn[0]
                    elif drawn:
                        node.emit(Reached("colour drawn again"))

                    # A kept colour goes to in-neighbours by multicast, to out-neighbours by aggregation.
                    from_out = await multicast(node, to_in_neighbors, kept, max_groups=rival_bound)
                    groups = {(v, kept[0]): (1,) for v in out_neighbors} if kept else {}
                    from_in = await aggregate(node, shared, OR, groups, max_targets=palette_size)
                    taken = {*from_in, *(taken for (taken,) in from_out.values())}
                    palette = node.step(narrow_palette)(palette, taken)
                    node.emit(PhaseEnded("coloring", repetition, color))
    if color is None:
        raise ValueError(f"node {node.id} is on level {orientation.level}, which is not one of the levels")
    return color
