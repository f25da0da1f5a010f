"""Where a derived conclusion is not the paper's statement, apart from its constants and its conditions."""

_ONLY_ROUNDS = "only the rounds are derived, and not that the result is right"
_LARGER_C = "C also counts the leaves in a column, and so may exceed the paper's most trees on a node"
_WHOLE_ROUNDS = "rounding up adds a round, and the barrier that follows is not counted"
_ONE_ROUND = "the load is bounded for a given round, by more than the default capacity"
_ONE_PHASE = "it is about a given phase, and the chance falls with c, which a run fixes"
_TREES = "ℓ₁ counts the memberships that a node injects, its own or not; the congestion also counts leaves"


def _only_rounds(entry: str) -> str:
    return f"only the rounds are derived; that the answer is right is `{entry}`"


# By id, for each derived statement of the paper. None says that the two were compared, and agree.
DIFFERENCES: dict[str, str | None] = {
    "aggregate-and-broadcast": f"{_ONLY_ROUNDS}; they count from the last node's call",
    "aggregation": _ONLY_ROUNDS,
    "tree-setup": f"it is not derived that the trees are right; {_TREES}",
    "multicast": f"{_ONLY_ROUNDS}; {_LARGER_C}",
    "multi-aggregation": f"{_ONLY_ROUNDS}; {_LARGER_C}",
    "find-min": "only the rounds are derived, where the lemma counts calls and says that the leader learns "
    "the lightest edge, which is `edge-keys`; the search is over keys, so log W + 2λ stands for log W",
    "mst": f"{_only_rounds('heads-and-tails')}; the paper allows any polynomial W; its O(log⁴ n) is the case "
    "of one trial at a time, and the default r = 1 gives O(log³ n)",
    "orientation-phases": "only the levels are derived, and the outdegrees are taken from `outdegree`; a "
    "node with no edge left is active (erratum 1)",
    "peeling-failure-bound": None,
    "orientation-phase": "only the rounds are derived; the directions are taken from `outdegree` and "
    "`second-step`, and the load from `orientation-capacity`",
    "first-step": _ONE_PHASE,
    "second-step": f"{_ONE_PHASE}; the chance of `first-step` must be added; U_high is assumed to succeed",
    "stage-1": None,
    "u-high": None,
    "u-low": None,
    "stage-2": "the Aggregate-and-Broadcast for dᵢ* is counted in `orientation-phase`, and not here",
    "stage-3": None,
    "orientation-capacity": _ONE_ROUND,
    "orientation": _only_rounds("outdegree"),
    "broadcast-trees": "the congestion also counts the leaves in a column",
    "neighbor-aggregation": _ONLY_ROUNDS,
    "bfs": f"{_only_rounds('bfs-safety')}; D is the depth of the tree, and not the diameter",
    "mis": f"{_only_rounds('mis-safety')}; the reference's reals have 4λ bits, and ties are assumed away",
    "matching": f"{_only_rounds('matching-safety')}; the phases are bounded by way of good nodes, and not by "
    "the result that the paper cites",
    "preprocessing": f"{_WHOLE_ROUNDS}; {_ONE_ROUND}",
    "random-rank": "a term in D stays even if δ = 1, and the count of ranks is closer than the printed one "
    "(`gap-random-rank`)",
    "delay-sequence": "only the number of delays and their order are derived, and not the sequence's links "
    "and lengths",
    "delay-sequence-count": "a sequence starts from one of the N paths, and not from a destination",
    "combining": "the barrier that follows is not counted",
    "postprocessing": f"{_WHOLE_ROUNDS}; {_ONE_ROUND}",
    # The appendix's own statements of these three are only about time and congestion.
    "aggregation-restated": None,
    "multicast-restated": _LARGER_C,
    "multi-aggregation-restated": _LARGER_C,
    "tree-setup-restated": f"it is not derived that the trees are right; {_TREES}",
}
