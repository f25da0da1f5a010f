"""The paper's bounds on time, load and congestion, each held to a stated constant on real runs."""

from functools import partial

from proofs_checks.claim import Claim
from proofs_checks.statistical import peeling
from proofs_checks.statistical.campaign import measure

TURNED_DOWN = "outside the lemma's premises: the first step is turned down to s = q = 1, so that it fails"
_PACKED = "all runs but one pack the trials into one message, which the paper does not"

# The probe's name for a quantity: the code it is about, and the bound it is held to.
_QUANTITIES = {
    "AggregatedAndBroadcast": ("aggregate_and_broadcast", "rounds ≤ 16λ"),
    "Aggregated": ("aggregate", "rounds ≤ 16(L/n + (ℓ₁ + ℓ̂₂)/λ + λ)"),
    "TreesBuilt": ("set_up_trees", "rounds ≤ 16(L/n + ℓ/λ + λ) and congestion ≤ 4(L/n + λ)"),
    "Multicast": ("multicast", "rounds ≤ 16(C + ℓ̂/λ), with L/n + λ in place of the trees' real C"),
    "MultiAggregated": (
        "multi_aggregate",
        "rounds ≤ 16(L/n + λ), where L counts the senders' groups; the trees' real C is not used",
    ),
    "search": (
        "find_lightest_edge",
        f"aggregations ≤ ⌈log₂ Wn²⌉ + 1, times the trials if unpacked; multicasts are not counted; {_PACKED}",
    ),
    "mst": ("minimum_spanning_forest", f"rounds ≤ 128(λ+1)²(λ+30), times the trials if unpacked; {_PACKED}"),
    "levels": ("orient", "phases ≤ ⌊log₂(n+1)⌋, with outdegrees ≤ 4a − 1 checked"),
    "phase": ("orient", "rounds of a phase ≤ 400(a+λ), with directions and capacity checked"),
    "first step": ("find_red_neighbors", "red edges left at a node ≤ λ"),
    "second step": ("help_low_degree_nodes", f"no red edge left, {TURNED_DOWN}"),
    "stage 1": ("orient", "rounds ≤ 16(a+λ)"),
    "U_high": ("find_red_neighbors", f"size ≤ 2(a+λ), {TURNED_DOWN}"),
    "U_low": ("find_red_neighbors", f"sum ≤ 2(an/λ + n), {TURNED_DOWN}"),
    "stage 2": ("find_red_neighbors", "rounds ≤ 378(a+λ)"),
    "stage 3": ("find_active_neighbors", "rounds ≤ 4a"),
    "capacity": ("orient", "messages of a node in a round ≤ 8λ"),
    "orientation": ("orient", "rounds ≤ 400(a+λ)λ"),
    "broadcast trees": ("broadcast_trees", "rounds after the orientation ≤ 16(a+λ) and congestion ≤ 8(a+λ)"),
    "bfs": ("breadth_first_search", "rounds ≤ 400(a+λ)λ + 48(a+D+λ)λ"),
    "mis": ("maximal_independent_set", "rounds ≤ 400(a+λ)λ + 48(a+λ)(λ+30)"),
    "matching": ("maximal_matching", "rounds ≤ 400(a+λ)λ + 48(a+λ)(λ+30)"),
    "coloring": ("color_by_levels", "rounds ≤ 400(a+λ)λ + 48(a+λ)(λ^1.5+30)"),
    "@injected": ("transfer.inject", "rounds ≤ ⌈ℓ₁/λ⌉ and load ≤ 8λ"),
    "random rank": (
        "routing.route",
        "rounds ≤ 2(C + d + λ), with the C that occurred, only on the butterfly and at K = 8·4^λ",
    ),
    "combining": ("routing.combine_packets", "rounds ≤ 4(L/n + λ)"),
    "@delivered": ("transfer.deliver", "rounds ≤ ⌈ℓ̂₂/λ⌉ and load ≤ 8λ"),
}


def _bound(id: str, section: str, label: str | None, quantity: str, statement: str) -> Claim:
    code, bound = _QUANTITIES[quantity]
    check = partial(measure, quantity, bound)
    return Claim(id, section, statement, code, "statistical", check, label, paper=True)


_AGGREGATION = "Aggregation needs O(L/n + (ℓ₁ + ℓ̂₂)/log n + log n) rounds."
_TREES = "Trees need O(L/n + ℓ/log n + log n) rounds and have congestion O(L/n + log n)."
_MULTICAST = "A multicast needs O(C + ℓ̂/log n + log n) rounds."
_MULTI = "A multi-aggregation needs O(C + log n) rounds."

# fmt: off
CLAIMS = [
    _bound("aggregate-and-broadcast", "2.2", "thm:aggregateAndBroadcast", "AggregatedAndBroadcast",
           "All nodes learn one aggregate in O(log n) rounds."),
    _bound("aggregation", "2.2", "thm:aggregationProblem", "Aggregated", _AGGREGATION),
    _bound("tree-setup", "2.2", "thm:treesetup", "TreesBuilt", _TREES),
    _bound("multicast", "2.2", "thm:multicastProblem", "Multicast", _MULTICAST),
    _bound("multi-aggregation", "2.2", "thm:multiaggregationProblem", "MultiAggregated", _MULTI),
    _bound("find-min", "3", "lemma:Sketch", "search",
           "FindMin needs O(log W log n) multicasts and aggregations."),
    _bound("mst", "3", None, "mst", "The MST needs O(log⁴ n) rounds."),
    _bound("orientation-phases", "4", "lem:orientationHighLevel", "levels",
           "O(log n) phases give an O(a)-orientation."),
    Claim("peeling-failure-bound", "4.1",
          "k or more red edges stay unknown with probability ≤ 2(2sk/q)^((s−2)k/2), if q ≥ 4esp and s ≥ 4.",
          "peeling.peel", "exact", peeling.lemma_bounds_exact_failure, "lem:collision", paper=True),
    Claim("peeling-failure-rate", "4.1", "The real peeling fails about as often as the exact figure says.",
          "peeling.peel", "statistical", peeling.real_rate_is_exact_rate),
    _bound("orientation-phase", "4.3", "lem:orientationPhase", "phase",
           "A phase directs its active nodes' edges in O(a + log n) rounds, within capacity."),
    _bound("first-step", "4.3", "lem:step1fail", "first step",
           "The first step leaves a node at most log n unknown red edges."),
    _bound("second-step", "4.3", "lem:step2", "second step", "The second step leaves none."),
    _bound("stage-1", "4.3", "lem:stage1", "stage 1", "Finding active nodes needs O(a + log n) rounds."),
    _bound("u-high", "4.3", "lem:highdeg", "U_high", "U_high has O(a + log n) nodes."),
    _bound("u-low", "4.3", "lem:lowdeg", "U_low", "U_low has O(an/log n + n) edges to inactive nodes."),
    _bound("stage-2", "4.3", "lem:stage2", "stage 2", "Finding red edges needs O(a + log n) rounds."),
    _bound("stage-3", "4.3", "lem:stage3", "stage 3", "Finding active neighbours needs O(a + log n) rounds."),
    _bound("orientation-capacity", "4.3", None, "capacity", "The orientation keeps within the capacity."),
    _bound("orientation", "4.3", "thm:orientation", "orientation",
           "An O(a)-orientation needs O((a + log n) log n) rounds."),
    _bound("broadcast-trees", "5", "lem:broadcasttrees", "broadcast trees",
           "Broadcast trees need O(a + log n) rounds, and have that congestion."),
    _bound("neighbor-aggregation", "5", "cor:broadmultiaggregation", "MultiAggregated",
           "A set S reaches its neighbours in O(Σ d(u)/n + log n) rounds, summed over S."),
    _bound("bfs", "5.1", "thm:sssp", "bfs", "A BFS tree needs O((a + D + log n) log n) rounds."),
    _bound("mis", "5.2", None, "mis", "An MIS needs O((a + log n) log n) rounds."),
    _bound("matching", "5.3", None, "matching", "A maximal matching needs O((a + log n) log n) rounds."),
    _bound("coloring", "5.4", "thm:coloringAlgorithm", "coloring",
           "An O(a)-colouring needs O((a + log n) log^1.5 n) rounds."),
    _bound("preprocessing", "B.2", "lem:preprocessing", "@injected",
           "Injection needs O(ℓ₁/log n) rounds, within capacity."),
    _bound("random-rank", "B.2", "thm:combining1", "random rank",
           "Random-rank routing with combining needs O(C + D log d + log n) rounds."),
    _bound("combining", "B.2", None, "combining", "Combining needs O(L/n + log n) rounds."),
    _bound("postprocessing", "B.2", "lem:postprocessing", "@delivered",
           "Delivery needs O(ℓ̂₂/log n) rounds, within capacity."),
    _bound("aggregation-restated", "B.2", None, "Aggregated", _AGGREGATION),
    _bound("tree-setup-restated", "B.3", None, "TreesBuilt", _TREES),
    _bound("multicast-restated", "B.4", None, "Multicast", _MULTICAST),
    _bound("multi-aggregation-restated", "B.5", "thm:multiAggregation", "MultiAggregated", _MULTI),
]
# fmt: on
