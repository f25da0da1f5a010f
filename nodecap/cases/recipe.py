"""The choices that turn a family's edges into a case: its ids, weights, source and constants."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from nodecap.cases.case import Case
from nodecap.graphs.draws import Draw
from reference.model.parameters import Parameters

# Fits a signed 32-bit integer, and no single-precision float tells its neighbours apart.
HEAVIEST = 2**31 - 1

# Each gives the weights of m edges. Hypothesis shrinks towards the first entry of each table.
WEIGHTS: Mapping[str, Callable[[int, Random], Sequence[int]]] = {
    "equal": lambda m, random: [1] * m,
    "tied": lambda m, random: random.choices((1, 2, 3), k=m),
    "distinct": lambda m, random: random.sample(range(1, m + 1), m),
    "ascending": lambda m, random: range(1, m + 1),
    "spread": lambda m, random: [int(HEAVIEST ** random.random()) for _ in range(m)],
    "heavy": lambda m, random: [HEAVIEST - random.randrange(m) for _ in range(m)],
}

IDS: Mapping[str, Callable[[int, Random], Sequence[int]]] = {
    "natural": lambda n, random: range(n),
    "shuffled": lambda n, random: random.sample(range(n), n),
    "reversed": lambda n, random: range(n)[::-1],
}

# At the paper's constants the first identification never fails, so the second step would go untested.
WEAKEST = Parameters(first_step_hashes=1, first_step_trials=1)
CONSTANTS = (
    *[Parameters()] * 5,
    WEAKEST,
    Parameters(first_step_hashes=1, first_step_trials=3),
    Parameters(first_step_hashes=2, first_step_trials=5),
)


@dataclass(frozen=True)
class Recipe:
    """`entropy` decides all that the other fields leave open, and the run's seed."""

    ids: str
    weights: str
    parameters: Parameters
    entropy: int

    def build(self, draw: Draw, n: int) -> Case:
        random = Random(self.entropy)
        pairs = list(dict.fromkeys((min(pair), max(pair)) for pair in draw(n, random) if pair[0] != pair[1]))
        ids = IDS[self.ids](n, random)
        weights = WEIGHTS[self.weights](len(pairs), random)
        edges = [(ids[u], ids[v], weight) for (u, v), weight in zip(pairs, weights, strict=True)]
        source = random.choice((ids[0], ids[-1], random.randrange(n))) if n else 0
        # Seeds stay below 2⁵³, where every JSON reader is exact.
        return Case(n, edges, random.getrandbits(random.choice((8, 31, 53))), source, self.parameters)
