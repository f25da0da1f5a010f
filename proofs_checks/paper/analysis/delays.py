"""The delay-sequence argument (Appendix B.2). A `log_` variable is a logarithm to base 2.

The collection has N paths, depth D, congestion C and degree δ, and ranks lie below K.
"""

import z3

from proofs_checks.paper.analysis import primitives
from proofs_checks.paper.analysis.derivation import ASSUMED, Derivation, Inference
from proofs_checks.paper.analysis.facts import LOG_E
from proofs_checks.paper.analysis.steps import Number
from proofs_checks.paper.analysis.sums import Symbols, printed

s, depth, log_paths, log_degree, log_congestion = z3.Reals("s D log_N log_degree log_C")
log_lengths, log_ranks, log_count = z3.Reals("log_lengths log_ranks log_count")
_RANGES = [s >= 1, depth >= 0, log_paths >= 0, log_degree >= 0, log_congestion >= 0]


def enough_delays(
    congestion: Number, depth: Number, log_degree: Number, log_paths: Number, t: Number
) -> Number:
    """So many delays occur with probability at most 2⁻ᵗ. The paper has K where this has 16C."""
    return 16 * congestion + 2 * (t + log_paths + depth * (log_degree + 2.33))


def _log_of_sequences() -> Number:
    """`log_lengths` belongs to C(D + s, s), and `log_ranks` to C(s + K, s + 1)."""
    return log_paths + depth * log_degree + s * log_congestion + log_lengths + log_ranks


def sequence_exists() -> Derivation:
    """Walk back from the last arrival, a round at a time. A key is (rank, group), which orders the groups."""
    id = f"{ASSUMED}greedy-edges"
    words = (
        "A packet that is at a node has just come from the level before, or else it lost its edge in the "
        "last round to a packet of smaller key. At first every packet is on some level of at least 0."
    )
    rounds, last_level = z3.Reals("T D")

    def walked(round: Number, level: Number, delays: Number, key: Number, least_met: Number) -> Number:
        return z3.And(rounds - round == last_level - level + delays, key <= least_met)

    round, level, delays, key, least_met = z3.Reals("round level delays key least_met")
    level_before, key_before = z3.Reals("level_before key_before")
    moved = z3.And(level_before == level - 1, key_before == key)
    lost = z3.And(level_before == level, key_before < key)
    delayed = z3.If(level_before == level, 1, 0)
    # A delaying group is below all that were met, and so is a new one.
    is_new = z3.Implies(delayed == 1, key_before < least_met)
    goal = z3.And(walked(round - 1, level_before, delays + delayed, key_before, key_before), is_new)
    one_round = Inference(
        "a-round-back",
        [],
        {"fact:induction": [walked(round, level, delays, key, least_met)], id: [z3.Or(moved, lost)]},
        goal,
        walked(round - 1, level_before, delays, key_before, key_before),
    )
    whole = Inference(
        "back-at-the-start",
        [rounds >= last_level + s],
        {"fact:induction": [walked(0, level, delays, key, least_met)], id: [level >= 0]},
        delays >= s,
        delays > s,
    )
    return Derivation(
        "D + s rounds hold s delays, by distinct groups of falling rank", [one_round, whole], {id: words}
    )


def sequences_are_few() -> Derivation:
    """For fixed lengths, choose the links and groups one delay after the other."""
    id = f"{ASSUMED}choices"
    words = (
        "A delay sequence is fixed by its last path, its lengths, its ranks, and for each delay the way back "
        "to its link and a group on that link. A step back has δ choices, and a link C groups."
    )
    done, used, length, log_chains, log_longer, log_ways, log_groups = z3.Reals(
        "done used length log_chains log_longer log_ways log_groups"
    )

    def few(log_chains: Number, done: Number, used: Number) -> Number:
        return log_chains <= log_paths + used * log_degree + done * log_congestion

    one_more = Inference(
        "one-more-delay",
        [*_RANGES, length >= 0],
        {
            "fact:induction": [few(log_chains, done, used)],
            "fact:product-rule": [log_longer <= log_chains + log_ways + log_groups],
            id: [log_ways <= length * log_degree, log_groups <= log_congestion],
        },
        few(log_longer, done + 1, used + length),
        few(log_longer, done, used + length),
    )
    of_lengths, of_ranks = z3.Reals("log_choices_of_lengths log_choices_of_ranks")
    whole = Inference(
        "all-delays",
        [*_RANGES, used <= depth],
        {
            "fact:induction": [few(log_chains, s, used)],
            "fact:stars-and-bars": [of_lengths == log_lengths, of_ranks == log_ranks],
            "fact:product-rule": [log_count <= log_chains + of_lengths + of_ranks],
        },
        log_count <= _log_of_sequences(),
        log_count <= _log_of_sequences() - depth * log_degree,
    )
    return Derivation("at most N·δ^D·C^s·C(D+s, s)·C(s+K, s+1)", [one_more, whole], {id: words})


def random_rank() -> Derivation:
    """The paper bounds C(s + K, s + 1) by 2^(s+K), which costs K delays. A closer bound does not."""
    id = f"{ASSUMED}active-sequences"
    words = "The s + 1 distinct groups of a sequence have its ranks with probability 1/K^(s+1)."
    congestion, ranks, t, log_k, log_ratio, log_active, log_some, log_late = z3.Reals(
        "C K t log_K log_ratio log_active log_some log_late"
    )
    given = [*_RANGES, t >= 0, congestion >= 1, ranks >= 8 * congestion]
    given.append(s >= enough_delays(congestion, depth, log_degree, log_paths, t))
    # `log_ratio` belongs to (s + K)/(s + 1), and log(3/16) < −2.41.
    small = 16 * congestion * (s + ranks) <= 3 * (s + 1) * ranks
    ratio = Inference("ratio", given, {}, small, 16 * congestion * (s + ranks) <= 2 * (s + 1) * ranks)
    premises = {
        "delay-sequence": [log_late <= log_some],
        "delay-sequence-count": [log_count <= _log_of_sequences()],
        "fact:union-bound": [log_some <= log_count + log_active],
        "fact:binomials": [
            log_lengths <= 2.33 * depth + 0.33 * s,
            log_ranks <= (s + 1) * (LOG_E[1] + log_ratio),
        ],
        "fact:logarithms": [z3.Implies(small, log_ratio - log_k <= -2.41 - log_congestion)],
        id: [log_active == -(s + 1) * log_k],
    }
    late = Inference("late", [*given, small], premises, log_late <= -t, log_late <= -2 * t)
    conclusion = "rounds ≤ D + 16C + 2(t + log N + D(log δ + 2.33))"
    return Derivation(conclusion, [ratio, late], {id: words}, ["assumed:randomness"])


def on_the_butterfly() -> Derivation:
    g, id = Symbols(), f"{ASSUMED}butterfly-collection"
    words = (
        "Combining and spreading both route a levelled collection of depth d and degree 2, in which one "
        "group never delays itself, and at most 2ᵈ⁺¹·C packets arrive. The last token arrives with the last "
        "packet, or after d rounds."
    )
    range_id, range_words = f"{ASSUMED}rank-range", "The ranks range over K = 8·4^λ ≥ 8n² values."
    rounds, ranks, n_squared = z3.Reals("rounds K n_squared")
    condition = g.congestion <= n_squared
    bound = depth + enough_delays(g.congestion, depth, log_degree, log_paths, g.t)
    premises = {
        "random-rank": [z3.Implies(ranks >= 8 * g.congestion, rounds <= bound)],
        "fact:logarithms": [z3.Implies(condition, log_congestion <= 2 * g.log_n)],
        id: [depth == g.d, log_degree == 1, log_paths <= g.d + 1 + log_congestion],
        range_id: [ranks >= 8 * n_squared],
    }
    limit = primitives.routing.bound(g)
    inference = Inference(
        "butterfly", [*g.ranges(), condition], premises, rounds <= limit, 2 * rounds <= limit
    )
    return Derivation(
        f"rounds ≤ {printed(limit)}", [inference], {id: words, range_id: range_words}, ["routing-model"]
    )
