"""The claims that a solver decides."""

from proofs_checks.claim import Claim
from proofs_checks.smt import boruvka, communication, peeling_bounded, peeling_inductive, phases
from proofs_checks.smt.obligation import Proof

ANY_SKETCH = "any number of edges and trials, by inductive steps"
M_AND_Q = "every incidence and colouring of up to {} edges and {} trials"

# id, statement, code, the proof for all sizes, and the check of whole sketches
_PEELING = [
    (
        "peeling-lone-edge",
        "A trial with x = x′ + 1 yields a red edge.",
        "peeling.lone_red_edge",
        Proof(ANY_SKETCH, peeling_inductive.lone_edge_is_red),
        Proof(
            "one trial of up to {} edges", peeling_bounded.lone_edge_is_red, {"quick": (6,), "deep": (16,)}
        ),
    ),
    (
        "peeling-step",
        "Taking a found edge out leaves the sketch of the other edges.",
        "peeling.without_edge",
        Proof(ANY_SKETCH, peeling_inductive.step_keeps_sketch),
        Proof(M_AND_Q, peeling_bounded.step_keeps_sketch, {"quick": (4, 4), "deep": (6, 8)}),
    ),
    (
        "peeling-stops",
        "Peeling stops exactly when no trial holds just one of the red edges left.",
        "peeling.peel",
        Proof(ANY_SKETCH, peeling_inductive.stuck_on_stopping_set, replay=peeling_bounded.replay_peeling),
        Proof(M_AND_Q, peeling_bounded.stuck_on_stopping_set, {"quick": (4, 4), "deep": (8, 12)}),
    ),
    (
        "peeling-few-trials",
        "j stuck edges touch at most ⌊sj/2⌋ trials.",
        "peeling.peel",
        Proof(ANY_SKETCH, peeling_inductive.stuck_edges_touch_few_trials),
        Proof(
            M_AND_Q,
            peeling_bounded.stuck_edges_touch_few_trials,
            {"quick": (8, 16), "deep": (32, 128)},
            peeling_bounded.replay_peeling,
        ),
    ),
    (
        "peeling-order",
        "The order of peeling does not change what stays stuck.",
        "peeling.peel",
        Proof(ANY_SKETCH, peeling_inductive.order_does_not_matter, replay=peeling_bounded.replay_peeling),
        Proof(
            M_AND_Q,
            peeling_bounded.order_does_not_matter,
            {"quick": (5, 6), "deep": (16, 32)},
            peeling_bounded.replay_peeling,
        ),
    ),
]

ANY_PHASE = "one phase on any graph with any coins, given that the primitives deliver"

# id, section, statement, code, proof
_OTHERS = [
    (
        "butterfly-paths",
        "B.1",
        "From each column of level 0, one path leads to each column of level d, and packets take it.",
        "butterfly.next_column",
        Proof(
            "every dimension up to {}",
            communication.paths_are_unique_and_arrive,
            {"quick": (16,), "deep": (64,)},
        ),
    ),
    (
        "distributive-functions",
        "2.1",
        "The shipped aggregate functions are distributive.",
        "aggregates",
        Proof(
            "multisets of any size, of values with up to two places",
            communication.aggregates_are_distributive,
        ),
    ),
    (
        "parity-sketch",
        "3",
        "A component's parity is the sum of the sketches of its outgoing edges in range, and of no others.",
        "find_min.range_parity",
        Proof("any graph, component, range and hash values", boruvka.sketch_cancels_inner_edges),
    ),
    (
        "edge-keys",
        "3",
        "Both ends give an edge one key, and keys order edges by (weight, smaller id, larger id).",
        "find_min.edge_key",
        Proof("any weights, n from 3 to {}", boruvka.keys_order_edges, {"quick": (6,), "deep": (64,)}),
    ),
    (
        "heads-and-tails",
        "3",
        "Merging makes no cycle, and a component's lightest outgoing edge is in the minimum forest.",
        "mst.merges",
        Proof(ANY_PHASE, boruvka.merging_is_safe, replay=boruvka.replay_forests),
    ),
    (
        "half-leave",
        "4",
        "More than half of the remaining nodes are active in each phase.",
        "orientation.is_active",
        Proof("any degrees of any number of nodes", phases.half_leave),
    ),
    (
        "outdegree",
        "4",
        "An active node has at most 4a − 1 edges left, and each gets one direction.",
        "orientation.is_active, points_to",
        Proof("any graph and any a ≥ 1", phases.outdegree_is_bounded),
    ),
    (
        "mis-safety",
        "5.2",
        "After each phase, no member has a neighbour that is a member or undecided.",
        "mis.mis_joins",
        Proof(ANY_PHASE, phases.mis_stays_independent),
    ),
    (
        "matching-safety",
        "5.3",
        "A node's new partner has that node as its own partner.",
        "matching.matching_partner",
        Proof(ANY_PHASE, phases.matching_stays_mutual),
    ),
    (
        "coloring-safety",
        "5.4",
        "Two neighbours never keep the same colour.",
        "coloring.keeps_color, narrow_palette",
        Proof(ANY_PHASE, phases.coloring_stays_proper),
    ),
    (
        "palette",
        "5.4",
        "A drawing node has more colours left than neighbours that draw.",
        "Parameters.palette_size",
        Proof("any â and any ε > 0", phases.palette_never_empties, replay=phases.replay_palettes),
    ),
]

CLAIMS = [
    *(
        Claim(id + suffix, "4.1", statement, code, "SMT", proof)
        for id, statement, code, general, bounded in _PEELING
        for suffix, proof in (("", general), ("-whole", bounded))
    ),
    *(Claim(id, section, statement, code, "SMT", proof) for id, section, statement, code, proof in _OTHERS),
]
