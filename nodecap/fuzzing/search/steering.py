"""Hill climbing towards the worst load, rounds and outdegree, and into the branches of the variant."""

from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import NamedTuple

from nodecap.cases.case import Case
from nodecap.cases.sizes import LARGE
from nodecap.trials.trial import Trial
from reference.model.graph import log_n

# Each aim, with the bounds whose closest approach is its score.
AIMS = {
    "load": ("capacity.send", "capacity.receive"),
    "rounds": ("rounds.theorem", "rounds.phases"),
    "outdegree": ("orientation.outdegree", "coloring.palette"),
}

# The sizes of one capacity also have a champion of their own for the load, under this name and their λ.
FULLEST = "fullest at λ = "
# On fewer nodes, even the reference comes near the capacity by chance.
LEAST_NODES_TO_PUSH = 11

# Climbing would otherwise end at cases so slow that they take most of the time.
MOST_EFFORT = 12_000

# The branches that were reached last are the likeliest to hide others.
LATEST_BRANCHES = 4


class Champion(NamedTuple):
    score: float
    case: Case
    effort: int = 0


Champions = Mapping[str, Champion]


def with_challenger(champions: Champions, case: Case, trial: Trial, most_nodes: int) -> Champions:
    """A tie goes to the challenger, so that the search drifts across a plateau."""
    if case.coins:
        return champions
    updated = with_a_fuller_case(champions, case, trial)
    if not 0 < case.n <= most_nodes or trial.effort > MOST_EFFORT:
        return updated
    for aim, bounds in AIMS.items():
        score = sum(trial.closest[name].share for name in bounds if name in trial.closest)
        if score > 0 and (aim not in champions or score >= champions[aim].score):
            updated[aim] = Champion(score, case)
    for branch in sorted(trial.reached):
        updated.setdefault(branch, Champion(0, case))
        # A case that gets there may lead further, and a small one is quick.
        if case.n <= updated[branch].case.n:
            updated[branch] = Champion(0, case)
    return updated


def with_a_fuller_case(champions: Champions, case: Case, trial: Trial) -> dict[str, Champion]:
    name, load = f"{FULLEST}{log_n(case.n)}", load_of(trial)
    if LEAST_NODES_TO_PUSH <= case.n <= LARGE and load > (champions[name].score if name in champions else 0):
        return {**champions, name: Champion(load, case, trial.effort)}
    return dict(champions)


def load_of(trial: Trial) -> float:
    """The greatest share of its capacity that any node has used in a round."""
    return max((trial.closest[name].share for name in AIMS["load"] if name in trial.closest), default=0)


def chosen(champions: Champions, random: Random) -> Case | None:
    branches = [name for name in champions if name not in AIMS and not name.startswith(FULLEST)]
    names = sorted(AIMS.keys() & champions) + branches[-LATEST_BRANCHES:]
    return champions[random.choice(names)].case if names else None


def mutated(case: Case, most_nodes: int, random: Random) -> Case:
    """A few small changes. An end of a random edge is likely a hub, so hubs tend to grow."""
    n, weights = case.n, {(u, v): weight for u, v, weight in case.edges}

    def join(u: int, v: int) -> None:
        if u != v:
            weights[min(u, v), max(u, v)] = random.choice([1, *weights.values()])

    for _ in range(random.randint(1, 3)):
        pairs = list(weights)
        busy = random.choice(random.choice(pairs)) if pairs else 0
        change = random.choice(("edge", "edge", "leaves", "copy", "subdivide", "cut"))
        if change == "cut" and pairs:
            del weights[random.choice(pairs)]
        elif change == "edge" or n >= most_nodes:
            join(busy, random.randrange(n))
        elif change == "copy":
            for u, v in pairs:
                if busy in (u, v):
                    join(n, u + v - busy)
            n += 1
        elif change == "subdivide" and pairs:
            u, v = random.choice(pairs)
            del weights[u, v]
            join(u, n)
            join(v, n)
            n += 1
        else:
            for _ in range(random.randint(1, min(most_nodes - n, 1 + n // 4))):
                join(busy, n)
                n += 1
    inputs = case.inputs and [*case.inputs, *random.choices(case.inputs, k=n - case.n)]
    delays = case.delays and [*case.delays, *[min(case.delays)] * (n - case.n)]
    # More edges at the same load would soon be very slow.
    load = case.load and max(1, case.load * len(case.edges) // max(1, len(case.edges), len(weights)))
    changed = replace(
        case,
        n=n,
        inputs=inputs,
        delays=delays,
        load=load,
        edges=[(*pair, weight) for pair, weight in weights.items()],
    )
    if random.random() < 0.3:
        ids, (u, v) = list(range(n)), random.choices(range(n), k=2)
        ids[u], ids[v] = v, u
        changed = replace(changed.renumbered(ids), seed=random.getrandbits(31))
    return changed
