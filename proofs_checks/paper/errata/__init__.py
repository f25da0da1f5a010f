"""Faults of the paper's text, and choices that it leaves open. Both share one series of ids."""

from proofs_checks.paper.errata import algorithms, primitives, statements
from proofs_checks.paper.errata.harness import choice, erratum

# Id, section, what the text says, repair, the repaired code, demonstration.
# fmt: off
_FAULTS = [
    erratum("erratum-1", "4", "Every node is active in some phase, though one with no edge left is inactive.",
            "It is active if it has no level yet.", "is_active", algorithms.stranded_node),
    erratum("erratum-3", "4.2", "An inactive node knows which out-neighbours are inactive.",
            "It joins the groups of all of them.", "help_low_degree_nodes", algorithms.stale_knowledge),
    erratum("erratum-5", "5.1", "Any node that first hears an id takes a distance.",
            "The source starts visited.", "breadth_first_search", algorithms.source_is_revisited),
    erratum("erratum-6", "5.4", "The colouring goes on while the phase number exceeds 1.",
            "It goes on until the last phase.", "color_by_levels", algorithms.coloring_stops_early),
    erratum("erratum-11", "2.2",
            "Any Θ(log n)-wise independent family can replace the random hash functions, in the MST too.",
            "Give the parity sketch a pseudo-random or small-bias family.", "parity_hash",
            algorithms.independence_is_not_enough),
    erratum("erratum-14", "2.2, B.2", "The Aggregation Algorithm combines packets with f.",
            "Apply f to each input, and combine with g, as B.1 does.", "AggregateFunction",
            primitives.count_combined_with_f),
    erratum("erratum-15", "B.4", "A multicast's end tokens go from level 0 to level d.",
            "They follow the packets, from d to 0.", "route", primitives.tokens_run_against_packets),
    erratum("chernoff", "2.1", "The Chernoff bound holds for variables in [0, b] if k ≥ ⌈δμ⌉, for any b.",
            "Ask for k ≥ ⌈δμ/b⌉ (tried on sums of up to 8 fair variables).", "no code",
            statements.chernoff_below_one, "lem:generalChernoffBound", paper=True),
    erratum("gap-random-rank", "B.2", "The proof of the routing theorem gives its bound for every K ≥ 8C.",
            "Count the ranks more closely, so that 16C takes the place of K.", "make_packet",
            statements.proof_pays_for_every_rank),
    erratum("slip-nash-williams", "2.1", "The arboricity is the largest m/(n − 1) of a subgraph.",
            "Round up.", "arboricity", statements.nash_williams_ceiling),
    erratum("slip-sent-only", "A", "In the conversion theorem, Δ′ is the most that a node sends in a round.",
            "It is the most that a node sends or is sent.", "KMachine", statements.everyone_writes_to_one),
    erratum("slip-k-machine", "A", "Passing on all messages takes Õ(nT/k²) rounds, however large k is.",
            "It takes Õ(T + nT/k²), which is the same for k ≤ √n.", "KMachine",
            statements.every_round_costs_one),
]

# Id, section, what the reference does, its code, check.
_CHOICES = [
    choice("erratum-2", "4", "The orientation ends when all nodes have levels, and never divides by 0.",
           "orient", algorithms.average_of_nothing),
    choice("erratum-4", "4.2", "An identification leaves the red edges already found out of its sketch.",
           "identify", algorithms.known_edges_stay),
    choice("erratum-7", "5.4", "A palette has a whole number of colours, and at least one.",
           "Parameters.palette_size", algorithms.empty_palette),
    choice("erratum-8", "3", "Tied weights are ordered by the smaller id, and then by the larger.",
           "edge_key", algorithms.weight_is_no_edge),
    choice("erratum-9", "3", "The MST ends when no component has an outgoing edge, and so gives a forest.",
           "find_lightest_edge", algorithms.search_without_edges),
    choice("erratum-10", "3", "Exactly one end marks each edge of the forest, and no other edge is marked.",
           "minimum_spanning_forest", algorithms.unmarked_is_unknown),
    choice("erratum-12", "3", "A component adds its nodes' parities mod 2, so its inner edges cancel.",
           "has_outgoing_edge", algorithms.sums_lack_parity),
    choice("erratum-13", "B.2", "A group's number holds its target, and the result goes only there.",
           "run_aggregation", primitives.packet_lacks_target),
    choice("erratum-16", "B.2", "The target of an empty group ends the aggregation with no value.",
           "aggregate", primitives.empty_group_hangs),
    choice("erratum-17", "5.3", "The matching ends when no two unmatched nodes are adjacent.",
           "maximal_matching", algorithms.matching_never_stops),
    choice("erratum-18", "B.1", "Nodes in and outside the butterfly leave a broadcast in one round.",
           "run_aggregate_and_broadcast", primitives.outsiders_hear_late),
    choice("erratum-19", "B.2, B.4", "Delivery has at least one round, even if n = 1 or the load bound is 0.",
           "delivery_window", primitives.degenerate_windows),
    choice("slip-halving", "4.1", "Within the peeling lemma's sum, each term is at most half the one before.",
           "Parameters.first_step, second_step", statements.halving_needs_room),
    choice("slip-star", "5", "No node of a star injects more than two packets, or six below four leaves.",
           "broadcast_trees", statements.star_centre_injects_six),
]

# fmt: on

CLAIMS = [*_FAULTS, *_CHOICES]
