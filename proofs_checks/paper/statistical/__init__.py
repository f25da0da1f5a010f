"""The paper's bounds on time, load and luck. Real runs must keep to each, and most are derived."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from proofs_checks.paper.analysis import algorithms, chances, delays, primitives
from proofs_checks.paper.analysis import peeling as identification
from proofs_checks.paper.analysis.derivation import ASSUMED, Derivation, Derived
from proofs_checks.paper.analysis.steps import Step
from proofs_checks.paper.analysis.sums import sum_of_parts
from proofs_checks.paper.claim import Claim, Depth, Outcome
from proofs_checks.paper.errata.statements import delay_sequences_are_few
from proofs_checks.paper.exhaustive.routing import delays_have_sequences
from proofs_checks.paper.statistical import draws, gauges, peeling, samples
from proofs_checks.paper.statistical.modelling import tested
from proofs_checks.paper.statistical.readings import Evidence, judged


@dataclass(frozen=True)
class Measured:
    """A claim's check on the readings that bear on `entry`, or test a modelling step among its `premises`.

    `bound` and `missing` go into the scope.
    """

    entry: str
    sample: str
    bound: str = ""
    missing: str = ""
    premises: Sequence[str] = ()

    def __call__(self, depth: Depth) -> Outcome:
        def evidence() -> Iterator[Evidence]:
            yield from (run.evidence() for run in samples.runs(self.sample, depth))
            yield Evidence("the default parameters, for n up to 2⁶⁴", 0, 0, list(gauges.larger_networks()))
            if "assumed:randomness" in self.premises:
                yield from draws.evidence()

        steps = [tested(id) for id in self.premises if id.startswith(ASSUMED)]
        outcome = judged(self.entry, evidence(), {quantity for step in steps for quantity in step.readings})
        return replace(outcome, scope="; ".join(filter(None, (self.bound, outcome.scope, self.missing))))


def _derived(
    id: str,
    section: str,
    label: str | None,
    code: str,
    statement: str,
    derivation: Derivation,
    runs: str | Callable[[Depth], Outcome],
    paper: bool = True,
) -> Claim:
    """`runs` names a sample, or is a check of its own."""
    if isinstance(runs, str):
        runs = Measured(id.removesuffix("-restated"), runs)
    batch = None
    if isinstance(runs, Measured):
        runs, batch = replace(runs, premises=derivation.premises), runs.sample
    check = Derived(derivation, runs)
    return Claim(id, section, statement, code, "derivation", check, label, paper, derivation.premises, batch)


def _measured(
    id: str, section: str, code: str, statement: str, sample: str, bound: str, *premises: str
) -> Claim:
    check = Measured(id, sample, bound, premises=premises)
    return Claim(id, section, statement, code, "statistical", check, premises=premises, batch=sample)


def _likely(step: Step, *cited: str) -> Derivation:
    """The sum of parts that hold with high probability."""
    return sum_of_parts(step).citing(*cited, "assumed:few-events")


_FEW_GROUPS, _SENDERS = "assumed:few-groups", "assumed:senders"

# The appendix restates four theorems, and proves them there. Both entries have that derivation.
_AGGREGATION = ("aggregate", "Aggregation needs O(L/n + (ℓ₁ + ℓ̂₂)/log n + log n) rounds.",
                _likely(primitives.aggregation), "aggregation")  # fmt: skip
_TREES = ("set_up_trees", "Trees need O(L/n + ℓ/log n + log n) rounds and have congestion O(L/n + log n).",
          _likely(primitives.tree_setup, _FEW_GROUPS) + chances.tree_congestion(), "tree-setup")  # fmt: skip
_MULTICAST = ("multicast", "A multicast needs O(C + ℓ̂/log n + log n) rounds.",
              _likely(primitives.multicast, _FEW_GROUPS), "multicast")  # fmt: skip
_MULTI = ("multi_aggregate", "A multi-aggregation needs O(C + log n) rounds.",
          _likely(primitives.multi_aggregation, _FEW_GROUPS), "multi-aggregation")  # fmt: skip

# fmt: off
CLAIMS = [
    _derived("aggregate-and-broadcast", "2.2", "thm:aggregateAndBroadcast", "aggregate_and_broadcast",
             "Aggregate-and-Broadcast needs O(log n) rounds.",
             sum_of_parts(primitives.barrier), "barrier"),
    _derived("aggregation", "2.2", "thm:aggregationProblem", *_AGGREGATION),
    _derived("tree-setup", "2.2", "thm:treesetup", *_TREES),
    _derived("multicast", "2.2", "thm:multicastProblem", *_MULTICAST),
    _derived("multi-aggregation", "2.2", "thm:multiaggregationProblem", *_MULTI),
    _measured("broadcast", "2.2", "broadcast", "Node 0 broadcasts k items in O(k + log n) rounds.",
              "broadcast", "exactly k + d rounds"),
    _measured("hash-broadcast", "2.2", "SharedRandomness",
              "The k coefficients of polynomial hash functions reach all nodes in O(k/log n + log n) rounds.",
              "orientation", "exactly ⌈k/λ⌉ − 1 + d rounds"),
    _derived("find-min", "3", "lemma:Sketch", "find_lightest_edge",
             "FindMin needs the rounds of O(log Wn · log n) multicasts and aggregations.",
             _likely(algorithms.find_min, _FEW_GROUPS), "mst"),
    _derived("mst", "3", None, "minimum_spanning_forest", "The MST needs O(log⁴ n) rounds.",
             _likely(algorithms.mst) + chances.mst_phases(), "mst"),
    _derived("orientation-phases", "4", "lem:orientationHighLevel", "orient",
             "O(log n) phases give an O(a)-orientation.", chances.levels(), "orientation"),
    _derived("peeling-failure-bound", "4.1", "lem:collision", "peeling.peel",
             "k or more red edges stay unknown with probability ≤ 2(2sk/q)^((s−2)k/2), "
             "if q ≥ 4esp and s ≥ 4.",
             identification.lemma(), peeling.lemma_bounds_exact_failure),
    Claim("peeling-failure-rate", "4.1", "The real peeling fails about as often as the exact figure says.",
          "peeling.peel", "statistical", peeling.real_rate_is_exact_rate),
    _derived("gather", "4.2", None, "gather_and_broadcast",
             "Gathering and broadcasting k items needs O(k + log n) rounds.",
             sum_of_parts(primitives.gather), "gather", paper=False),
    _derived("orientation-phase", "4.3", "lem:orientationPhase", "orient",
             "A phase directs its active nodes' edges in O(a + log n) rounds, of O(log n) messages a node.",
             _likely(algorithms.orientation_phase, "outdegree", "second-step", "orientation-capacity"),
             "orientation"),
    _derived("first-step", "4.3", "lem:step1fail", "find_red_neighbors",
             "The first step leaves a node at most log n unknown red edges.",
             identification.first_step(), "orientation"),
    _derived("second-step", "4.3", "lem:step2", "help_low_degree_nodes", "The second step leaves none.",
             identification.second_step(), "orientation"),
    _derived("stage-1", "4.3", "lem:stage1", "orient", "Finding active nodes needs O(a + log n) rounds.",
             _likely(algorithms.stage_1, _FEW_GROUPS), "orientation"),
    _derived("unsuccessful", "4.3", None, "find_red_neighbors",
             "The first step leaves a given node unsuccessful with probability at most 1/log n.",
             identification.unsuccessful(), "orientation", paper=False),
    _derived("u-high", "4.3", "lem:highdeg", "find_red_neighbors", "U_high has O(a + log n) nodes.",
             chances.high_nodes(), "orientation"),
    _derived("u-low", "4.3", "lem:lowdeg", "find_red_neighbors",
             "U_low has O(an/log n + n) edges to inactive nodes.", chances.low_edges(), "orientation"),
    _derived("stage-2", "4.3", "lem:stage2", "find_red_neighbors",
             "Finding red edges needs O(a + log n) rounds.", _likely(algorithms.stage_2), "orientation"),
    _derived("stage-3", "4.3", "lem:stage3", "find_active_neighbors",
             "Finding active neighbours needs O(a + log n) rounds.",
             sum_of_parts(algorithms.stage_3), "orientation"),
    _derived("orientation-capacity", "4.3", None, "orient",
             "In a round of the orientation, every node sends and gets O(log n) messages.",
             chances.orientation_load(), "orientation"),
    _derived("orientation", "4.3", "thm:orientation", "orient",
             "An O(a)-orientation needs O((a + log n) log n) rounds.",
             _likely(algorithms.orientation), "orientation"),
    _derived("broadcast-trees", "5", "lem:broadcasttrees", "broadcast_trees",
             "Broadcast trees need O(a + log n) rounds, and have that congestion.",
             _likely(algorithms.broadcast_trees) + chances.broadcast_tree_congestion(), "broadcast-trees"),
    _derived("neighbor-aggregation", "5", "cor:broadmultiaggregation", "multi_aggregate",
             "A set S reaches its neighbours in O(Σ d(u)/n + log n) rounds, summed over S.",
             _likely(algorithms.neighbor_aggregation), "neighbor-aggregation"),
    _derived("bfs", "5.1", "thm:sssp", "breadth_first_search",
             "A BFS tree needs O((a + D + log n) log n) rounds.",
             _likely(algorithms.bfs, "bfs-safety", _SENDERS), "bfs"),
    _derived("mis", "5.2", None, "maximal_independent_set", "An MIS needs O((a + log n) log n) rounds.",
             _likely(algorithms.mis, _SENDERS) + chances.mis_phases(), "mis"),
    _derived("matching", "5.3", None, "maximal_matching",
             "A maximal matching needs O((a + log n) log n) rounds.",
             _likely(algorithms.matching, _SENDERS) + chances.matching_phases(), "matching"),
    Claim("coloring", "5.4", "An O(a)-colouring needs O((a + log n) log^1.5 n) rounds.", "color_by_levels",
          "statistical",
          Measured("coloring", "coloring",
                   "the sum of its parts, with at most 3√λ repetitions a level on average",
                   "a derivation lacks the constant of the O(√log n) repetitions that the paper cites"),
          "thm:coloringAlgorithm", True,
          ("orientation", "tree-setup", "multicast", "aggregation", "aggregate-and-broadcast",
           "coloring-safety")),
    _derived("preprocessing", "B.2", "lem:preprocessing", "transfer.inject",
             "Injection needs O(ℓ₁/log n) rounds, of O(log n) messages a node.",
             sum_of_parts(primitives.injection) + chances.injection_load(), "aggregation"),
    _derived("random-rank", "B.2", "thm:combining1", "routing.route",
             "Random-rank routing with combining needs O(C + D log d + log n) rounds.",
             delays.random_rank(), Measured("routing", "aggregation")),
    _derived("delay-sequence", "B.2", "rr_le1", "routing.route",
             "A routing run of D + s rounds contains an active delay sequence of s delays.",
             delays.sequence_exists(), delays_have_sequences),
    _derived("delay-sequence-count", "B.2", "rr_le2", "next_column",
             "There are at most n·d^D·C^s·C(D+s, s)·C(s+K, s+1) sequences of s delays.",
             delays.sequences_are_few(), delay_sequences_are_few),
    _derived("routing", "B.2, B.4", None, "routing.route",
             "On the butterfly, combining and spreading need O(C + log n) rounds.",
             delays.on_the_butterfly(), "multicast", paper=False),
    _derived("combining", "B.2", None, "routing.combine_packets", "Combining needs O(L/n + log n) rounds.",
             _likely(primitives.combining) + chances.edge_congestion(), "aggregation"),
    _derived("postprocessing", "B.2", "lem:postprocessing", "transfer.deliver",
             "Delivery needs O(ℓ̂₂/log n) rounds, of O(log n) messages a node.",
             sum_of_parts(primitives.delivery) + chances.delivery_load(), "aggregation"),
    _derived("aggregation-restated", "B.2", None, *_AGGREGATION),
    _derived("tree-setup-restated", "B.3", None, *_TREES),
    _derived("multicast-restated", "B.4", None, *_MULTICAST),
    _derived("multi-aggregation-restated", "B.5", "thm:multiAggregation", *_MULTI),
    _derived("luck-sketches", "3", None, "parity_hash",
             "With the default trials, a sketch all but never cancels.",
             identification.sketches(), "sketches", paper=False),
    _measured("luck-identification", "4.2", "identify",
              "Both identifications use the functions and trials that the bound on their bad luck counts on.",
              "orientation", "s independent functions into q trials, with the paper's s and q",
              "peeling-failure-bound", "assumed:randomness"),
    _measured("luck-overflow", "B.2", "transfer", "Loads stay where the bound on overflow puts them.",
              "aggregation", "no load that the bound makes rarer than 10⁻⁶, and a capacity of 8λ",
              "fact:chernoff", "fact:union-bound", "assumed:randomness"),
]
# fmt: on
