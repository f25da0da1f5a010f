"""How a campaign shares out its cases.

There is one rule: each band of sizes gets the same time, on each engine. So a band whose cases cost ten times
as much gets a tenth as many. What a case costs is worked out from one small run, which `gauge.py` makes.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mean

from nodecap.cases.case import Engine
from nodecap.cases.sizes import BY_NUMBER, DEEP
from nodecap.graphs.catalogue import DRAWS
from reference.model.graph import log_n

NODES_OF_THE_GAUGE = 12

# Effort is counted in messages. Making a case and handing it to a sandbox takes as long as so many.
EFFORT_OF_ANY_CASE = 1_000

# The plan repeats in cycles of about 100 cases. So many are from the bands, and so many have forced coins.
FROM_THE_BANDS, WITH_FORCED_COINS = 85, 20
# On top of those come cases that go through all sizes: as many as this effort buys runs of the gauge.
EFFORT_FOR_ANY_SIZE, MOST_OF_ANY_SIZE = 6_000, 45

# Steering takes many steps, so its cases stay within this effort, and within these sizes.
EFFORT_OF_A_STEERED_CASE, STEERED_SIZES = 8_000, range(6, 131)

# A program may take a phase for each step of depth, so its large graphs are shallow.
SHALLOW = "star", "tree", "hubs", "random", "bipartite", "scattered", "hierarchy", "tight"


@dataclass(frozen=True)
class Pace:
    """`gauged` has the effort of the gauge's run, on each engine that suits the code.

    Large cases run on the quickest engine, have at most `most_nodes`, and take the `large_families` in turn.
    With `second_step`, most cases are such that the orientation's second identification runs. Sizes and
    degrees near the `numbers` in the user's code come early.
    """

    gauged: Mapping[Engine, int]
    most_nodes: int = 1_200
    large_families: Sequence[str] = SHALLOW
    forces_coins: bool = True
    second_step: bool = False
    numbers: Collection[int] = ()

    @property
    def quickest(self) -> Engine:
        return "contracts" if "contracts" in self.gauged else "network"

    def effort(self, engine: Engine, n: float) -> float:
        """What a case of n nodes is expected to take. Most work grows as n log n."""
        growth = n * log_n(round(n)) / (NODES_OF_THE_GAUGE * log_n(NODES_OF_THE_GAUGE))
        return EFFORT_OF_ANY_CASE + self.gauged[engine] * growth

    @cached_property
    def shares(self) -> dict[tuple[Engine, int], float]:
        """By engine and band, the cases in a cycle."""
        speeds = {
            (engine, number): 1 / self.effort(engine, mean(band.favourites))
            for engine in sorted(self.gauged)
            for number, band in enumerate(BY_NUMBER)
            if number < DEEP or (engine == self.quickest and band.sizes[-1] <= self.most_nodes)
        }
        return {lane: FROM_THE_BANDS * speed / sum(speeds.values()) for lane, speed in speeds.items()}

    @property
    def any_size(self) -> float:
        """The cases in a cycle that go through all sizes up to 300. Fans get as much time."""
        return min(MOST_OF_ANY_SIZE, EFFORT_FOR_ANY_SIZE / self.gauged[self.quickest])

    @cached_property
    def steered_nodes(self) -> int:
        cheap = (n for n in STEERED_SIZES if self.effort("network", n) <= EFFORT_OF_A_STEERED_CASE)
        return max(cheap, default=STEERED_SIZES[0])


# A plain function or a command sends no messages, and takes about as long as making its graph does.
OF_WHOLE_ANSWERS = Pace({"network": 30}, 6_000, ("path", *DRAWS), forces_coins=False)
