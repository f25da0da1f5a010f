"""The conditions under which entries hold. `ledger.conditions` hands each on to all that rests on them."""

from collections.abc import Collection
from typing import NamedTuple


class Condition(NamedTuple):
    """The `entries` hold only if `words`. An entry with a premise in `discharged_by` is free of it."""

    words: str
    entries: Collection[str]
    discharged_by: Collection[str] = ()


# The proofs of `verify`, by what they take for granted.
_OF_THE_MST = "edge-keys", "heads-and-tails"
_AFTER_AN_ORIENTATION = "outdegree", "bfs-safety", "mis-safety", "matching-safety", "coloring-safety"

CONDITIONS = (
    Condition("K ≥ 8C", ["random-rank"], ["assumed:rank-range"]),
    Condition("C ≤ n² in each routing", ["routing"], ["assumed:few-groups"]),
    Condition(
        "s ≥ 4 and q ≥ 4esp",
        ["peeling-failure-bound"],
        ["assumed:first-constants", "assumed:second-constants"],
    ),
    Condition("W ≤ n²", ["luck-sketches"]),
    Condition("S does not depend on where the trees lie", ["neighbor-aggregation"], ["assumed:senders"]),
    Condition(
        "only its source or its member enrols a membership",
        ["multicast"],
        ["assumed:parts-of-find-min", "assumed:parts-of-mst", "assumed:parts-of-low-degree-nodes"],
    ),
    Condition("no node overflows", ["aggregation", "tree-setup", "multicast", "multi-aggregation"]),
    Condition("no sketch cancels", _OF_THE_MST),
    Condition("stages 2 and 3 find the right neighbours", _AFTER_AN_ORIENTATION),
    Condition("each primitive keeps its contract", [*_OF_THE_MST, *_AFTER_AN_ORIENTATION]),
    Condition("the parameters are the defaults", [*_OF_THE_MST, *_AFTER_AN_ORIENTATION]),
)
