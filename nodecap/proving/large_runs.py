"""The runs on a few hundred nodes that come before `proved`. They show what no obligation is about."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from random import Random
from time import monotonic

from nodecap.cases.case import Case
from nodecap.fuzzing.campaign import MESSAGES_TO_CONFIRM
from nodecap.fuzzing.outcome import Campaign
from nodecap.fuzzing.search.batch import Tried
from nodecap.processes.sandbox.limits import OutOfTime
from nodecap.trials.trial import Trial, exceeds_a_limit
from nodecap.trials.trials import Trials
from reference.model.graph import Graph, log_n

# A message of n bits is then too large, and the hub has more neighbours than a byte can count.
NODES = 300

# On contracts, ten calls of primitives for each node of the path. They take some seconds.
MOST_STEPS = 10 * NODES

# Far more than those take. A problem's own check may be exponential, and never end on so many nodes.
MOST_SECONDS = 30


def large_graphs() -> Iterator[Graph]:
    """A star, and a path that begins at id 0. Sorted ids would test the rounds, which no proof is about."""
    order = [0, *Random(0).sample(range(1, NODES), NODES - 1)]
    hub = order[-1]
    yield Graph.ranked(NODES, [(u, hub, u % 5) for u in order[:-1]])
    yield Graph.ranked(NODES, [(u, v, u % 5) for u, v in pairwise(order)])


def first_that_fails(campaign: Campaign, cases: list[Case]) -> Case | None:
    """Those that pass join the campaign's coverage, which also notes if one took too long."""
    with campaign.subject.opened() as trials:
        for case in cases:
            try:
                last, trial = _on_both_engines(trials, case)
            except OutOfTime:
                campaign.coverage.too_slow_at = NODES
                break
            if not trial.finding:
                campaign.coverage.add(Tried("given", last, trial))
            elif exceeds_a_limit(trial.finding) or trial.finding.check == "run.round-budget":
                campaign.coverage.too_slow_at = NODES
            else:
                return last
    return None


def _on_both_engines(trials: Trials, case: Case) -> tuple[Case, Trial]:
    """On contracts, and with a hub then on the network if that is quick. Gives the last case and its trial.

    Both engines hold the program's own messages to the limits. Only a hub can strain a primitive.
    """
    has_a_hub = max(case.degrees().values(), default=0) > 2
    on_contracts = replace(case, engine="contracts")
    brief = replace(on_contracts, parameters=replace(case.parameters, round_budget=MOST_STEPS))
    trial = trials.once(brief, monotonic() + MOST_SECONDS)
    # A call of a primitive takes about λ messages a node.
    if trial.finding or not has_a_hub or trial.effort * log_n(NODES) > MESSAGES_TO_CONFIRM:
        return on_contracts, trial
    return case, trials.once(case, monotonic() + MOST_SECONDS)
