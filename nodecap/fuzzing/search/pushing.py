"""Pushing on a load that has come near the capacity: with other seeds, nearby sizes and denser graphs."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from random import Random

from nodecap.cases.case import Case
from nodecap.cases.sizes import LARGE
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.steering import (
    FULLEST,
    LEAST_NODES_TO_PUSH,
    Champion,
    Champions,
    load_of,
    with_a_fuller_case,
)
from nodecap.trials.trial import EFFORT_OF_AN_EDGE, Trial

# What one run may take if the load is at the capacity. Half of that load gets an eighth of it.
EFFORT_AT_THE_CAPACITY = 1_600_000
# What the runs of one push may take that come no nearer: at any load, and on top of that at the capacity.
LEAST_EFFORT_OF_A_PUSH, EFFORT_OF_A_PUSH = 15_000, 800_000
MOST_ATTEMPTS = 60
# An overflow grows likely only very near the capacity, so a load counts with this power.
STEEPNESS = 8
# From this share of the capacity on, another seed may be all that it takes, and gives a smaller case.
NEAR_ENOUGH_FOR_LUCK = 0.88
# A push also ends when so many runs have had the very same load, as no chance is at work then.
MOST_EQUAL_LOADS = 3


def pushed(
    champions: Champions, attempt: Callable[[Case], Trial | None], maker: CaseMaker, random: Random
) -> tuple[Case, Trial] | None:
    """The first case that fails, or else the fullest that was tried. `attempt` may turn a case down."""
    fullest = {name: champion for name, champion in champions.items() if name.startswith(FULLEST)}
    tried: list[tuple[Case, Trial]] = []
    spent, record = 0, None
    for number in range(MOST_ATTEMPTS if fullest else 0):
        # Cheap cases get more turns, but the costly ones have more nodes and rounds that may overflow.
        weights = [one.score**STEEPNESS / math.sqrt(_cost(one.case, one.effort)) for one in fullest.values()]
        start = record or random.choices(list(fullest.values()), weights)[0]
        # Each push begins with a leap, and goes on leaping as long as that sets records.
        leaps = (record or not number) and start.score < NEAR_ENOUGH_FOR_LUCK
        n, utmost = _leap(start.case) if leaps else _step(start, random)
        record, edges = None, n * (n - 1) / 2 if utmost else len(start.case.edges) * (n / start.case.n) ** 2
        expected = _cost(start.case, start.effort) * (n + edges) / (start.case.n + len(start.case.edges))
        if expected > EFFORT_AT_THE_CAPACITY * start.score**3:
            continue
        case = _reshaped(start.case, n, utmost, maker.is_a_primitive, random)
        if (trial := attempt(case)) is None:
            continue
        if trial.finding:
            return case, trial
        tried.append((case, trial))
        nearest = max(one.score for one in fullest.values())
        fullest = with_a_fuller_case(fullest, case, trial)
        if load_of(trial) > nearest:
            record = Champion(load_of(trial), case, trial.effort)
        else:
            spent += _cost(case, trial.effort)
        is_level = [load_of(one) for _, one in tried[-MOST_EQUAL_LOADS:]] == [nearest] * MOST_EQUAL_LOADS
        if is_level or spent > LEAST_EFFORT_OF_A_PUSH + EFFORT_OF_A_PUSH * nearest**STEEPNESS:
            break
    return max(tried, key=lambda pair: load_of(pair[1]), default=None)


def _cost(case: Case, effort: int) -> int:
    return case.n + effort + EFFORT_OF_AN_EDGE * len(case.edges)


def _leap(case: Case) -> tuple[int, bool]:
    """The next number of nodes just below a power of two, where the capacity and the butterfly are tightest.

    Like `_step`, it also says whether the case is to be the utmost of that size.
    """
    n = 2 ** (case.n + 1).bit_length() - 1
    return n if n <= LARGE else case.n, True


def _step(start: Champion, random: Random) -> tuple[int, bool]:
    n = start.case.n
    further = n if start.score >= NEAR_ENOUGH_FOR_LUCK else _leap(start.case)[0] + 1
    n = random.choice((n, round(n * random.uniform(0.85, 1.15)), further))
    return max(LEAST_NODES_TO_PUSH, min(n, LARGE)), random.random() < 2 / 3


def _reshaped(case: Case, n: int, utmost: bool, is_a_primitive: bool, random: Random) -> Case:
    """With a new seed. A new node is a copy and a neighbour of an old one.

    The `utmost` case is a clique, whose nodes all call a primitive at once.
    """
    old = [
        *sorted(random.sample(range(case.n), min(n, case.n))),
        *random.choices(range(case.n), k=n - case.n),
    ]
    weights = {(u, u): 1 for u in range(case.n)} | {(u, v): weight for u, v, weight in case.edges}
    pairs = ((u, v, (min(old[u], old[v]), max(old[u], old[v]))) for u, v in combinations(range(n), 2))
    all_at_once = is_a_primitive and utmost
    return replace(
        case,
        n=n,
        edges=[(u, v, weights.get(pair, 1)) for u, v, pair in pairs if utmost or pair in weights],
        seed=random.getrandbits(31),
        source=old.index(case.source) if case.source in old else 0,
        inputs=case.inputs and [case.inputs[u] for u in old],
        delays=[0] * n if all_at_once else case.delays and [case.delays[u] for u in old],
        load=case.load or (1 if all_at_once else None),
    )
