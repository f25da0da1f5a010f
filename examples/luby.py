"""Luby's MIS, a variant with variables of its own, and so with an invariant of its own.

nodecap verify mis examples/luby.py:luby
"""

import nodecap
from nodecap import COUNT, MAX, OR, Node


@nodecap.invariant(
    independent=lambda g, member, alive: not any(member[u] and (member[v] or alive[v]) for u, v in g.edges),
    dominated=lambda g, member, alive: all(
        alive[u] or member[u] or any(member[v] for v in g.neighbors(u)) for u in g.nodes
    ),
    members_are_done=lambda g, member, alive: not any(member[u] and alive[u] for u in g.nodes),
)
async def luby(node: Node) -> bool:
    trees = await nodecap.broadcast_trees(node)
    member, alive, phase = False, True, 0
    while await nodecap.anyone(node, alive):
        phase += 1
        # A node with d living neighbours marks itself with probability 1/2d.
        counted = await nodecap.multi_aggregate(node, trees, COUNT, () if alive else None)
        degree = counted[0] if counted else 0
        marked = alive and (degree == 0 or node.coin("mark", phase) % (2 * degree) == 0)
        # Of two marked neighbours, the one of higher degree stays so.
        rival = await nodecap.multi_aggregate(node, trees, MAX, (degree, node.id) if marked else None)
        joins = marked and (rival is None or rival < (degree, node.id))
        covered = await nodecap.multi_aggregate(node, trees, OR, (1,) if joins else None)
        member, alive = member or joins, alive and not joins and not covered
    return member
