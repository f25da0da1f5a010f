"""What is proved of a problem, and the six."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from proofs_checks.verify.conditions import Conditions
from proofs_checks.verify.interpreter.calls import Stage
from proofs_checks.verify.six import forest, levels, local
from proofs_checks.verify.symbolic.containers import all_nodes
from proofs_checks.verify.symbolic.context import Context, Purpose
from proofs_checks.verify.symbolic.logic import BOOL, U
from proofs_checks.verify.symbolic.values import Collection
from reference.algorithms.active_neighbors import find_active_neighbors
from reference.algorithms.inactive_neighbors import find_red_neighbors


@dataclass(frozen=True)
class Theorem:
    """`answer` is the specification. `conditions` are those of its phases, in each way that they are written.

    `progress` says what the progress conditions among those show, which may be that it `always_ends`. The
    solver proves those conditions, and the step from them to the end is argued by hand. `assumes` is what
    ties the specification to its usual wording.
    """

    answer: Conditions
    conditions: Sequence[Conditions] = ()
    progress: str = ""
    assumes: Sequence[str] = ()
    always_ends: bool = True


def some_nodes(context: Context) -> Collection:
    return Collection(frozenset, (all_nodes(context, lambda v: context.symbol("found", BOOL, [U, v])),))


STAGES = {
    find_red_neighbors: Stage(some_nodes, levels.STAGE_2),
    find_active_neighbors: Stage(some_nodes, levels.STAGE_3),
}

# The steps that run only inside those stages are in these modules.
INSIDE_STAGES = "active_neighbors", "inactive_neighbors", "identification", "peeling"

# Any program may call the reference's functions, and so may need the conditions of any of them.
PHASES = local.MIS, local.BFS, local.MATCHING, levels.COLORING, forest.BORUVKA
ENDING = levels.ORIENTATION, forest.FIND_MIN  # whatever the coins
ALL_CONDITIONS = *PHASES, *ENDING, forest.RANGE_TEST

_WITHOUT_LEMMAS = [
    replace(conditions, conditions=tuple(condition for condition in conditions if not condition.after))
    for conditions in PHASES
]


def other_ways(failed: Purpose) -> Sequence[Conditions]:
    """A variant may use the reference's names in its own way. If that is why it has failed, these may fit."""
    if failed.occasion == "lemma":
        return _WITHOUT_LEMMAS
    return (
        [local.BFS_BY_A_FOR_LOOP] if failed.occasion == "at first" and failed.condition in local.BFS else []
    )


THEOREMS = {
    "mst": Theorem(
        forest.MST_ANSWER,
        [forest.BORUVKA],
        "Components only merge.",
        [
            "two nodes are connected by a set of edges if every labelling that is constant along "
            "them gives both one label"
        ],
        always_ends=False,
    ),
    "orientation": Theorem(
        levels.ORIENTATION_ANSWER,
        [levels.ORIENTATION],
        "Each phase gives a node its level, so it ends within n phases.",
    ),
    "bfs": Theorem(
        local.BFS_ANSWER,
        [local.BFS, local.BFS_BY_A_FOR_LOOP],
        "A phase follows only one that has reached a new node, so it ends within n phases.",
        [
            "numbers that are 0 at the source, rise by at most 1 along an edge and fall by 1 towards "
            "a parent are the distances"
        ],
    ),
    "mis": Theorem(
        local.MIS_ANSWER, [local.MIS], "Each phase decides a node, so it ends within n phases for all coins."
    ),
    "matching": Theorem(
        local.MATCHING_ANSWER,
        [local.MATCHING],
        "Partners stay, each phase has a proposal, and two that meet make a pair.",
        always_ends=False,
    ),
    "coloring": Theorem(
        levels.COLORING_ANSWER,
        [levels.COLORING],
        "Each repetition colours a node, so it ends within n of them for all coins.",
    ),
}
