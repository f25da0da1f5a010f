"""The bounds that belong to no step. `chances.py` derives how rarely they fail."""

from proofs_checks.paper.analysis.steps import Number, Sizes
from reference.model.costs import Stats
from reference.model.graph import log_n


def groups_on_an_edge(g: Sizes, load: Number) -> Number:
    return 2 * load + 7 * g.t


def trees_on_a_node(g: Sizes, load: Number) -> Number:
    return 4 * load + 7 * g.t


def scattered(g: Sizes, mean: Number) -> Number:
    """The most that any node gets in one round, of messages that fall independently."""
    return 2 * mean + 4.2 * g.t


def transferred(g: Sizes) -> Number:
    """The most that a node sends or gets in one round of an injection or a delivery."""
    return 4 * g.log_n + 4.3 * g.t


def load_of_the_orientation(g: Sizes) -> Number:
    return 19 * g.t


def high_nodes(g: Sizes) -> Number:
    return 2 * g.a + 2.1 * g.t


def low_edges(g: Sizes) -> Number:
    """Divided by n."""
    return (2 * g.a + 2.1 * g.t) / g.log_n


def sketch_trials(g: Sizes) -> Number:
    return 2 * g.log_n + 36


def mst_phases(g: Sizes) -> Number:
    return 7 * g.t


def mis_phases(g: Sizes) -> Number:
    return 7 * g.t


def matching_phases(g: Sizes) -> Number:
    return 61 * g.t


def limit_on_machines(stats: Stats, n: int, k: int) -> float:
    """T + λ(M/k² + TΔ′/k), where Δ′ counts what a node is sent too. The factor λ is only measured."""
    return stats.rounds + log_n(n) * (stats.messages / k**2 + stats.rounds * stats.max_load / k)
