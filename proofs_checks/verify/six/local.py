"""The MIS, the BFS tree and the matching."""

from proofs_checks.verify.conditions import (
    Conditions,
    ensures,
    for_a_function_with,
    invariant,
    lemma,
    progress,
    summary,
)
from proofs_checks.verify.real_graph import ByNode, RealGraph


def is_out(in_set: bool | None) -> bool:
    return in_set is not None and not in_set


MIS_ANSWER = ensures(
    flags=lambda g, output: all(output[u] is True or output[u] is False for u in g.nodes),
    independent=lambda g, output: not any(output[u] and output[v] for u, v in g.edges),
    maximal=lambda g, output: all(output[u] or any(output[v] for v in g.neighbors(u)) for u in g.nodes),
)
MIS = (
    for_a_function_with("in_set")
    + invariant(
        independent=lambda g, in_set: all(is_out(in_set[v]) for u, v in g.edges if in_set[u]),
        dominated=lambda g, in_set: all(
            any(in_set[v] for v in g.neighbors(u)) for u in g.nodes if is_out(in_set[u])
        ),
    )
    + progress(
        decisions_stand=lambda g, in_set, old_in_set: all(
            in_set[u] == old_in_set[u] for u in g.nodes if old_in_set[u] is not None
        ),
        decides_a_node=lambda g, in_set, old_in_set: any(
            old_in_set[u] is None and in_set[u] is not None for u in g.nodes
        ),
    )
)


def has_least_parents(g: RealGraph, visit: ByNode) -> bool:
    """But for the source, a reached node's parent is its least neighbour that is one step nearer."""
    return all(
        visit[u][0] > 0
        and any(
            visit[u][1] == v and visit[v] is not None and visit[v][0] == visit[u][0] - 1
            for v in g.neighbors(u)
        )
        and all(
            visit[u][1] <= v
            for v in g.neighbors(u)
            if visit[v] is not None and visit[v][0] == visit[u][0] - 1
        )
        for u in g.nodes
        if visit[u] is not None and u != g.source
    )


def is_at_most_one_further(visit: ByNode, u: int, v: int) -> bool:
    return visit[v] is not None and visit[v][0] <= visit[u][0] + 1


BFS_ANSWER = ensures(
    source=lambda g, output: output[g.source] == (0, None),
    pairs=lambda g, output: all(output[u] is None or len(output[u]) == 2 for u in g.nodes),
    least_parents=lambda g, output: has_least_parents(g, output),
    distances=lambda g, output: all(
        is_at_most_one_further(output, u, v) for u, v in g.edges if output[u] is not None
    ),
)


def bfs(ahead: int) -> Conditions:
    """As a phase begins, `phase` is that much above the frontier's distance: 1 if a `for` loop counts it."""
    return (
        for_a_function_with("active", "visit", "phase")
        + invariant(
            source=lambda g, visit, phase: visit[g.source] == (0, None) and phase[g.source] >= ahead,
            least_parents=lambda g, visit: has_least_parents(g, visit),
            frontier=lambda g, visit, active, phase: all(
                not active[u]
                if visit[u] is None
                else visit[u][0] <= phase[u] - ahead and active[u] == (visit[u][0] == phase[u] - ahead)
                for u in g.nodes
            ),
            closed=lambda g, visit, active: all(
                is_at_most_one_further(visit, u, v)
                for u, v in g.edges
                if visit[u] is not None and not active[u]
            ),
        )
        + progress(
            visits_stand=lambda g, visit, old_visit: all(
                visit[u] == old_visit[u] for u in g.nodes if old_visit[u] is not None
            ),
            needs_an_active_node=lambda g, old_active: any(old_active[u] for u in g.nodes),
            only_new_nodes_are_active=lambda g, active, old_visit: all(
                old_visit[u] is None for u in g.nodes if active[u]
            ),
        )
    )


BFS, BFS_BY_A_FOR_LOOP = bfs(0), bfs(1)


def is_a_matching(g: RealGraph, partner: ByNode) -> bool:
    return all(
        g.adjacent(u, partner[u]) and partner[partner[u]] == u for u in g.nodes if partner[u] is not None
    )


MATCHING_ANSWER = ensures(
    valid=lambda g, output: is_a_matching(g, output),
    maximal=lambda g, output: all(output[u] is not None or output[v] is not None for u, v in g.edges),
)
MATCHING = (
    for_a_function_with("partner")
    + invariant(valid=lambda g, partner: is_a_matching(g, partner))
    + lemma(
        "picked",
        picks_are_free=lambda g, partner, picked: all(
            g.adjacent(u, picked[u]) and partner[u] is None and partner[picked[u]] is None
            for u in g.nodes
            if picked[u] is not None
        ),
    )
    + summary(
        "candidates",
        candidates_are_free=lambda g, partner, candidates: all(
            g.adjacent(u, v) and partner[u] is None and partner[v] is None
            for u in g.nodes
            for v in candidates[u]
        ),
        candidates_agree=lambda g, candidates: all(
            u in candidates[v] for u in g.nodes for v in candidates[u]
        ),
        picks_count=lambda g, picked, candidates: all(
            bool(candidates[picked[u]]) for u in g.nodes if picked[u] is not None
        ),
        paths_and_cycles=lambda g, candidates: all(
            x in (y, z) or y == z
            for u in g.nodes
            for x in candidates[u]
            for y in candidates[u]
            for z in candidates[u]
        ),
    )
    + progress(
        partners_stay=lambda g, partner, old_partner: all(
            partner[u] == old_partner[u] for u in g.nodes if old_partner[u] is not None
        ),
        someone_proposes=lambda g, proposed_to: any(proposed_to[u] is not None for u in g.nodes),
        mutual_proposals_match=lambda g, partner, proposed_to: all(
            partner[u] == proposed_to[u]
            for u in g.nodes
            if proposed_to[u] is not None and proposed_to[proposed_to[u]] == u
        ),
    )
)
