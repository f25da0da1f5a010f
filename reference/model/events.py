"""What programs report about their steps. Checkers and the trace listen; programs read nothing back.

An event is self-contained, so a checker needs only the graph and one report from every node.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reference.model.aggregates import AggregateFunction
from reference.model.message import Payload

# An aggregation group: (target, tag). The tag tells apart the groups of one target.
Group = tuple[int, int]

# Multi-aggregation's mapping step: (source, member, payload) to the member's input.
LeafMapping = Callable[[int, int, Payload], Payload]

# The same where a source has several groups: (source, tag, member, payload) to a key and an input.
GroupMapping = Callable[[int, int, int, Payload], tuple[int, Payload]]

# A node's state after a phase: None, a number, or a tuple of such.
State = int | tuple["State", ...] | None


class Membership(NamedTuple):
    """`member` belongs to the multicast group of `source`."""

    source: int
    member: int


@dataclass(slots=True)
class Event:
    """What a node reports with `node.emit`. It costs nothing, and no node can read it.

    Subclass it, as a dataclass, to show your own to the trace and to observers.

    >>> from dataclasses import dataclass
    >>> @dataclass
    ... class Counted(nodecap.Event):
    ...     degree: int
    >>> async def program(node):
    ...     node.emit(Counted(len(node.neighbors)))
    >>> run = nodecap.simulate(nx.path_graph(2), program, observers=[lambda r: print(r.reports[Counted])])
    [(0, Counted(degree=1)), (1, Counted(degree=1))]
    """


@dataclass(slots=True)
class StraightHop(Event):
    """A packet left `level` along the straight edge, which lies inside one node and is no message."""

    level: int
    group: int


@dataclass(slots=True)
class Reached(Event):
    """This node took a branch that many inputs never reach."""

    branch: str


@dataclass(slots=True)
class Called(Event):
    """This node called one of the six, with arguments that need not be the command's. Traces leave it out.

    `edges` are this node's share of the pairs (u, v) in which v hears u.
    """

    problem: str
    edges: Sequence[tuple[int, int]]
    is_a_source: bool = False
    level_count: int = 0


@dataclass(slots=True)
class OnOtherEdges(Event):
    """`event` comes from a node that `with_edges` made, and which has these edges. Traces leave it out."""

    event: Event
    weights: Mapping[int, int]


@dataclass(slots=True)
class Collective(Event):
    """An event that all nodes report in one and the same round."""


@dataclass(slots=True)
class Began(Collective):
    """A step began whose nodes count rounds from a common start."""

    step: str


@dataclass(slots=True)
class PrimitiveEnded(Collective):
    """A primitive returned. `started` is the round in which this node called it."""

    started: int


@dataclass(slots=True)
class Released(PrimitiveEnded):
    """A barrier let this node go."""


@dataclass(slots=True)
class AggregatedAndBroadcast(PrimitiveEnded):
    function: AggregateFunction
    value: Payload | None
    result: Payload | None


@dataclass(slots=True)
class Broadcast(PrimitiveEnded):
    """Only node 0's `items` count."""

    items: Sequence[Payload]
    received: Sequence[Payload]


@dataclass(slots=True)
class Gathered(PrimitiveEnded):
    item: Payload | None
    received: Mapping[int, Payload]


@dataclass(slots=True)
class Aggregated(PrimitiveEnded):
    function: AggregateFunction
    values: Mapping[Group, Payload]
    max_targets: int
    results: Mapping[int, Payload]


@dataclass(slots=True)
class TreesBuilt(PrimitiveEnded):
    """This node's column of the trees, and the `root` column to which it would send as a source."""

    joined: Sequence[Membership]
    root: int
    children: Mapping[tuple[int, int], Collection[int]]
    leaves: Mapping[int, Sequence[int]]


@dataclass(slots=True)
class Multicast(PrimitiveEnded):
    joined: Sequence[Membership]
    payload: Payload | None
    max_groups: int
    received: Mapping[int, Payload]


@dataclass(slots=True)
class MultiAggregated(PrimitiveEnded):
    joined: Sequence[Membership]
    function: AggregateFunction
    mapping: LeafMapping
    payload: Payload | None
    result: Payload | None


@dataclass(slots=True)
class GroupsBuilt(PrimitiveEnded):
    """In this and the next two, a membership has the number tag·n + source in place of the source."""

    joined: Sequence[Membership]
    children: Mapping[tuple[int, int], Collection[int]]
    leaves: Mapping[int, Sequence[int]]


@dataclass(slots=True)
class ManyMulticast(PrimitiveEnded):
    joined: Sequence[Membership]
    payloads: Mapping[int, Payload]
    max_groups: int
    received: Mapping[Group, Payload]


@dataclass(slots=True)
class ManyAggregated(PrimitiveEnded):
    joined: Sequence[Membership]
    payloads: Mapping[int, Payload]
    function: AggregateFunction
    mapping: GroupMapping
    max_targets: int
    results: Mapping[int, Payload]


@dataclass(slots=True)
class Identified(Collective):
    """An identification ended. `red` is None unless this node was learning."""

    playing: bool
    red: Collection[int] | None
    complete: bool
    trials_of_neighbor: Callable[[int], Collection[int]]


@dataclass(slots=True)
class ActivityDecided(Collective):
    """Stage 1 of an orientation phase ended. `residual_degree` is None at inactive nodes."""

    residual_degree: int | None
    active: bool


@dataclass(slots=True)
class Oriented(Collective):
    level: int
    out_neighbors: Sequence[int]


@dataclass(slots=True)
class LightestEdgeFound(Collective):
    """FindMin ended. `neighbor` is set where this node is the found edge's end in its component."""

    leader: int
    neighbor: int | None
    sketches: Mapping[int, int]


@dataclass(slots=True)
class ComponentsMerged(Collective):
    """A Borůvka phase ended. `marked` is the neighbour whose edge this node added in it."""

    old_leader: int
    new_leader: int
    marked: int | None


@dataclass(slots=True)
class PaletteRemains(Collective):
    """A colouring repetition begins. `palette` is None unless this node draws in it."""

    palette_size: int
    palette: Collection[int] | None
    color: int | None


@dataclass(slots=True)
class PhaseEnded(Collective):
    """A node's `state` after one pass, or `phase`, of an algorithm's loop: None, an int, or a tuple of such.

    All nodes must emit it in the same round. The `invariants` of the `problem` of that name get the states.

    >>> async def program(node):
    ...     node.emit(nodecap.PhaseEnded("ids", 1, node.id))
    >>> show = {"show": lambda graph, states: print(states)}
    >>> ids = nodecap.Problem("ids", program, lambda graph, answer: None, invariants=show)
    >>> solution = nodecap.solve(ids, nx.path_graph(3))
    {0: 0, 1: 1, 2: 2}
    """

    problem: str
    phase: int
    state: State
