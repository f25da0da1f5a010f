"""Which family, size and engine the cases of a campaign have, in order. It depends only on the seed."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, cycle
from operator import itemgetter
from random import Random
from typing import Literal

from nodecap.base.examples import examples
from nodecap.cases.case import Engine
from nodecap.cases.instances import DrawnInstance
from nodecap.cases.recipe import WEAKEST, Recipe
from nodecap.cases.sizes import (
    DEEP,
    LARGE,
    Sizes,
    degrees_suggested_by,
    sizes_suggested_by,
)
from nodecap.fuzzing.search.pace import WITH_FORCED_COINS, Pace
from nodecap.graphs.catalogue import DRAWS
from reference.model.randomness import coin

# No smaller graph can exceed the capacity by talking to its neighbours.
NODES_TO_OVERLOAD = 50

# Coincidences are likeliest, and cheapest, on these.
SIZES_TO_FORCE = 2, 3, 4, 2, 5, 3, 7, 2, 4, 10, 3, 2, 6
FAMILIES_TO_FORCE = "clique", "path", "random", "star", "cycle", "random", "clique"

# The fewer nodes, the quicker a run, and a search for values that meet takes thousands.
GRAPHS_FOR_MEETINGS = ("path", 2), ("path", 3), ("cycle", 3), ("path", 2), ("star", 5)

# A size may get only one case, so its graph is connected, and quick to run.
FAMILIES_FOR_ANY_SIZE = "tree", "hubs", "star", "hierarchy", "bipartite"

# Hypothesis takes long to start a draw, so each gives many.
RECIPES_PER_DRAW = 200

# In cycles of about 100 cases: the wait of the contracts engine and of forced coins, so that the very first
# cases are plain ones on the network, which sees every kind of fault.
WAIT_FOR_THE_NETWORK = 0.04
# The wait of the costly searches for rare faults, in the same cycles. Most faults have shown by then.
WAIT_FOR_THE_PLAIN_CASES = 0.5

PUSHES_A_CYCLE = 2
# Choosing the coins of a fan's hubs takes about a dozen runs, of which most are cut short.
RUNS_OF_A_FAN = 6


# What is done with a planned case.
Treatment = Literal[
    "plain",
    "forced",  # It gets a coincidence among the coins that it draws.
    "meeting",  # It gets coins with which the values of two nodes meet.
    "steered",  # It gives way to a mutation of the hardest case so far, if there is any.
    "pushed",  # It gives way to harder forms of a case whose load came near the capacity.
]


@dataclass(frozen=True)
class Planned:
    """A case that had to be drawn again for a problem's `requires` has a `trim`.

    An `instance` takes the place of the family's graph. So does a *fan*, if there are `hubs`: they are
    joined to all other nodes, which are alike. `turn` counts the earlier cases with this treatment.
    """

    family: str
    n: int
    recipe: Recipe
    engine: Engine = "network"
    treatment: Treatment = "plain"
    trim: str | None = None
    instance: DrawnInstance | None = None
    hubs: int = 0
    turn: int = 0

    @property
    def chooses_coins(self) -> bool:
        return self.treatment in ("forced", "meeting")


# Each of its cases, as when it is due and how it comes about. The time is in cycles of about 100 cases.
Lane = Iterator[tuple[float, Callable[[Recipe], Planned]]]


def with_an_instance(planned: Planned, instance: DrawnInstance) -> Planned:
    """A mutation would be no instance, and coincidences are sought only among a few nodes."""
    n = instance.graph.n
    stays = planned.chooses_coins and n <= max(SIZES_TO_FORCE)
    treatment = planned.treatment if stays else "plain"
    return replace(planned, family="instances", n=n, treatment=treatment, instance=instance, hubs=0)


def plan(seed: int, pace: Pace, least_nodes: int) -> Iterator[Planned]:
    """The lanes take turns, so that even a short campaign reaches large and structured graphs."""
    sizes = Sizes(Random(seed), least_nodes)
    lanes = [_band(pace, engine, band, share, sizes) for (engine, band), share in pace.shares.items()]
    if pace.forces_coins:
        lanes += [_forced(pace.quickest), _meetings(pace.quickest)]
    lanes += [_any_size(pace, sizes), _fans(pace), _pushes()]
    for (_, planned), recipe in zip(heapq.merge(*lanes, key=itemgetter(0)), _recipes(seed), strict=True):
        yield planned(recipe)


def _band(pace: Pace, engine: Engine, band: int, share: float, sizes: Sizes) -> Lane:
    def planned(turn: int, recipe: Recipe) -> Planned:
        family = _family(pace, engine, band, turn)
        # Only hubs reach U_high, and only where the first identification fails.
        if band < DEEP and (family == "hubs" or pace.second_step) and recipe.entropy % 4:
            recipe = replace(recipe, parameters=WEAKEST)
        # A rule that goes by ids is slowest on a path that has them in order.
        if family == "path" and (turn == 0 or (band == DEEP and turn % 2 == 0)):
            recipe = replace(recipe, ids="natural" if turn % 4 == 0 else "reversed")
        return Planned(family, sizes.of_a_band(engine, band, turn), recipe, engine)

    # A large case is slow, so the first waits until the quick ones have had a chance.
    first = 0.9 + (band > DEEP) / 4 if band >= DEEP else 0.3 / share
    if engine == "contracts":
        first += WAIT_FOR_THE_NETWORK
    return ((first + turn / share, partial(planned, turn)) for turn in count())


def _forced(engine: Engine) -> Lane:
    for turn, family, n in zip(count(), cycle(FAMILIES_TO_FORCE), cycle(SIZES_TO_FORCE)):
        due = WAIT_FOR_THE_NETWORK + (0.3 + turn) / WITH_FORCED_COINS
        yield due, partial(Planned, family, n, engine=engine, treatment="forced")


def _meetings(engine: Engine) -> Lane:
    """Each may search for longer than the one before, so they come ever more rarely."""
    for turn, (family, n) in enumerate(cycle(GRAPHS_FOR_MEETINGS)):
        due = WAIT_FOR_THE_PLAIN_CASES + turn * (turn + 2) / 2
        yield due, partial(Planned, family, n, engine=engine, treatment="meeting", turn=turn)


def _any_size(pace: Pace, sizes: Sizes) -> Lane:
    def planned(family: str, n: int | None, recipe: Recipe) -> Planned:
        return Planned(family, sizes.taken(n) if n else sizes.any_up_to_large(), recipe, pace.quickest)

    # A fault at one size may need luck too, so the sizes that the code suggests come a second time.
    first = sizes_suggested_by(pace.numbers, pace.most_nodes)
    due, suggested = WAIT_FOR_THE_PLAIN_CASES, iter([*first, *(n for n in first if n <= LARGE)])
    for family in cycle(FAMILIES_FOR_ANY_SIZE):
        n = next(suggested, None)
        due += _cycles_for(n or LARGE // 2, pace)
        yield due, partial(planned, pace.large_families[0] if n and n > LARGE else family, n)


def _fans(pace: Pace) -> Lane:
    """With two hubs, all neighbours of one can hear the same from the other."""
    due, runs = WAIT_FOR_THE_PLAIN_CASES, RUNS_OF_A_FAN if pace.forces_coins else 1
    for degree in cycle(degrees_suggested_by(pace.numbers)):
        for hubs in 1, 2:
            yield (
                due + _cycles_for(degree, pace),
                partial(Planned, "fan", hubs + degree, engine=pace.quickest, hubs=hubs),
            )
            due += runs * _cycles_for(degree, pace)


def _cycles_for(n: int, pace: Pace) -> float:
    """The wait for which a case of this size makes up. `any_size` counts cases of the average size."""
    return n / (LARGE / 2) / pace.any_size


def _pushes() -> Lane:
    for turn in count():
        due = 2 * WAIT_FOR_THE_PLAIN_CASES + turn / PUSHES_A_CYCLE
        yield due, partial(Planned, "random", min(SIZES_TO_FORCE), treatment="pushed")


def _family(pace: Pace, engine: Engine, band: int, turn: int) -> str:
    if band >= DEEP:
        return (
            "path"
            if band == DEEP
            else pace.large_families[(turn + band - DEEP - 1) % len(pace.large_families)]
        )
    if pace.second_step and band >= 2 and turn % 3 < 2:
        return ("hubs", "diluted")[(turn + band) % 2]
    # Among small graphs, random ones are the most varied.
    if band < 2:
        return list(DRAWS)[turn // 2 % len(DRAWS)] if turn % 2 else "random"
    # The network begins with the star, which loads it most. Contracts have no load, and begin with depth.
    start = list(DRAWS).index("path" if engine == "contracts" else "star")
    if not pace.forces_coins:  # A whole answer has neither, so each band begins elsewhere.
        start = band * len(DRAWS) // DEEP
    return list(DRAWS)[(turn + start) % len(DRAWS)]


def _recipes(seed: int) -> Iterator[Recipe]:
    from nodecap.cases.drawing import recipes  # Here, so that a replay and a worker do without Hypothesis.

    for draw in count():
        drawn = examples(recipes(), RECIPES_PER_DRAW, coin(seed, "draw", draw))
        # Hypothesis begins each draw with its simplest values and repeats parts of earlier ones.
        for place, recipe in sorted(enumerate(drawn), key=lambda pair: coin(seed, "mix", pair[0])):
            yield replace(recipe, entropy=coin(seed, "entropy", draw, place, recipe.entropy))
