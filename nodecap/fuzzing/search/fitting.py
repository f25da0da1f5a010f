"""Finds a case near the planned one that keeps the problem's `requires`, of which nothing else is known."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from random import Random

from nodecap.cases.case import Case
from nodecap.cases.domain import Domain
from nodecap.cases.instances import INSTANCES_PER_DRAW, drawn_instances
from nodecap.cases.recipe import IDS, WEIGHTS, Recipe
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.pace import OF_WHOLE_ANSWERS, SHALLOW
from nodecap.fuzzing.search.plan import Planned, with_an_instance
from nodecap.graphs.catalogue import DRAWS
from nodecap.graphs.trims import TRIMS
from nodecap.problems.inputs import pool_of
from reference.model.parameters import Parameters

# Whether the problem is defined on a case.
Fits = Callable[[Case], bool]

# Above this a draw is costly, so it gets fewer, and none of a dense family.
MANY_NODES = 70
DRAWS_AT_ITS_SIZE = {False: 30, True: 10}  # by whether it has many nodes
DRAWS_AT_OTHER_SIZES = 50
# The sizes that are tried spread out by a factor of 2 in so many draws.
DRAWS_FOR_A_DOUBLING = 7
# A size grows no further, as the program may be slow.
MOST_NODES_BY_GROWING = 130
SPARSE = *SHALLOW, "path", "cycle", "grid"


def fitted(planned: Planned, maker: CaseMaker, fits: Fits | None) -> Planned | None:
    """The size is given up last, or a campaign would have only tiny graphs, which keep most conditions."""
    if fits is None or fits(maker.case(planned)):
        return planned
    if planned.instance:
        return None
    random, at_its_size = Random(planned.recipe.entropy + 2), DRAWS_AT_ITS_SIZE[planned.n > MANY_NODES]
    for draw in range(-at_its_size, DRAWS_AT_OTHER_SIZES):
        n = planned.n
        if draw >= 0:
            n = round(max(1, n) * 2 ** (random.uniform(-1, 1) * draw / DRAWS_FOR_A_DOUBLING))
            n = max(1, min(n + random.randint(-1, 1), max(planned.n + 1, MOST_NODES_BY_GROWING)))
        families = SPARSE if n > MANY_NODES else list(DRAWS)
        recipe = replace(
            planned.recipe,
            ids=random.choice(list(IDS)),
            weights=random.choice(list(WEIGHTS)),
            entropy=random.getrandbits(64),
        )
        other = replace(
            planned,
            hubs=0,
            family=planned.family if draw < 2 - at_its_size and not planned.hubs else random.choice(families),
            n=n,
            recipe=recipe,
            trim=random.choice(list(TRIMS)),
        )
        if fits(maker.case(other)):
            return other
    return None


def cases_like(wanted: list[Case], domain: Domain) -> list[Case]:
    """For each case that one itself if it is in the domain, or else one of about its size, or none."""
    problem, wanted = domain.problem, list(map(domain.completed, wanted))
    if not (wanted and (problem.requires or problem.instances is not None)):
        return wanted
    pool = () if problem.inputs is None else pool_of(problem.inputs, 0)
    maker, found = CaseMaker(OF_WHOLE_ANSWERS, wanted[0].parameters, inputs=pool), []
    plans = [Planned("random", c.n, Recipe("shuffled", "tied", Parameters(), c.seed)) for c in wanted]
    if problem.instances is None:
        for case, planned in zip(wanted, plans, strict=True):
            if domain.has(case):
                found.append(case)
            elif other := fitted(planned, maker, domain.has):
                found.append(replace(maker.case(other), seed=case.seed))
        return found
    drawn = islice(drawn_instances(problem.instances, maker.parameters, 0), INSTANCES_PER_DRAW)
    others = (maker.case(with_an_instance(plans[0], instance)) for instance in drawn)
    unused = list(dict.fromkeys(filter(domain.has, others)))
    for case in wanted[: len(unused)]:
        # Of those that are as near in size, the one with most edges reaches most of the program.
        distances = [(abs(other.n - case.n), -len(other.edges)) for other in unused]
        found.append(replace(unused.pop(distances.index(min(distances))), seed=case.seed))
    return found
