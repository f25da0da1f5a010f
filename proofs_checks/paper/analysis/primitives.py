"""The primitives as steps (Appendix B). Rounds count from the last node's call to the last node's return."""

from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.steps import Number, PlanPart, Sizes, direct, step


@step("aggregate-and-broadcast", "aggregate-and-broadcast", "barrier", limit=lambda g: 2 * g.log_n)
def barrier(g: Sizes) -> list[PlanPart]:
    """The values ride on the messages of one barrier, whose tree is at most d deep."""
    return [direct(g.at_most(2 * g.d, "rounds_of_the_tree", by="barrier-model"))]


@step("broadcast", "broadcast", limit=lambda g: g.items + g.d)
def broadcast(g: Sizes) -> list[PlanPart]:
    return [direct(g.items + g.d)]


@step("hash-broadcast", "coefficients", limit=lambda g: g.words / g.log_n + g.d)
def coefficients(g: Sizes) -> list[PlanPart]:
    return [direct(g.rounded_up(g.words / g.log_n) - 1 + g.d)]


@step("key", "shared randomness")
def key(g: Sizes) -> list[PlanPart]:
    """The nodes agree on a key by a broadcast of one item."""
    return [broadcast(items=1)]


def hash_functions(g: Sizes, count: Number) -> PlanPart:
    """Only the polynomial family costs rounds."""
    return coefficients(words=2 * g.log_n * count).times(g.polynomial)


@step("preprocessing", "injection", limit=lambda g: g.batches + 1)
def injection(g: Sizes) -> list[PlanPart]:
    """A node sends one batch a round, and only its last one is not full."""
    return [direct(g.rounded_up(g.batches))]


@step("postprocessing", "delivery", limit=lambda g: g.targets / g.log_n + 1)
def delivery(g: Sizes) -> list[PlanPart]:
    """All nodes wait out one window, which has a round for every λ letters that a node may get."""
    return [direct(g.rounded_up(g.targets / g.log_n))]


@step("routing", "combining", "spreading", limit=lambda g: 16 * g.congestion + 18 * g.t)
def routing(g: Sizes) -> list[PlanPart]:
    return [direct(g.d + g.delays)]


@step("combining", "combining", limit=lambda g: 32 * g.load + 130 * g.t)
def combining(g: Sizes) -> list[PlanPart]:
    """Combining is one routing on the butterfly."""
    congestion = g.at_most(limits.groups_on_an_edge(g, g.load), "congestion", by="combining")
    return [routing(congestion=congestion)]


def _into_the_roots(g: Sizes, batches: Number, load: Number) -> list[PlanPart]:
    return [injection(batches=batches), hash_functions(g, 1), combining(load=load)]


@step(
    "aggregation",
    "aggregation",
    limit=lambda g: 32 * g.load + (g.members + g.targets) / g.log_n + 141 * g.t,
)
def aggregation(g: Sizes) -> list[PlanPart]:
    """An aggregation injects λ inputs a round, draws a hash function, combines and delivers, with three
    barriers."""
    inwards = _into_the_roots(g, g.members / g.log_n, g.load)
    return [*inwards, delivery(targets=g.targets), barrier().times(3)]


@step("tree-setup", "tree set-up", limit=lambda g: 32 * g.load + g.members / g.log_n + 138 * g.t)
def tree_setup(g: Sizes) -> list[PlanPart]:
    """A set-up injects λ memberships a round, draws a hash function and combines, with two barriers."""
    g.at_most(limits.trees_on_a_node(g, g.load), "congestion", by="tree-setup")
    return [*_into_the_roots(g, g.members / g.log_n, g.load), barrier().times(2)]


@step("multicast", "multicast", limit=lambda g: 16 * g.congestion + g.targets / g.log_n + 22 * g.t)
def multicast(g: Sizes) -> list[PlanPart]:
    """A multicast is a round to the roots, a routing along the trees, a barrier and a delivery."""
    return [direct(1), routing(congestion=g.congestion), barrier(), delivery(targets=g.targets)]


@step("multi-aggregation", "multi-aggregation", limit=lambda g: 49 * g.congestion + 163 * g.t)
def multi_aggregation(g: Sizes) -> list[PlanPart]:
    """A multi-aggregation is a round to the roots and a routing along the trees. Each column then injects its
    at most C leaves, one a round, and the rest is an aggregation. It has four barriers in all."""
    inwards = _into_the_roots(g, g.congestion, g.congestion)
    return [direct(1), *inwards, routing(congestion=g.congestion), delivery(targets=1), barrier().times(4)]


@step("routing-to-node-0", "combining")
def routing_to_node_0(g: Sizes) -> list[PlanPart]:
    """Each item of a gather is a group of its own."""
    return [direct(g.d + g.at_most(g.items, "delays", by="delay-sequence"))]


@step("gather", "gather-and-broadcast", limit=lambda g: 2 * g.items + 5 * g.log_n)
def gather(g: Sizes) -> list[PlanPart]:
    """A gather is a round into the butterfly, a routing to node 0, a barrier and a broadcast."""
    return [direct(1), routing_to_node_0(items=g.items), barrier(), broadcast(items=g.items)]
