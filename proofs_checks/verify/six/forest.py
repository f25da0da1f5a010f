"""Borůvka's phases, and FindMin inside them."""

from collections.abc import Sequence

from proofs_checks.verify.conditions import (
    assumed,
    ensures,
    for_a_function_with,
    invariant,
    lemma,
    progress,
    summary,
)
from proofs_checks.verify.real_graph import ByNode, RealGraph
from proofs_checks.verify.six.facts import cut_property, is_lightest, rank


def leaders(g: RealGraph, component: ByNode) -> dict[int, int]:
    return {u: component[u].leader for u in g.nodes}


def outgoing(g: RealGraph, component: ByNode) -> list[tuple[int, int]]:
    return [(u, v) for u, v in g.edges if component[u].leader != component[v].leader]


def are_in_the_minimum_forest(g: RealGraph, marks: ByNode) -> bool:
    return all(g.adjacent(u, v) and g.in_minimum_forest(u, v) for u in g.nodes for v in marks[u])


def keep_labels(g: RealGraph, marks: ByNode) -> bool:
    """Two nodes are connected by marks exactly if every such labelling gives them one label."""
    return all(g.label(u) == g.label(v) for u in g.nodes for v in marks[u])


MST_ANSWER = ensures(
    minimum=lambda g, output: are_in_the_minimum_forest(g, output),
    spanning=lambda g, output: (
        not keep_labels(g, output) or all(g.label(u) == g.label(v) for u, v in g.edges)
    ),
)
BORUVKA = (
    for_a_function_with("component", "marks")
    + summary(
        "max_weight",
        max_weight=lambda g, max_weight: all(g.weight(u, v) <= max_weight[u] for u, v in g.edges),
    )
    + invariant(
        leaders_lead=lambda g, component: all(
            component[component[u].leader].leader == component[u].leader for u in g.nodes
        ),
        trees=lambda g, component: all(
            set(component[u].trees.joined) == {(component[u].leader, u)} - {(u, u)} for u in g.nodes
        ),
        marks_are_inner=lambda g, component, marks: all(
            component[u].leader == component[v].leader for u in g.nodes for v in marks[u]
        ),
        minimum=lambda g, marks: are_in_the_minimum_forest(g, marks),
        connected=lambda g, component, marks: (
            not keep_labels(g, marks) or all(g.label(u) == g.label(component[u].leader) for u in g.nodes)
        ),
    )
    + lemma(
        "v",
        found_edges=lambda g, component, v: (
            cut_property(g, leaders(g, component))
            and all(g.in_minimum_forest(u, v[u]) for u in g.nodes if v[u] is not None)
        ),
        one_finder=lambda g, component, v: all(
            u == w
            for u in g.nodes
            for w in g.nodes
            if v[u] is not None and v[w] is not None and component[u].leader == component[w].leader
        ),
    )
    + lemma(
        "heads",
        one_coin=lambda g, component, heads: all(heads[u] == heads[component[u].leader] for u in g.nodes),
    )
    + lemma(
        "news",
        tails_join_heads=lambda g, heads, v, marked: all(
            marked[u] == (v[u] if v[u] is not None and not heads[u] and heads[v[u]] else None)
            for u in g.nodes
        ),
    )
    + summary(
        "leader",
        follows_the_mark=lambda g, component, marked, leader: all(
            leader[w] == component[marked[u]].leader
            for u in g.nodes
            if marked[u] is not None
            for w in g.nodes
            if component[w].leader == component[u].leader
        ),
        or_stays=lambda g, component, marked, leader: all(
            leader[w] == component[w].leader
            or any(marked[u] is not None and component[u].leader == component[w].leader for u in g.nodes)
            for w in g.nodes
        ),
    )
    + progress(
        marks_are_lightest=lambda g, old_component, marks, old_marks: all(
            v in old_marks[u] or is_lightest(g, leaders(g, old_component), u, v)
            for u in g.nodes
            for v in marks[u]
        ),
        components_only_merge=lambda g, component, old_component: all(
            component[u].leader == component[old_component[u].leader].leader for u in g.nodes
        ),
    )
)


def has_a_key_in(g: RealGraph, component: ByNode, keys: ByNode, leader: int, low: int, high: int) -> bool:
    return any(component[u].leader == leader and low <= keys[u][v] <= high for u, v in outgoing(g, component))


FIND_MIN = (
    for_a_function_with("component", "keys", "low", "high", "has_edge", "max_weight", "_")
    + summary(
        "keys",
        keys_agree=lambda g, keys: all(keys[u][v] == keys[v][u] for u, v in g.edges),
        keys_keep_the_order=lambda g, keys: all(
            (keys[u][v] <= keys[x][y]) == (rank(g, u, v) <= rank(g, x, y))
            for u, v in g.edges
            for x, y in g.edges
        ),
        keys_differ=lambda g, keys: all(
            (u, v) in ((x, y), (y, x)) for u, v in g.edges for x, y in g.edges if keys[u][v] == keys[x][y]
        ),
        keys_fit=lambda g, keys, max_weight: all(
            0 <= keys[u][v] <= max_weight[u] * g.n**2 - 1 for u, v in g.edges
        ),
    )
    + invariant(
        none_below=lambda g, component, keys, low: all(
            low[component[u].leader] <= keys[u][v] for u, v in outgoing(g, component)
        ),
        one_within=lambda g, component, keys, low, high, has_edge: all(
            has_a_key_in(g, component, keys, u, low[u], high[u]) for u in g.nodes if has_edge[u]
        ),
        halving=lambda g, low, high, has_edge, max_weight, _: all(
            high[u] - low[u] < 2 ** ((max_weight[u] * g.n**2 - 1).bit_length() - _[u])
            for u in g.nodes
            if has_edge[u]
        ),
    )
    + progress(
        counts_up=lambda g, max_weight, _, old__: all(
            old__[u] < _[u] <= (max_weight[u] * g.n**2 - 1).bit_length() for u in g.nodes
        ),
    )
    + summary(
        "lightest",
        is_heard=lambda g, component, keys, lightest: all(
            lightest[u][0] <= keys[u][v] for u, v in outgoing(g, component)
        ),
        is_a_key=lambda g, component, keys, lightest: all(
            has_a_key_in(g, component, keys, component[u].leader, *lightest[u], *lightest[u])
            for u in g.nodes
            if lightest[u] is not None
        ),
        is_common=lambda g, component, lightest: all(
            lightest[u] == lightest[component[u].leader] for u in g.nodes
        ),
        is_the_lightest=lambda g, component, keys, lightest: all(
            lightest[u] == (keys[u][v],) for u, v in g.edges if is_lightest(g, leaders(g, component), u, v)
        ),
    )
    + summary(
        "neighbor",
        has_the_key=lambda g, component, keys, lightest, neighbor: all(
            (u, neighbor[u]) in outgoing(g, component) and lightest[u] == (keys[u][neighbor[u]],)
            for u in g.nodes
            if neighbor[u] is not None
        ),
        knows_its_key=lambda g, keys, lightest, neighbor: all(
            neighbor[u] == v for u, v in g.edges if lightest[u] == (keys[u][v],)
        ),
    )
    + ensures(
        edges_remain=lambda g, component, result: all(
            result[u][0] == bool(outgoing(g, component)) for u in g.nodes
        ),
        only_the_lightest=lambda g, component, result: all(
            g.adjacent(u, result[u][1]) and is_lightest(g, leaders(g, component), u, result[u][1])
            for u in g.nodes
            if result[u][1] is not None
        ),
        finds_the_lightest=lambda g, component, result: all(
            result[u][1] == v for u, v in g.edges if is_lightest(g, leaders(g, component), u, v)
        ),
    )
)


def xor_of(numbers: Sequence[int]) -> int:
    result = 0
    for number in numbers:
        result ^= number
    return result


def own_part(g: RealGraph, component: ByNode, leaders_range: ByNode, keys: ByNode, h: ByNode, u: int) -> int:
    """A node's part of its component's sketch."""
    low, high = leaders_range[component[u].leader]
    sketches = [
        h[u](u << g.log_n | v) ^ h[u](v << g.log_n | u) for v in g.neighbors(u) if low <= keys[u][v] <= high
    ]
    return xor_of(sketches) % (1 << g.parameters.parity_trials(g.n))


def no_sketch_cancels(
    g: RealGraph, component: ByNode, leaders_range: ByNode, keys: ByNode, h: ByNode
) -> bool:
    """It says nothing unless both ends give an edge one key, and all nodes have the paper's hash."""
    if any(keys[u][v] != keys[v][u] for u, v in g.edges):
        return True
    if not all(g.share_a_parity_hash(h[u], h[g.source]) for u in g.nodes):
        return True
    asked = [u for u in g.nodes if leaders_range[component[u].leader] is not None]
    return all(
        (
            xor_of(
                [
                    own_part(g, component, leaders_range, keys, h, u)
                    for u in asked
                    if component[u].leader == leader
                ]
            )
            != 0
        )
        == has_a_key_in(g, component, keys, leader, *leaders_range[leader])
        for leader in asked
        if component[leader].leader == leader
    )


RANGE_TEST = (
    for_a_function_with("component", "leaders_range", "trials")
    + assumed(
        "lemma",
        "no sketch cancels: the XOR of a component's sketches in a range is 0 exactly if no edge in that "
        "range leaves it",
        no_sketch_cancels,
        after="trials",
    )
    + lemma(
        "sums",
        parities=lambda g, component, leaders_range, keys, h, values: all(
            value == (own_part(g, component, leaders_range, keys, h, u),)
            for u in g.nodes
            for value in values[u].values()
        ),
    )
    + ensures(
        tells_the_leader=lambda g, component, leaders_range, keys, result: all(
            result[u]
            == (leaders_range[u] is not None and has_a_key_in(g, component, keys, u, *leaders_range[u]))
            for u in g.nodes
        )
    )
)
