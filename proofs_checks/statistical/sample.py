"""Random inputs, and how observations become a verdict."""

import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from proofs_checks.claim import Outcome, presuppose, require
from reference.model.graph import Graph


class Observation(NamedTuple):
    """A quantity and its limit. Observations with one `run`, which is its seed, are not independent."""

    run: int
    n: int
    a: int
    value: int
    limit: float


def random_forests(n: int, count: int, seed: int) -> Graph:
    """The union of `count` random trees. In each, half of the nodes choose one hub as their parent."""
    random = Random(seed)
    edges = set()
    for _ in range(count):
        order = random.sample(range(n), n)
        for place in range(1, n):
            u, v = order[place], order[random.choice((0, random.randrange(place)))]
            edges.add((min(u, v), max(u, v)))
    return Graph.ranked(n, [(u, v, random.randrange(n)) for u, v in sorted(edges)])


def ring_of_hubs(n: int, count: int, seed: int) -> Graph:
    """Hubs that leave late, with several red edges: one has many leaves (U_high), the others few (U_low)."""
    hubs, ids = max(3, n // 8), Random(seed).sample(range(n), n)
    pairs = [(u, (u + step) % hubs) for u in range(hubs) for step in range(1, min(count + 1, hubs))]
    pairs += [(leaf, leaf % hubs if leaf < 6 * hubs else 0) for leaf in range(hubs, n)]
    return Graph.ranked(n, {(min(ids[u], ids[v]), max(ids[u], ids[v]), 1) for u, v in pairs})


def summarise(observations: Sequence[Observation], bound: str) -> Outcome:
    presuppose(bool(observations), f"no run reached the step that is bounded by: {bound}")
    closest: dict[str, float] = {}
    for run, n, a, value, limit in sorted(observations, key=lambda o: (o.n, o.a)):
        require(
            value <= limit, f"{value} exceeds {limit:g} at n = {n}, a = {a}, seed {run}, against: {bound}"
        )
        size = f"n={n} a={a}"
        closest[size] = max(closest.get(size, 0), round(value / max(1, limit), 3))
    runs = len({observation.run for observation in observations})
    # No excess in so many independent runs: the one-sided Clopper–Pearson limit, rounded up.
    rate = math.ceil(1000 * (1 - 0.05 ** (1 / runs))) / 1000
    most_nodes, most_forests = max(o.n for o in observations), max(o.a for o in observations)
    scope = (
        f"{bound}; {runs} runs on generated graphs with n ≤ {most_nodes} and a ≤ {most_forests}, "
        f"none above; with 95 % confidence fewer than {rate:.1%} of this mix of runs are"
    )
    return Outcome("measured", scope, {"runs": runs, "largest_share_of_limit": closest})
