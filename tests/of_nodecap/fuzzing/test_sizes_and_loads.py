"""Every size, exact degrees, and loads near the capacity."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import islice
from random import Random

import pytest
from gallery import subtle
from helpers import failure_of

import nodecap
from nodecap.cases.sizes import LARGE, band_of
from nodecap.fuzzing.search import plan
from nodecap.fuzzing.search.maker import CaseMaker, hubs_of
from nodecap.fuzzing.search.pace import Pace
from nodecap.fuzzing.search.pushing import pushed
from nodecap.fuzzing.search.steering import with_challenger
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.inspecting import numbers_in
from nodecap.variants.variant import Variant

CHEAP = Pace({"network": 120})
LIMIT = 173


def planned(pace, count, seed=0):
    return list(islice(plan.plan(seed, pace, 1), count))


@pytest.mark.parametrize("seed", [0, 1])
def test_every_size_comes_and_none_again_while_its_band_has_untried_ones(seed):
    sizes = [p.n for p in planned(CHEAP, 900, seed) if not p.hubs]
    assert set(sizes) >= set(range(1, LARGE + 1))
    for band in map(band_of, (100, 200)):
        own = [n for n in sizes if band_of(n) == band]
        until_all_have_come = own[: max(map(own.index, own)) + 1]
        # A favourite may come once before its turn.
        assert sum(count - 1 for count in Counter(until_all_have_come).values()) <= 4


@pytest.mark.slow
@pytest.mark.parametrize("gauged", [{"network": 120}, {"network": 30_000, "contracts": 4_300}])
def test_each_band_gets_the_same_time_on_each_engine(gauged):
    pace, spent = Pace(gauged, most_nodes=LARGE), Counter()
    for one in planned(pace, 1500):
        if one.treatment == "plain" and one.n <= 40 and not one.hubs:
            spent[one.engine, band_of(one.n)] += pace.effort(one.engine, max(1, one.n))
    assert len(spent) == 4 * len(gauged) and max(spent.values()) < 1.5 * min(spent.values())


def test_the_numbers_of_the_code_are_found_in_helpers_globals_and_closures():
    stride = 97

    def helper(n, width=12):
        return n % LIMIT + width

    def step(node, scale):
        return helper(node.n) * stride + (1 << 8) + nodecap.STEPS["mis_priority"](node, 0)[0]

    assert numbers_in([partial(step, scale=-5)]) == {0, 5, 12, 97, LIMIT, 256}


def test_they_come_early_as_sizes_and_as_degrees():
    first = planned(replace(CHEAP, numbers={3, LIMIT}), 130)
    assert {p.n for p in first} >= {81, 82, 243, 244, LIMIT, LIMIT + 1}
    fans = [(p.n - p.hubs, p.hubs) for p in planned(replace(CHEAP, numbers={LIMIT}), 250) if p.hubs]
    assert fans[:4] == [(256, 1), (256, 2), (LIMIT, 1), (LIMIT, 2)]


def test_the_leaves_of_a_fan_are_alike():
    maker = CaseMaker(CHEAP, inputs=range(50), takes_a_source=True)
    for fan in [p for p in planned(CHEAP, 250) if p.hubs]:
        case = maker.case(fan)
        hubs, graph = hubs_of(case, fan.hubs), case.graph()
        assert case.source in hubs and {graph.degree[u] for u in hubs} == {fan.n - fan.hubs}
        assert len({(case.inputs[u], graph.degree[u]) for u in graph if u not in hubs}) == 1


def test_a_pass_says_which_sizes_it_did_not_try(cli):
    coverage = json.loads(cli("fuzz barrier --cases 8 --json")[1])["coverage"]
    tried = set(map(int, coverage["sizes"]))
    assert coverage["untried_sizes"] == [n for n in range(1, 301) if n not in tried] != []


def test_a_push_leaps_from_a_small_case_to_the_clique_that_overflows():
    async def program(node):
        """Tells all its neighbours at once."""
        for v in node.neighbors:
            node.send(v)
        await node.next_round()

    problem = nodecap.Problem("p", program, lambda graph, answer: None)
    star = nodecap.Case(12, [(0, v, 1) for v in range(1, 12)])
    with VariantSubject(Variant.of(problem)).opened() as trials:
        champions = with_challenger({}, star, trials.at_a_glance(star), 0)
        case, trial = pushed(champions, trials.at_a_glance, CaseMaker(CHEAP), Random(0))
    assert (case.n, len(case.edges), trial.finding.check) == (63, 63 * 31, "capacity.send")


def test_one_exact_size_is_found_and_kept_while_shrinking():
    def solve(graph, seed):
        return [] if len(graph) == LIMIT else nodecap.solve("mis", graph, engine="sequential").answer

    assert failure_of(nodecap.fuzz, "mis", solve, cases=100, shrink_seconds=0).counterexample.case.n == LIMIT


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["logarithm-one-short", "stride-divides-n", "count-in-a-byte", "half-as-much-room-again"]
)
def test_a_planted_bug_is_found(name):
    bug = subtle.BUGS[name]
    found = bug.hunt(cases=800, shrink_seconds=0).counterexample
    assert found.finding.check in bug.checks.split()
    assert failure_of(nodecap.replay, found.file).counterexample.finding.check == found.finding.check
