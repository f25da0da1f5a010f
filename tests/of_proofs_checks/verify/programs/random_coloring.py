import nodecap


@nodecap.invariant(
    proper=lambda g, color: all(color[u] != color[v] for u, v in g.edges if color[u] is not None),
    in_range=lambda g, color, delta: all(color[u] is None or 0 <= color[u] <= delta[u] for u in g.nodes),
    free=lambda g, color, palette, delta: all(
        0 <= c <= delta[u] and all(color[v] != c for v in g.neighbors(u))
        for u in g.nodes
        if color[u] is None
        for c in palette[u]
    ),
)
async def random_coloring(node):
    trees = await nodecap.broadcast_trees(node)
    delta = await nodecap.maximum(node, len(node.neighbors))
    palette, color, t = set(range(delta + 1)), None, 0
    while await nodecap.anyone(node, color is None):
        t += 1
        picked = None
        if color is None:
            picked = sorted(palette)[node.coin("try", t) % len(palette)]
        heard = await nodecap.multicast(node, trees, None if picked is None else (picked,), delta)
        keeps = picked is not None and (picked,) not in heard.values()
        if keeps:
            color = picked
        taken = await nodecap.multicast(node, trees, (color,) if keeps else None, delta)
        for (c,) in taken.values():
            palette.discard(c)
    return color


def check(graph, a):
    D = max((d for _, d in graph.degree), default=0)
    return (
        "bad"
        if any(a[u] == a[v] for u, v in graph.edges) or any(not 0 <= c <= D for c in a.values())
        else None
    )


P = nodecap.Problem(
    "delta-coloring",
    program=random_coloring,
    check=check,
    ensures={
        "proper": lambda g, output: all(output[u] != output[v] for u, v in g.edges),
        "few": lambda g, output: all(
            0 <= output[u] <= max(len(g.neighbors(v)) for v in g.nodes) for u in g.nodes
        ),
    },
)
