"""The maximal matching (Section 5.3) with no network."""

from collections import defaultdict

from reference.model.graph import Edge, Graph
from reference.model.randomness import bits_below_a_real, coin, splitmix
from reference.sequential.phases import OnPhase


def matching(graph: Graph, seed: int, on_phase: OnPhase | None = None) -> list[Edge]:
    """The matched pairs. A node's state is its partner, once it has one."""
    partner: list[int | None] = [None] * graph.n
    # The unmatched nodes that have unmatched neighbours, with those neighbours.
    free = {u: list(neighbors) for u, neighbors in enumerate(graph.adjacency) if neighbors}
    to_real = bits_below_a_real(graph.n)
    phase = 0
    while free:
        phase += 1

        # Every such node picks the neighbour whose offer to it is lowest, and that accepts the smallest id.
        offer = {u: coin(seed, "matching pick", u, phase) for u in free}
        accepted: dict[int, int] = {}
        for u, neighbors in free.items():
            picked = neighbors[0]
            if len(neighbors) > 1:  # For speed only.
                _, picked = min([(splitmix(offer[v], u) >> to_real, v) for v in neighbors])
            accepted.setdefault(picked, u)

        # On the resulting paths and cycles, every node proposes one of its edges.
        candidates: dict[int, set[int]] = defaultdict(set)
        for picked, picker in accepted.items():
            candidates[picked].add(picker)
            candidates[picker].add(picked)
        proposal = {
            u: sorted(ends)[coin(seed, "matching propose", u, phase) % 2] if len(ends) == 2 else min(ends)
            for u, ends in candidates.items()
        }

        # An edge that both ends propose joins the matching.
        for u, v in proposal.items():
            if proposal[v] == u:
                partner[u] = v
        free = {
            u: unmatched
            for u, neighbors in free.items()
            if partner[u] is None and (unmatched := [v for v in neighbors if partner[v] is None])
        }
        if on_phase:
            on_phase(partner)
    return [(u, v) for u, v in enumerate(partner) if v is not None and u < v]
