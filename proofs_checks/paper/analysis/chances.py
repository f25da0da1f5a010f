"""The uses of Chernoff's bound, and the numbers of phases. A `log_` variable is a logarithm to base 2."""

from collections.abc import Mapping, Sequence

import z3

from proofs_checks.paper.analysis import limits
from proofs_checks.paper.analysis.derivation import ASSUMED, Derivation, Inference
from proofs_checks.paper.analysis.facts import LOG_E
from proofs_checks.paper.analysis.steps import Number
from proofs_checks.paper.analysis.sums import Symbols, printed
from proofs_checks.paper.smt.obligation import Term

Premises = Mapping[str, Sequence[Term]]

n, columns, mean, log_places, log_one, log_any = z3.Reals("n columns mean log_places log_one log_any")
_COLUMNS = [columns >= 2, n >= columns]
_MOST_NODES_ARE_COLUMNS = n <= 2 * columns


def _concentrated(
    g: Symbols,
    name: str,
    limit: Number,
    words: str,
    assumed: Sequence[Term],
    premises: Premises,
    largest: Number = 1,
) -> Derivation:
    """A sum with the given `mean` exceeds `limit` in one of 2^`log_places` places with probability ≤ 2⁻ᵗ."""
    independent, id = z3.Bool("independent"), f"{ASSUMED}{name}"
    tail = 3 * largest * log_one <= -LOG_E[0] * (limit - mean)
    inference = Inference(
        name,
        [*g.ranges(), *_COLUMNS, mean >= 0],
        {
            **premises,
            "fact:chernoff": [z3.Implies(z3.And(independent, limit >= 2 * mean), tail)],
            "fact:union-bound": [log_any <= log_places + log_one],
            id: [independent, *assumed],
        },
        log_any <= -g.t,
        log_any <= -4 * g.t,
    )
    return Derivation("", [inference], {id: words}, ["assumed:randomness"])


def _concluding(text: str, limit: Number) -> Derivation:
    return Derivation(f"{text} ≤ {printed(limit)}", ())


def _on_the_butterfly(g: Symbols, name: str, limit: Number, share: int, words: str) -> Derivation:
    """There are at most (d + 1)·2ᵈ nodes and 2d·2ᵈ edges, and each is at most 4ᵈ."""
    facts = {"fact:logarithms": [_MOST_NODES_ARE_COLUMNS, log_places <= 2 * g.d]}
    return _concentrated(g, name, limit, words, [mean * share * columns <= g.load * n], facts)


def edge_congestion() -> Derivation:
    g = Symbols()
    words = "Groups cross a given edge independently, and each packet with probability 1/2ᵈ⁺¹."
    limit = limits.groups_on_an_edge(g, g.load)
    return _on_the_butterfly(g, "groups-on-an-edge", limit, 2, words) + _concluding("congestion", limit)


def tree_congestion() -> Derivation:
    g = Symbols()
    words = (
        "Trees meet a given butterfly node independently, and each membership's path with probability 1/2ᵈ. "
        "The leaves of single memberships are independent too."
    )
    limit = limits.trees_on_a_node(g, g.load)
    return _on_the_butterfly(g, "trees-on-a-node", limit, 1, words) + _concluding("congestion", limit)


def broadcast_tree_congestion() -> Derivation:
    g = Symbols()
    edges = g.at_most(g.a, by="fact:sparsity")
    congestion = g.at_most(limits.trees_on_a_node(g, 2 * edges), by="tree-setup")
    limit = 8 * g.a + 7 * g.t
    inference = Inference("congestion", g.ranges(), g.premises, congestion <= limit, congestion < limit)
    return Derivation("", [inference]) + _concluding("congestion", limit)


def _transfer(name: str, words: str) -> Derivation:
    g = Symbols()
    facts = {"fact:logarithms": [_MOST_NODES_ARE_COLUMNS, log_places <= g.log_n + 1]}  # sending and getting
    limit = limits.transferred(g)
    bounded = _concentrated(g, name, limit, words, [mean * columns <= n * g.log_n], facts)
    return bounded + _concluding("any node's messages in a given round", limit)


def injection_load() -> Derivation:
    return _transfer(
        "injected", "In a round, at most nλ packets each choose one of 2ᵈ columns independently."
    )


def delivery_load() -> Derivation:
    words = (
        "At most nℓ̂ letters, ℓ̂ for each node, lie in independent columns and choose their rounds "
        "independently. So a node expects to send at most nλ/2ᵈ in a round, and to get no more."
    )
    return _transfer("delivered", words)


def orientation_load() -> Derivation:
    g = Symbols()
    words = (
        "In a round, a node's edges in stage 3, the edges that meet at it, its letters to or from U_high, "
        "and the packets for its root are each a sum of independent indicators with a mean of at most 1, or "
        "2 for the last."
    )
    bound = z3.Real("mean_bound")
    facts = {"fact:logarithms": [log_places <= g.log_n]}
    thin = _concentrated(g, "thin-traffic", limits.scattered(g, bound), words, [mean <= bound], facts)

    load, own, meeting, at_root = z3.Reals("messages own meeting at_root")
    injected, delivered = (
        g.at_most(limits.transferred(g), by=id) for id in ("preprocessing", "postprocessing")
    )
    shown = [
        own <= limits.scattered(g, 1),
        meeting <= limits.scattered(g, 1),
        at_root <= limits.scattered(g, 2),
    ]
    kinds = [injected, delivered, own, at_root, 2 * g.d, 2 * g.log_n]
    id = f"{ASSUMED}traffic"
    g.premises[id] = [z3.Or(load <= own + 2 * meeting, *(load <= kind + g.d + 1 for kind in kinds))]
    traffic = (
        "In stage 3 a node handles one message for each of its own edges and two for each that meets at it. "
        "Any other round holds a barrier's d + 1 messages and one of these: an injection, a delivery, "
        "letters of U_high, packets for the roots, a packet and a token on each of d edges, or 2λ broadcast "
        "words."
    )
    limit = limits.load_of_the_orientation(g)
    total = Inference("all-traffic", [*g.ranges(), *shown], g.premises, load <= limit, 2 * load <= limit)
    return (
        thin
        + Derivation("", [total], {id: traffic})
        + _concluding("but for a chance of 7·2⁻ᵗ, any node's messages in a given round", limit)
    )


def _unsuccessful(
    g: Symbols, name: str, limit: Number, largest: Number, each: Number, words: str
) -> Derivation:
    """An edge from an unsuccessful node to an inactive one adds at most `each` to the sum."""
    edges, chance = z3.Reals("edges chance")
    premises = {
        "unsuccessful": [chance * g.log_n <= 1],
        "fact:sparsity": [edges <= g.a * n],
    }
    assumed = [edges >= 0, chance >= 0, mean <= chance * edges * each, log_places == 0]
    return _concentrated(g, name, limit, words, assumed, premises, largest)


def high_nodes() -> Derivation:
    g = Symbols()
    words = "Nodes are unsuccessful independently, and each of high degree has n/λ edges to inactive nodes."
    limit = limits.high_nodes(g)
    return _unsuccessful(g, "high-nodes", limit, 1, g.log_n / n, words) + _concluding("|U_high|", limit)


def low_edges() -> Derivation:
    g = Symbols()
    words = (
        "Nodes are unsuccessful independently, and one of low degree has at most n/λ edges to inactive nodes."
    )
    limit = limits.low_edges(g)
    bounded = _unsuccessful(g, "low-edges", limit * n, n / g.log_n, 1, words)
    return bounded + _concluding("U_low's edges to inactive nodes, divided by n,", limit)


share = z3.Real("share")


def _dwindling(g: Symbols, limit: Number, log_start: Number, more: int, premises: Premises) -> Inference:
    """A phase removes a `share` in expectation. Once nothing is left, at most `more` phases follow."""
    phases, log_rate, log_left = z3.Reals("phases log_rate log_left")
    facts = {
        "fact:logarithms": [log_rate <= -LOG_E[0] * share],
        "fact:induction": [log_left <= log_start + phases * log_rate],
        "fact:markov": [log_any <= log_left],
    }
    given = [*g.ranges(), phases >= limit - 1 - more]  # the whole phases within the limit
    return Inference("phases", given, {**premises, **facts}, log_any <= -g.t, log_any <= -4 * g.t)


def mst_phases() -> Derivation:
    g, id = Symbols(), f"{ASSUMED}merging"
    words = (
        "A component with an outgoing edge joins another if two independent fair coins show tails and heads."
    )
    limit = limits.mst_phases(g)
    tails, heads = z3.Reals("tails heads")
    coins = {id: [2 * tails == 1, 2 * heads == 1, share >= tails * heads]}
    derivation = Derivation("", [_dwindling(g, limit, g.log_n, 0, coins)], {id: words}, ["heads-and-tails"])
    return derivation + _concluding("phases", limit)


def mis_phases() -> Derivation:
    g = Symbols()
    limit = limits.mis_phases(g)
    # Nodes that have lost all their edges join in the next phase.
    inference = _dwindling(g, limit, 2 * g.log_n, 1, {"fact:half-the-edges": [2 * share >= 1]})
    return Derivation("", [inference], cites=["mis-safety"]) + _concluding("phases", limit)


def matching_phases() -> Derivation:
    g, id = Symbols(), f"{ASSUMED}picking"
    words = (
        "Neighbours pick independently, so a good node is picked with probability 1 − e^(−1/3) > 0.283 or "
        "more. It is then matched if both ends propose the edge that it accepted, each with probability 1/2 "
        "or more."
    )
    limit = limits.matching_phases(g)
    good, picked, proposed = z3.Reals("good picked proposed")
    premises = {
        "fact:good-nodes": [2 * good >= 1],
        id: [picked == 0.283, 2 * proposed == 1, share >= good * picked * proposed * proposed],
    }
    derivation = Derivation(
        "", [_dwindling(g, limit, 2 * g.log_n, 0, premises)], {id: words}, ["matching-safety"]
    )
    return derivation + _concluding("phases", limit)


def levels() -> Derivation:
    """After i phases, 2ⁱ times one more than the nodes left is at most n + 1."""
    nodes, left, waiting, power, levels, log_n, power_of_log_n = z3.Ints("n left waiting power T log_n top")
    halving = {"half-leave": [2 * waiting < left]}
    kept = 2 * power * (waiting + 1) <= nodes + 1
    before = [power >= 1, power * (left + 1) <= nodes + 1]
    premises = {
        # `power` belongs to the last phase, which begins with a node.
        "fact:induction": [power * (left + 1) <= nodes + 1],
        "fact:logarithms": [
            nodes <= power_of_log_n,
            power_of_log_n >= 2,
            z3.Implies(levels > log_n, power >= power_of_log_n),
        ],
    }
    inferences = [
        Inference("a-phase", before, halving, kept, 3 * power * (waiting + 1) <= nodes + 1),
        Inference(
            "all-phases",
            [left >= 1, power >= 1],
            premises,
            z3.And(2 * power <= nodes + 1, levels <= log_n),
            levels < log_n,
        ),
    ]
    return Derivation("levels ≤ log₂(n + 1), and outdegrees ≤ 4a − 1", inferences, cites=["outdegree"])
