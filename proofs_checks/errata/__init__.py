"""Where the paper's text fails if followed to the letter. Comments in `reference` use these numbers."""

from proofs_checks.claim import Claim
from proofs_checks.errata import algorithms, primitives, statements
from proofs_checks.errata.harness import erratum

# Section, literal reading, repair, the repaired code, demonstration.
# fmt: off
_NUMBERED = [
    ("4", "A node with no edge left is inactive.",
     "It is active if it has no level yet.", "is_active", algorithms.stranded_node),
    ("4", "Each phase divides by the number of nodes that have edges left.",
     "Compare without dividing, and stop when all have levels.", "orient", algorithms.average_of_nothing),
    ("4.2", "An inactive node knows which out-neighbours are inactive.",
     "It joins the groups of all of them.", "help_low_degree_nodes", algorithms.stale_knowledge),
    ("4.2", "The second identification sketches all of a node's edges.",
     "Leave out the red edges already found.", "identify", algorithms.known_edges_stay),
    ("5.1", "Any node that first hears an id takes a distance.",
     "The source starts visited; an empty frontier ends the search.", "breadth_first_search",
     algorithms.source_is_revisited),
    ("5.4", "The colouring goes on while the phase number exceeds 1.",
     "It goes on until the last phase.", "color_by_levels", algorithms.coloring_stops_early),
    ("5.4", "A palette has 2(1+ε)â colours.",
     "Round up, and keep at least one.", "Parameters.palette_size", algorithms.empty_palette),
    ("3", "Searching the weights finds the lightest edge.",
     "Search (weight, smaller id, larger id).", "edge_key", algorithms.weight_is_no_edge),
    ("3", "Every component's search ends at an outgoing edge.",
     "Test the whole range first, and stop when none has one.", "find_lightest_edge",
     algorithms.search_without_edges),
    ("3", "One end of every edge knows whether it is in the MST.",
     "The forest is the union of all marks.", "minimum_spanning_forest", algorithms.unmarked_is_unknown),
    ("3", "Limited independence suffices for the parity sketch.",
     "Use a pseudo-random or small-bias family.", "parity_hash", algorithms.independence_is_not_enough),
    ("3", "A component adds its nodes' parities as integers.",
     "Add them mod 2.", "range_parity", algorithms.sums_lack_parity),
    ("B.2", "A packet holds only its group and value.",
     "The group's number encodes its target.", "run_aggregation", primitives.packet_lacks_target),
    ("B.1, B.2", "Packets are combined with f.",
     "Apply f to each input, and combine with g.", "AggregateFunction", primitives.count_combined_with_f),
    ("B.4", "A multicast's end tokens go from level 0 to level d.",
     "They follow the packets, from d to 0.", "route", primitives.tokens_run_against_packets),
    ("B.2", "Every target receives a result.",
     "Nothing by the barrier means no value.", "aggregate", primitives.empty_group_hangs),
    ("5.3", "The matching ends by the MIS's test.",
     "End when no two unmatched nodes are adjacent.", "maximal_matching", algorithms.matching_never_stops),
    ("B.1", "All nodes hear the broadcast in one round.",
     "Each waits for the farthest.", "run_aggregate_and_broadcast", primitives.outsiders_hear_late),
    ("B.2, B.4", "Delivery takes ⌈ℓ̂/log n⌉ rounds.",
     "Raise log n and the window to at least 1.", "delivery_window", primitives.degenerate_windows),
]

CLAIMS = [
    *(erratum(f"erratum-{number}", *row) for number, row in enumerate(_NUMBERED, start=1)),
    erratum("chernoff", "2.1", "The Chernoff bound holds for variables in [0, b] if k ≥ ⌈δμ⌉.",
            "Ask for k ≥ ⌈δμ/b⌉ (tried on sums of up to 8 fair variables).", "no code",
            statements.chernoff_below_one, "lem:generalChernoffBound"),
    erratum("slip-nash-williams", "2.1", "The arboricity is the largest m/(n − 1) of a subgraph.",
            "Round up.", "arboricity", statements.nash_williams_ceiling),
    erratum("slip-halving", "4.1", "In the peeling lemma's sum, each term is at most half the one before.",
            "This needs j < p, which is all the proof uses (tried for p ≤ 12, s ≤ 8).", "no code",
            statements.halving_needs_room),
    erratum("slip-star", "5", "On a star, no node injects more than two packets.",
            "None injects more than 2(4a − 1).", "broadcast_trees", statements.star_centre_injects_six),
    erratum("slip-k-machine", "A", "A round-by-round simulation on k machines takes Õ(nT/k²) rounds.",
            "It takes Õ(T + nT/k²).", "KMachine", statements.every_round_costs_one),
    Claim("delay-sequence-count", "B.2",
          "There are at most n·d^D·C^s·C(D+s, s)·C(s+K, s+1) sequences of s delays.",
          "next_column", "exhaustive", statements.delay_sequences_are_few, "rr_le2"),
]
# fmt: on
