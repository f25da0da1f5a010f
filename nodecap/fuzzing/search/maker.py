"""From a planned case to a real one: its constants, weights, inputs, timing and load."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from random import Random
from typing import Any

from nodecap.cases.case import Case
from nodecap.cases.sizes import DEEP, LARGE, band_of
from nodecap.fuzzing.search.pace import Pace
from nodecap.fuzzing.search.plan import Planned
from nodecap.graphs.catalogue import DRAWS
from nodecap.graphs.trims import TRIMS
from nodecap.problems.inputs import redrawn_inputs, varied_inputs
from reference.model.graph import Edge
from reference.model.parameters import Parameters

# More than a 32-bit integer holds, while an edge's key still fits a message.
WIDE_WEIGHT_BITS = 36

# The polynomial family is slow, and its parity sketch much slower.
MOST_NODES_FOR_POLYNOMIALS = {True: 8, False: 70}  # by whether the problem has weights

# On fewer nodes the capacity is so small that a heavy load would overflow the reference by chance.
LEAST_NODES_FOR_A_LOAD = 5
# In a whole case, so that a heavy load takes well under a second.
MOST_MEMBERSHIPS = 1500


@dataclass(frozen=True)
class CaseMaker:
    """How a campaign's cases are made. `inputs` is the pool of the nodes' inputs, if they have any.

    With `vary_constants`, those that `parameters` leaves at their defaults vary, unless they are `kept`.
    """

    pace: Pace
    parameters: Parameters = field(default_factory=Parameters)
    vary_constants: bool = False
    kept: Collection[str] = ()
    inputs: Sequence[Any] = ()
    takes_a_source: bool = False
    is_a_primitive: bool = False
    # Whether it reads weights, and may be given such as exceed 32 bits.
    is_weighed: bool = False
    # A user's bound on rounds need not allow for the broadcasts of the polynomial family.
    has_its_own_bound: bool = False

    def case(self, planned: Planned) -> Case:
        recipe, random = planned.recipe, Random(planned.recipe.entropy + 1)
        parameters = self._constants(planned, random) if self.vary_constants else self.parameters
        case = replace(recipe, parameters=parameters).build(partial(_edges, planned), planned.n)
        if planned.instance:
            case = replace(case, edges=planned.instance.graph.edges, inputs=planned.instance.graph.inputs)
        changes: dict[str, Any] = {"engine": planned.engine}
        if not self.takes_a_source or band_of(case.n) == DEEP:
            ends = case.degrees()
            changes["source"] = min(ends, key=ends.__getitem__, default=0) if self.takes_a_source else 0
        if self.inputs and case.inputs is None:
            draw = redrawn_inputs if planned.trim else varied_inputs
            changes["inputs"] = draw(self.inputs, case.n, Random(~recipe.entropy))
        if self.is_weighed and random.random() < 0.15:
            changes["edges"] = [
                (u, v, int(2 ** (WIDE_WEIGHT_BITS * random.random()))) for u, v, _ in case.edges
            ]
        if self.is_a_primitive:
            # Nodes that are to tie, or to act alike, all take part and start together.
            is_alike = planned.hubs or planned.chooses_coins
            conditions = ([0] * case.n, 1) if is_alike else (_delays(case.n, random), _load(case, random))
            changes["delays"], changes["load"] = conditions
        case = replace(case, **changes)
        return _with_leaves_alike(case, planned.hubs, self.takes_a_source) if planned.hubs else case

    def _constants(self, planned: Planned, random: Random) -> Parameters:
        chosen = planned.recipe.parameters.changed() if planned.n <= LARGE else {}
        is_weighed = self.is_weighed and not self.is_a_primitive
        if is_weighed and planned.n <= LARGE and random.random() < 0.35:
            chosen["weights"] = "values"
        is_bounded = self.has_its_own_bound and planned.engine == "network"
        # Only pseudo-random hash values have addresses by which to force them.
        is_fit = planned.n <= MOST_NODES_FOR_POLYNOMIALS[is_weighed] and not (
            is_bounded or planned.chooses_coins
        )
        if is_fit and random.random() < 0.15:
            chosen["hash_family"] = "polynomial"
        return replace(
            self.parameters,
            **{k: v for k, v in chosen.items() if k not in {*self.kept, *self.parameters.changed()}},
        )


def _edges(planned: Planned, n: int, random: Random) -> Iterable[Edge]:
    if planned.instance:
        return ()
    if planned.hubs:
        return product(range(planned.hubs), range(planned.hubs, n))
    edges = DRAWS[planned.family](n, random)
    return TRIMS[planned.trim](n, list(edges), random) if planned.trim else edges


def hubs_of(fan: Case, count: int) -> list[int]:
    return [u for u, _ in fan.degrees().most_common(count)]


def _with_leaves_alike(fan: Case, hub_count: int, takes_a_source: bool) -> Case:
    """They get one input, and none is the source."""
    hubs = hubs_of(fan, hub_count)
    leaf = next(u for u in range(fan.n) if u not in hubs)
    return replace(
        fan,
        source=hubs[0] if takes_a_source else 0,
        inputs=fan.inputs and [fan.inputs[u if u in hubs else leaf] for u in range(fan.n)],
    )


def _delays(n: int, random: Random) -> list[int] | None:
    """With None, each node lags a little, as the seed decides."""
    kind = random.choices(("a little", "together", "one late", "some late", "all late"), (25, 35, 18, 8, 14))[
        0
    ]
    if kind in ("a little", "together") or not n:
        return None if kind == "a little" else [0] * n
    if kind == "all late":
        # Just before a power of two, so that the call runs across it.
        start = 2 ** random.choice((8, 10, 12, 15, 16, 20, 24, 31, 32)) - random.choice(
            (0, 2, random.randrange(60))
        )
        return [start] * n
    # A stand-in may look at its mail in every round, so waiting has a cost.
    late = max(300, min(int(2 ** random.uniform(7, 17)), 150_000 // n))
    if kind == "some late":
        return [random.choice((0, random.randrange(late), late)) for _ in range(n)]
    delays = [0] * n
    delays[random.choice((0, n - 1, random.randrange(n)))] = late
    return delays


def _load(case: Case, random: Random) -> int | None:
    most = MOST_MEMBERSHIPS // max(5, 2 * len(case.edges)) if case.n >= LEAST_NODES_FOR_A_LOAD else 1
    kind = random.random()
    return (
        None
        if kind < 0.3
        else 1
        if kind < 0.8 or most <= 1
        else random.choice((most, random.randint(2, most)))
    )
