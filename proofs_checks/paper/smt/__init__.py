"""The claims that a solver decides. It sees single rules of the reference, and never a coroutine."""

from proofs_checks.paper.claim import Claim
from proofs_checks.paper.smt import boruvka, communication, peeling_bounded, peeling_inductive, phases
from proofs_checks.paper.smt.obligation import Proof

ANY_SKETCH = "any number of edges and trials, by steps whose induction is argued by hand"
M_AND_Q = "every incidence and colouring of up to {} edges and {} trials"

_BY_HAND = "with the protocol around it written by hand, and not the coroutine"
_RULE = f"the solver sees the rule, {_BY_HAND}"
_CELLS = f"one bit stands for an id; the solver sees the rule for one trial, {_BY_HAND} or the loop of peel"
_MODEL = "the solver sees a model written by hand, and neither a rule nor the coroutine"
_REPLAYED = "the real peel is replayed on 7 sketches"

# id, statement, code, the proof for all sizes, and the check of whole sketches
_PEELING = [
    (
        "peeling-lone-edge",
        "A trial with x = x′ + 1 yields a red edge.",
        "peeling.lone_red_edge",
        Proof(f"{ANY_SKETCH}; {_CELLS}", peeling_inductive.lone_edge_is_red),
        Proof(
            "one trial of up to {} edges; " + _CELLS,
            peeling_bounded.lone_edge_is_red,
            {"quick": (6,), "deep": (16,)},
        ),
    ),
    (
        "peeling-step",
        "Taking a found edge out leaves the sketch of the other edges.",
        "peeling.without_edge",
        Proof(f"{ANY_SKETCH}; {_CELLS}", peeling_inductive.step_keeps_sketch),
        Proof(
            f"{M_AND_Q}, two of which stand for all by symmetry; {_CELLS}",
            peeling_bounded.step_keeps_sketch,
            {"quick": (4, 4), "deep": (6, 8)},
        ),
    ),
    (
        "peeling-stops",
        "No trial yields an edge exactly when none holds just one of the red edges left.",
        "peeling.lone_red_edge",
        Proof(
            f"{ANY_SKETCH}; {_CELLS}; {_REPLAYED}",
            peeling_inductive.stuck_on_stopping_set,
            replay=peeling_bounded.replay_peeling,
        ),
        Proof(
            f"{M_AND_Q}; {_CELLS}", peeling_bounded.stuck_on_stopping_set, {"quick": (4, 4), "deep": (8, 12)}
        ),
    ),
    (
        "peeling-few-trials",
        "j stuck edges touch at most ⌊sj/2⌋ trials.",
        "peeling.peel",
        Proof(
            f"{ANY_SKETCH}, with each edge in at most s trials; {_CELLS}",
            peeling_inductive.stuck_edges_touch_few_trials,
        ),
        Proof(
            f"{M_AND_Q}, as a fact on one trial and a double count that are joined by hand; "
            f"{_MODEL}; {_REPLAYED}",
            peeling_bounded.stuck_edges_touch_few_trials,
            {"quick": (8, 16), "deep": (32, 128)},
            peeling_bounded.replay_peeling,
        ),
    ),
    (
        "peeling-order",
        "No step peels an edge of a stopping set, so the order does not change what stays stuck.",
        "peeling.peel",
        Proof(
            f"{ANY_SKETCH}; {_MODEL}; {_REPLAYED}",
            peeling_inductive.order_does_not_matter,
            replay=peeling_bounded.replay_peeling,
        ),
        Proof(
            f"one step, on {M_AND_Q}; {_MODEL}; {_REPLAYED}",
            peeling_bounded.order_does_not_matter,
            {"quick": (5, 6), "deep": (16, 32)},
            peeling_bounded.replay_peeling,
        ),
    ),
]

# id, section, statement, code, proof
_OTHERS = [
    (
        "butterfly-paths",
        "B.1",
        "From each column of level 0, one path leads to each column of level d, and next_column follows it.",
        "butterfly.next_column",
        Proof(
            "every dimension up to {}, one level at a time; " + _RULE,
            communication.paths_are_unique_and_arrive,
            {"quick": (16,), "deep": (64,)},
        ),
    ),
    (
        "distributive-functions",
        "2.1",
        "The shipped aggregate functions combine associatively and commutatively, and so are distributive.",
        "aggregates",
        Proof(
            "any three values of up to {} places, where one bit stands for a place of XOR and OR; "
            "the solver sees each function's rule for combining, and not the coroutine that applies it",
            communication.aggregates_are_distributive,
            {"quick": (2,), "deep": (3,)},
        ),
    ),
    (
        "parity-sketch",
        "3",
        "A component's parity is the sum of the sketches of its outgoing edges in range, and of no others.",
        "find_min.range_parity",
        Proof(
            "nodes of up to {} edges, added one at a time, with any component, range and one-bit sketches, "
            "given that both ends give an edge one key and one sketch; " + _RULE,
            boruvka.sketch_cancels_inner_edges,
            {"quick": (3,), "deep": (4,)},
        ),
    ),
    (
        "half-leave",
        "4",
        "More than half of the remaining nodes are active in each phase.",
        "orientation.is_active",
        Proof(
            "any degrees of any number of nodes, given their true sum and count, "
            f"by steps whose induction is argued by hand; {_RULE}",
            phases.half_leave,
        ),
    ),
    (
        "palette",
        "5.4",
        "A drawing node has more colours left than neighbours that draw.",
        "Parameters.palette_size",
        Proof(
            "any â and any ε > 0, given that only neighbours on the same or a higher level take colours, "
            f"at most â of each; {_MODEL}; the real palette_size is replayed on 16 cases",
            phases.palette_never_empties,
            replay=phases.replay_palettes,
        ),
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
