"""The orientation, and the colouring that goes by its levels."""

from collections.abc import Collection

from proofs_checks.verify.conditions import (
    assumed,
    ensures,
    for_a_function_with,
    invariant,
    lemma,
    progress,
    requires,
    summary,
)
from proofs_checks.verify.real_graph import ByNode, RealGraph
from proofs_checks.verify.six.facts import (
    degree_within,
    degrees_within,
    forests_are_sparse,
    not_all_above_average,
    parts_add_up,
    pigeonhole,
    positive,
    range_has_its_length,
)


def comes_later(u: int, v: int, level_of_u: int, level_of_v: int) -> bool:
    """A node that has no level yet will get a later one."""
    return level_of_v == 0 or (level_of_v, v) > (level_of_u, u)


def is_small(g: RealGraph, neighbors: Collection[int]) -> bool:
    return len(neighbors) <= 4 * g.arboricity - 1


def remaining(g: RealGraph, level: ByNode) -> set[int]:
    return {u for u in g.nodes if level[u] == 0}


def degree_sum(g: RealGraph, level: ByNode) -> int:
    return sum(degrees_within(g, remaining(g, level)))


ORIENTATION_ANSWER = ensures(
    only_edges=lambda g, output: all(g.adjacent(u, v) for u in g.nodes for v in output[u]),
    one_direction=lambda g, output: all((v in output[u]) != (u in output[v]) for u, v in g.edges),
    no_arc_twice=lambda g, output: all(len(output[u]) <= len(set(output[u])) for u in g.nodes),
    outdegree=lambda g, output: all(is_small(g, output[u]) for u in g.nodes),
)
ORIENTATION = (
    for_a_function_with("level", "out_neighbors", "same_level", "phase", "degree_bound")
    + invariant(
        levels=lambda g, level, out_neighbors, phase: all(
            0 <= level[u] < phase[u] and (level[u] == 0) == (out_neighbors[u] is None) for u in g.nodes
        ),
        arcs_ascend=lambda g, level, out_neighbors: all(
            set(out_neighbors[u]) == {v for v in g.neighbors(u) if comes_later(u, v, level[u], level[v])}
            for u in g.nodes
            if level[u]
        ),
        same_level=lambda g, level, same_level: all(
            same_level[u] == {v for v in g.neighbors(u) if level[v] == level[u]} for u in g.nodes if level[u]
        ),
        outdegree=lambda g, level, out_neighbors, degree_bound: all(
            len(out_neighbors[u]) <= degree_bound[u] and is_small(g, out_neighbors[u])
            for u in g.nodes
            if level[u]
        ),
        few_on_a_level=lambda g, level, same_level: all(
            is_small(g, same_level[u]) for u in g.nodes if level[u]
        ),
    )
    + summary(
        "residual_degree",
        residual_degrees=lambda g, level, residual_degree: all(
            parts_add_up([level[v] == 0 for v in g.neighbors(u)])
            and residual_degree[u] == degree_within(g, remaining(g, level), u)
            for u in remaining(g, level)
        ),
    )
    + summary(
        "totals",
        ends=lambda g, level, totals: all((totals[u] is None) == (not remaining(g, level)) for u in g.nodes),
        degree_sum=lambda g, level, totals: all(
            totals[u][0] == degree_sum(g, level) for u in remaining(g, level)
        ),
        node_count=lambda g, level, totals: all(
            totals[u][1] == positive(degrees_within(g, remaining(g, level))) for u in remaining(g, level)
        ),
    )
    + lemma(
        "totals",
        counts_itself=lambda g, level, residual_degree: all(
            positive(degrees_within(g, remaining(g, level))) > 0
            for u in remaining(g, level)
            if residual_degree[u] > 0
        ),
    )
    + summary(
        "active",
        active_degree=lambda g, level, active, residual_degree: (
            forests_are_sparse(g, remaining(g, level))
            and all(
                level[u] == 0 and residual_degree[u] <= 4 * g.arboricity - 1 for u in g.nodes if active[u]
            )
        ),
        one_is_active=lambda g, level, active: (
            not_all_above_average(degrees_within(g, remaining(g, level)))
            and degree_sum(g, level) >= 0
            and any(active[u] for u in g.nodes)
        ),
    )
    + summary(
        "phase_degree_bound",
        bounds_the_active=lambda g, active, residual_degree, phase_degree_bound: all(
            phase_degree_bound[u] >= (residual_degree[u] if active[u] else 0) for u in g.nodes
        ),
    )
    + lemma(
        "phase_degree_bound",
        nothing_to_direct=lambda g, level, active, residual_degree: all(
            degree_within(g, remaining(g, level), u) > 0 for u, v in g.edges if active[u] and level[v] == 0
        ),
    )
    + progress(
        levels_stand=lambda g, level, old_level: all(
            level[u] == old_level[u] for u in g.nodes if old_level[u]
        ),
        a_node_leaves=lambda g, level, old_level: any(level[u] and not old_level[u] for u in g.nodes),
    )
    + ensures(
        levels=lambda g, result: all(1 <= result[u].level <= result[u].level_count for u in g.nodes),
        arcs_ascend=lambda g, result: all(
            set(result[u].out_neighbors)
            == {v for v in g.neighbors(u) if (result[v].level, v) > (result[u].level, u)}
            for u in g.nodes
        ),
        same_level=lambda g, result: all(
            result[u].same_level_neighbors
            == {v for v in g.neighbors(u) if result[v].level == result[u].level}
            for u in g.nodes
        ),
        outdegree=lambda g, result: all(
            is_small(g, result[u].out_neighbors) and is_small(g, result[u].same_level_neighbors)
            for u in g.nodes
        ),
    )
)


def not_inactive(g: RealGraph, standing: ByNode, u: int) -> set[int]:
    return {v for v in g.neighbors(u) if standing[v].out_neighbors is None}


STAGE_2 = requires(
    learners_do_not_play=lambda g, standing: all(
        standing[u].out_neighbors is None for u in g.nodes if standing[u].active
    ),
    players_know_their_learners=lambda g, standing: all(
        not_inactive(g, standing, u) <= set(standing[u].out_neighbors) <= set(g.neighbors(u))
        for u in g.nodes
        if standing[u].out_neighbors is not None
    ),
    common_bounds=lambda g, standing: all(
        1
        <= standing[u].phase_degree_bound
        == standing[v].phase_degree_bound
        <= standing[u].degree_bound
        == standing[v].degree_bound
        for u in g.nodes
        for v in g.nodes
    ),
    bound_on_learners=lambda g, standing: all(
        len(not_inactive(g, standing, u)) <= standing[u].residual_degree <= standing[u].phase_degree_bound
        for u in g.nodes
        if standing[u].active
    ),
    bound_on_players=lambda g, standing: all(
        len(standing[u].out_neighbors) <= standing[u].degree_bound
        for u in g.nodes
        if standing[u].out_neighbors is not None
    ),
) + assumed(
    "ensures",
    "stage 2 (find_red_neighbors) gives each active node its neighbours that are not inactive, "
    "and other nodes none",
    lambda g, standing, result: all(
        result[u] == (not_inactive(g, standing, u) if standing[u].active else set()) for u in g.nodes
    ),
)
STAGE_3 = requires(
    only_edges=lambda g, red: all(g.adjacent(u, v) for u in g.nodes for v in red[u]),
    common_bound=lambda g, phase_degree_bound: all(
        1 <= phase_degree_bound[u] == phase_degree_bound[v] for u in g.nodes for v in g.nodes
    ),
    bound=lambda g, red, phase_degree_bound: all(len(red[u]) <= phase_degree_bound[u] for u in g.nodes),
) + assumed(
    "ensures",
    "stage 3 (find_active_neighbors) gives each node the edges that both ends call red",
    lambda g, red, result: all(result[u] == {v for v in red[u] if u in red[v]} for u in g.nodes),
)

COLORING_ANSWER = ensures(
    proper=lambda g, output: all(output[u] != output[v] for u, v in g.edges),
    palette=lambda g, output: all(
        0 <= output[u] < g.parameters.palette_size(4 * g.arboricity - 1) for u in g.nodes
    ),
)
COLORING = (
    for_a_function_with("orientation", "level", "color", "palette", "palette_size")
    + lemma(
        "palette_size",
        palette_size=lambda g, palette_size: all(
            range_has_its_length(palette_size[u]) and palette_size[u] >= 1 for u in g.nodes
        ),
    )
    + invariant(
        level_by_level=lambda g, orientation, level, color: all(
            orientation[u].level <= level[u] if color[u] is None else orientation[u].level >= level[u]
            for u in g.nodes
        ),
        in_range=lambda g, color, palette_size: all(
            0 <= color[u] < palette_size[u] for u in g.nodes if color[u] is not None
        ),
        proper=lambda g, color: all(color[u] != color[v] for u, v in g.edges if color[u] is not None),
        palette_is_free=lambda g, color, palette, palette_size: all(
            0 <= free < palette_size[u] and all(color[v] != free for v in g.neighbors(u))
            for u in g.nodes
            if color[u] is None
            for free in palette[u]
        ),
        palette_is_all_that_is_free=lambda g, color, palette, palette_size: all(
            number in palette[u] or any(color[v] == number for v in g.neighbors(u))
            for u in g.nodes
            if color[u] is None
            for number in range(palette_size[u])
        ),
    )
    + lemma(
        "repetition",
        palette_never_runs_out=lambda g, orientation, level, color, palette, palette_size: all(
            pigeonhole(
                [color[v] for v in (*orientation[u].out_neighbors, *orientation[u].same_level_neighbors)],
                palette[u],
                palette_size[u],
            )
            and bool(palette[u])
            for u in g.nodes
            if color[u] is None and orientation[u].level == level[u]
        ),
    )
    + progress(
        # The outer loop goes down a level, and the inner one colours at least the last node that draws.
        colors_a_node=lambda g, orientation, level, old_level, color, old_color: (
            all(0 <= level[u] < old_level[u] for u in g.nodes)
            or (
                all(level[u] == old_level[u] for u in g.nodes)
                and all(color[u] == old_color[u] for u in g.nodes if old_color[u] is not None)
                and color[
                    max(u for u in g.nodes if old_color[u] is None and orientation[u].level == level[u])
                ]
                is not None
            )
        ),
    )
)
