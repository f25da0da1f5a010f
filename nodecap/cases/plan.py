"""Which family and size the cases of a campaign have, in order. It depends on nothing but the seed."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from nodecap.base.examples import examples
from nodecap.cases.recipe import WEAKEST, Recipe
from nodecap.graphs.catalogue import DRAWS
from reference.model.randomness import coin

# No smaller graph can exceed the capacity by talking to its neighbours.
NODES_TO_OVERLOAD = 50

BANDS = (
    (2, 4, 0, 5, 3, 4, 1, 5, 4, 5),
    (6, 7, 8, 9, 10),
    (12, 15, 16, 17, 17, 20),
    (24, 31, 32, 33, 33, 40),
    (53, 63, 64, 65, 65, 70),
    (100, 127, 128, 129, 129),
    (255, 256, 257, 300),
)

RECIPES_PER_DRAW = 200


@dataclass(frozen=True)
class Pace:
    """Of about 100 cases, how many each band gets, and the most nodes that a steered case may have.

    With `second_step`, most cases are such that the orientation's second identification runs.
    """

    shares: Sequence[float]
    steered_nodes: int
    second_step: bool = False


# Each gives every band a like share of the time, for variants whose runs are ever more costly.
BRISK = Pace((15, 28, 18, 15, 10, 8, 6), 130)
STEADY = Pace((24, 42, 18, 9, 4, 2, 1), 24)
SLOW = Pace((70, 22, 5, 2, 0.8, 0.2, 0.06), 6)


@dataclass(frozen=True)
class Planned:
    family: str
    n: int
    recipe: Recipe


def band_of(n: int) -> int:
    return sum(n > max(sizes) for sizes in BANDS)


def plan(seed: int, pace: Pace, least_nodes: int) -> Iterator[Planned]:
    """Bands and families take turns, so that even a short campaign reaches large and structured graphs."""
    turns = heapq.merge(*(_turns(band, share) for band, share in enumerate(pace.shares)))
    for (_, band, turn), recipe in zip(turns, _recipes(seed), strict=True):
        sizes = [n for n in BANDS[band] if n >= least_nodes]
        n = sizes[(turn if band == 0 else recipe.entropy) % len(sizes)]
        # Among small graphs, random ones are the most varied.
        if band < 2:
            family = list(DRAWS)[turn // 2 % len(DRAWS)] if turn % 2 else "random"
        else:
            family = list(DRAWS)[(turn + (band == 2) * 2 + (band == 3) * 4 + (band == 6)) % len(DRAWS)]
        if pace.second_step and band >= 2 and turn % 3 < 2:
            family = ("hubs", "diluted")[(turn + band) % 2]
        # Only hubs reach U_high, and only where the first identification fails.
        if (family == "hubs" or pace.second_step) and recipe.entropy % 4:
            recipe = replace(recipe, parameters=WEAKEST)
        yield Planned(family, n, recipe)


def _turns(band: int, share: float) -> Iterator[tuple[float, int, int]]:
    return (((turn + 0.3) / share, band, turn) for turn in count())


def _recipes(seed: int) -> Iterator[Recipe]:
    from nodecap.cases.drawing import recipes  # Here, so that a replay and a worker do without Hypothesis.

    for draw in count():
        drawn = examples(recipes(), RECIPES_PER_DRAW, coin(seed, "draw", draw))
        # Hypothesis begins each draw with its simplest values and repeats parts of earlier ones.
        for place, recipe in sorted(enumerate(drawn), key=lambda pair: coin(seed, "mix", pair[0])):
            yield replace(recipe, entropy=coin(seed, "entropy", draw, place, recipe.entropy))
