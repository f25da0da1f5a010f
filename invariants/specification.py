"""A problem as the checkers see it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from invariants.findings import Finding
from invariants.instance import Instance
from reference.model.events import Event

# It gets the whole answer, or one report from each node.
Checker = Callable[[Instance, Any], Finding]

# Sorted pairs of ids (edges, arcs, partners), sorted ids (nodes), or a dict by id (the others).
Shape = Literal["edges", "arcs", "partners", "nodes", "visits", "numbers", "outputs"]


class CheckerError(ValueError):
    """A function of a user's problem has crashed or misbehaved, so there is no verdict on its program.

    The message says which: the `check`, one of the `invariants`, or the `rounds`, `twin` or `inputs`.

    >>> problem = nodecap.Problem("waits", nodecap.barrier, check=lambda graph, answer: True)
    >>> try:
    ...     nodecap.solve(problem, nx.path_graph(2))
    ... except nodecap.CheckerError as error:
    ...     print(error)  # doctest: +ELLIPSIS
    the check of waits returned True in place of None if it holds, or a string that says ...
    """


class Phases(NamedTuple):
    """A limit on the phases. It is `certain` if no coin bears on it."""

    limit: Callable[[Instance], int]
    certain: bool = False
    all_get_a_state: bool = False


@dataclass(frozen=True)
class Specification:
    """`round_limit` gets the arboricity too, and must not fall as that grows.

    `phase_checks` get the `PhaseEnded` reports that name this problem. `events` are what its program reports
    besides the primitives. With `needs_two_way_trees`, each node must hear those that hear it.
    """

    name: str
    shape: Shape
    answer_checks: Mapping[str, Checker]
    round_limit: Callable[[Instance, int], int] | None = None
    phases: Phases | None = None
    phase_checks: Mapping[str, Checker] = field(default_factory=dict)
    events: tuple[type[Event], ...] = ()
    needs_two_way_trees: bool = False

    @property
    def own_checks(self) -> list[str]:
        return [*self.answer_checks, *self.phase_checks]
