"""Every check under its stable name. docs/invariants.md says what each one means."""

from collections.abc import Collection

from invariants import boruvka, butterfly, levels, primitives, rounds
from invariants.problems import SPECIFICATIONS
from invariants.specification import Checker, Specification
from reference.model import events
from reference.model.errors import InputError

# The network enforces these itself, and they cannot be switched off.
MODEL_CHECKS = (
    "capacity.send",
    "capacity.receive",
    "message.size",
    "message.form",
    "run.deadlock",
    "run.round-budget",
)

# It enforces each of these where the parameter of that name is not at its default.
CHECKS_OF_PARAMETERS = {"local_links": "local.limit", "knowledge": "knowledge.receiver"}

# After one of these there is no answer to judge, so they cannot be switched off either.
FATAL_CHECKS = (
    "run.crash",
    "identification.second-step",
    "primitive.same-call",
    "graph.symmetric",
    "graph.same-edges",
    "answer.form",
    "answer.nodes",
)

# The monitor runs these itself, as they need more than one event's reports.
MONITOR_CHECKS = (
    "butterfly.one-packet-per-edge",
    "barrier.release",
    "run.lockstep",
    "rounds.primitive",
    "rounds.theorem",
)

# Of the arguments that a program gives one of the six. A result lists these only if they fail.
CALL_CHECKS = ("bfs.source",)

_COMMON_START = {"primitive.common-start": primitives.common_start}
_MEMBERS_COUNT_ONCE = {"primitive.repeated-member": primitives.members_count_once}

# Checked, in this order, in the round in which all nodes report the event.
EVENT_CHECKS: dict[type[events.Event], dict[str, Checker]] = {
    events.AggregatedAndBroadcast: {"aggregate-and-broadcast.fold": primitives.aggregate_and_broadcast_fold},
    events.Broadcast: {**_COMMON_START, "broadcast.delivery": primitives.broadcast_delivery},
    events.Gathered: {**_COMMON_START, "gather.delivery": primitives.gather_delivery},
    events.Aggregated: {
        "primitive.load-bound": primitives.keeps_the_load_bound,
        "aggregation.fold": primitives.aggregation_fold,
    },
    events.TreesBuilt: {"trees.shape": butterfly.tree_shape, "trees.congestion": butterfly.tree_congestion},
    events.Multicast: {
        **_COMMON_START,
        "primitive.load-bound": primitives.keeps_the_load_bound,
        "multicast.delivery": primitives.multicast_delivery,
    },
    events.MultiAggregated: {
        **_COMMON_START,
        **_MEMBERS_COUNT_ONCE,
        "multi-aggregation.fold": primitives.multi_aggregation_fold,
    },
    events.GroupsBuilt: {"trees.congestion": butterfly.tree_congestion},
    events.ManyMulticast: {
        "primitive.load-bound": primitives.keeps_the_load_bound,
        "multicast.delivery": primitives.many_multicasts_delivery,
    },
    events.ManyAggregated: {
        "primitive.load-bound": primitives.keeps_the_load_bound,
        **_MEMBERS_COUNT_ONCE,
        "multi-aggregation.fold": primitives.many_aggregations_fold,
    },
    events.LightestEdgeFound: {
        "mst.sketch-collision": boruvka.sketch_collision,
        "mst.find-min": boruvka.find_min,
    },
    events.ComponentsMerged: {
        "mst.lightest-edge": boruvka.marked_edges_are_lightest,
        "mst.leaders": boruvka.leaders_follow_marks,
    },
    events.Identified: {
        "identification.red-edges": levels.red_edges,
        "identification.stopping-set": levels.stopping_set,
    },
    events.ActivityDecided: {
        "orientation.residual-degree": levels.residual_degrees,
        "orientation.few-wait": levels.few_wait,
    },
    events.Oriented: {
        "orientation.levels": levels.level_structure,
        "orientation.outdegree": levels.reported_outdegree,
    },
    events.PaletteRemains: {"coloring.palette-suffices": levels.palettes},
    events.PhaseEnded: {"rounds.phases": rounds.phase_count},
}

ANSWER_CHECKS = {name: dict(problem.answer_checks) for name, problem in SPECIFICATIONS.items()}

OPTIONAL_CHECKS = frozenset(MONITOR_CHECKS).union(
    CALL_CHECKS, *EVENT_CHECKS.values(), *ANSWER_CHECKS.values()
)

# Hash values that are confirmed to have collided: bad luck, whatever the constants.
COLLISIONS = frozenset({"mst.sketch-collision", "identification.second-step"})

# Bounds that the paper claims only with high probability: bad luck, if the constants are large enough
# and the measure is not a `certain` one.
PROBABLE_BOUNDS = frozenset(
    [
        "capacity.send",
        "capacity.receive",
        "trees.congestion",
        "rounds.primitive",
        "rounds.phases",
        "rounds.theorem",
    ]
)


def possible_checks(problem: Specification | None) -> frozenset[str]:
    """The checks that a run of this problem, or of any program, could meet."""
    possible = {*MODEL_CHECKS, *MONITOR_CHECKS, *(problem.own_checks if problem else ())}
    for event, checks in EVENT_CHECKS.items():
        if issubclass(event, events.PrimitiveEnded) or (problem and event in problem.events):
            possible.update(checks)
    if not (problem and problem.round_limit):
        possible.remove("rounds.theorem")
    return frozenset(possible)


def require_optional(names: Collection[str], problem: Specification | None = None) -> None:
    optional = OPTIONAL_CHECKS.union(problem.own_checks if problem else ())
    for name in names:
        if name not in optional:
            known = ", ".join(sorted(optional))
            raise InputError(f"{name!r:.60} is no check that can be switched off; choose from {known}")
