import json
import time
from itertools import islice
from pathlib import Path

import pytest
from gallery.subtle import BUGS
from gallery.subtle.classics import mis_by_ids_first
from helpers import failure_of, greedy

import nodecap
from nodecap import Case
from nodecap.cases.recipe import Recipe
from nodecap.cases.sizes import LARGE
from nodecap.fuzzing.costs import add_reference_costs
from nodecap.fuzzing.rate import rate_of
from nodecap.fuzzing.search import plan
from nodecap.fuzzing.search.batch import Batch, Tried, batch_worker
from nodecap.fuzzing.search.coverage import Coverage
from nodecap.fuzzing.search.maker import CaseMaker
from nodecap.fuzzing.search.pace import OF_WHOLE_ANSWERS, Pace
from nodecap.fuzzing.search.steering import with_challenger
from nodecap.processes.sandbox.limits import Limits
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.variant import Variant
from reference.model.parameters import Parameters
from reference.model.randomness import coin


def path(n, **more):
    return Case(n, [(u - 1, u, 1) for u in range(1, n)], **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "smallest"),
    [
        ("parity-in-16-bits", lambda case: (case.n, case.coins[0].high) == (2, 16)),
        ("barrier-gives-up", lambda case: case.delays == (0, 32)),
        ("last-round-in-16-bits", lambda case: case.n == 2 and 2**14 < max(case.delays) < 2**16),
        ("whole-block-arrives-at-once", lambda case: case.delays == (0,) * 49),
        ("more-groups-than-nodes", lambda case: case.n == 2 and case.load < 20),
        (
            "hashing-takes-no-time",
            lambda case: case.parameters.changed() == {"hash_family": "polynomial"},
        ),
        ("ids-packed-in-12-bits", lambda case: (case.n, len(case.edges)) == (4097, 1)),
    ],
)
def test_a_subtle_bug_is_found_and_shrunk(name, smallest):
    """The benchmark hunts them all."""
    found = BUGS[name].hunt(cases=400, shrink_seconds=600).counterexample
    assert found.finding.check in BUGS[name].checks.split() and found.minimal and smallest(found.case), (
        found.case
    )


@pytest.mark.parametrize(
    ("pace", "engine", "nodes"),
    [
        (OF_WHOLE_ANSWERS, "network", 5000),
        (Pace({"network": 1_800, "contracts": 400}), "contracts", 1000),
        (Pace({"network": 30_000, "contracts": 4_300}, large_families=["scattered"]), "contracts", 1000),
    ],
)
def test_the_first_cases_reach_large_and_deep_graphs(pace, engine, nodes):
    maker = CaseMaker(pace, vary_constants=True, takes_a_source=True)
    large = [maker.case(p) for p in islice(plan.plan(0, pace, 1), 200) if p.n > LARGE and p.engine == engine]
    assert max(case.n for case in large) >= nodes and max(case.instance().depth for case in large) >= 300


@pytest.mark.slow
def test_constants_vary_unless_they_are_set_or_kept(cli):
    def drawn(**settings):
        maker = CaseMaker(
            Pace({"network": 30_000, "contracts": 4_300}, large_families=["scattered"]),
            vary_constants=True,
            is_weighed=True,
            **settings,
        )
        cases = [maker.case(p) for p in islice(plan.plan(0, maker.pace, 0), 300) if p.n <= 10]
        return {(case.parameters.hash_family, case.parameters.weights) for case in cases}

    assert len(drawn()) == 4
    assert drawn(parameters=Parameters(weights="ranks"), kept=["hash_family"]) == {("pseudorandom", "ranks")}
    Path("v.py").write_text(
        "async def f(node):\n    assert node.parameters.hash_family != 'polynomial'\n    return 0"
    )
    Path("p.py").write_text("import nodecap, v\np = nodecap.Problem('p', v.f, lambda graph, answer: None)")
    assert [
        cli(f"fuzz p.py:p --cases 40 {flag}")[0]
        for flag in ("", "--set hash-family=pseudorandom", "--keep x")
    ] == [1, 0, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seconds", "check"), [(lambda n: n / 1000, None), (lambda n: 9 * (n > 1024), "run.hang")]
)
def test_slow_code_is_spared_large_graphs_and_a_hang_is_not(seconds, check):
    def solve(graph, seed):
        time.sleep(seconds(len(graph)) * (len(graph) > LARGE))
        return greedy(graph)

    slots = [plan.Planned("scattered", 1100, Recipe("natural", "equal", Parameters(), 0))]
    with batch_worker(VariantSubject(Variant.of("mis", solve), limits=Limits(timeout=0.2)), False) as work:
        [tried] = work(Batch(0, slots, {}, CaseMaker(OF_WHOLE_ANSWERS), 60))
    assert (tried.trial.finding and tried.trial.finding.check, tried.too_slow_at) == (
        check,
        None if check else 1100,
    )


@pytest.mark.slow
def test_what_fails_only_on_contracts_is_no_finding():
    async def program(node):
        started = node.round
        await nodecap.barrier(node)
        # A barrier takes one step on contracts. The wheel that gauges a variant has 12 nodes.
        return node.n != 3 or node.round > started + 1

    problem = nodecap.Problem(
        "p", program, lambda graph, answer: None if all(answer.values()) else "too soon"
    )
    campaign = nodecap.fuzz(problem, cases=80)
    assert set(campaign.coverage.engines) == {"network"} and list(Path("counterexamples").iterdir()) == []


def test_a_case_that_reaches_a_new_branch_is_steered_from():
    Path("v.py").write_text(
        "def f(graph, seed):\n    if len(graph) == 3:\n        return [1]\n    return [0]"
    )
    champions = {}
    with VariantSubject(Variant.of("mis", "v.py:f")).opened() as trials:
        for case in (path(2), path(3), path(1)):
            champions = with_challenger(champions, case, trials.at_a_glance(case), 10)
    assert {name: champion.case for name, champion in champions.items()} == {"v.py:3": path(3)}


@pytest.mark.parametrize(
    ("variant", "grows"), [(mis_by_ids_first, True), (nodecap.PAPERS_PROBLEMS["mis"].program, False)]
)
def test_a_pass_says_when_the_slowdown_grows(variant, grows):
    variant, coverage = Variant.of("mis", variant), Coverage()
    with VariantSubject(variant).opened() as trials:
        for case in (
            path(8),
            path(8, engine="contracts"),
            Case(9, [(0, 1, 1)], engine="contracts"),
            path(64, engine="contracts"),
        ):
            coverage.add(Tried("path", case, trials.at_a_glance(case)))
    add_reference_costs(variant, coverage)
    rows = coverage.to_json()["costs"]
    assert [(row["n"], list(row["costs"])) for row in rows] == [
        (8, ["phases", "calls"]),
        (64, ["phases", "calls"]),
        (8, ["phases", "rounds", "messages"]),
    ]
    assert coverage.to_json()["slowdown_grows"] is grows and len(coverage.rounds) == 1


@pytest.mark.slow
def test_a_slowdown_is_a_finding_only_above_the_limit():
    found = failure_of(
        nodecap.assert_holds, "mis", path(16), mis_by_ids_first, max_slowdown=1.5
    ).counterexample
    costs, reference = (found.finding.evidence[key] for key in ("costs", "reference_costs"))
    assert found.finding.check == "cost.slowdown" and costs["rounds"] > 1.5 * reference["rounds"]
    assert nodecap.assert_holds("mis", path(16), mis_by_ids_first, max_slowdown=4)


def test_one_unlucky_seed_is_no_slowdown():
    async def barrier(node):
        await node.sleep_until(node.round + 500 * (node.coin("luck") == unlucky))
        await nodecap.STEPS["barrier"](node)

    unlucky = coin(0, "luck", 0)
    assert nodecap.assert_holds("barrier", path(2), barrier, max_slowdown=2, skip=["rounds.primitive"])


def test_a_slowdown_is_shrunk_saved_and_replayed(cli):
    Path("v.py").write_text(
        "import nodecap\nasync def b(node):\n    await node.sleep_until(node.round + 9 * (node.n > 4) * "
        "node.n)\n    await nodecap.STEPS['barrier'](node)"
    )
    status, out, _ = cli("fuzz barrier v.py:b --max-slowdown 3 --skip rounds.primitive --cases 20 --json")
    found = json.loads(out)["counterexample"]
    assert (status, found["kind"], found["n"], found["edges"]) == (
        1,
        "slowdown",
        5,
        [],
    ) and "max_slowdown=3" in found["test"]
    assert cli(f"replay {found['file']}")[0] == 1


@pytest.mark.parametrize(
    ("variant", "limit"), [(None, 2), (greedy, 2), (mis_by_ids_first, 0), (mis_by_ids_first, "2")]
)
def test_a_slowdown_needs_a_node_program_and_a_positive_limit(variant, limit):
    with pytest.raises(nodecap.InputError):
        nodecap.fuzz("mis", variant, max_slowdown=limit, cases=1)


@pytest.mark.parametrize(
    ("failures", "seeds", "ends"), [(0, 20, (0, 0.1684)), (5, 20, (0.0866, 0.4910)), (20, 20, (0.8316, 1))]
)
def test_the_interval_is_clopper_and_pearsons(failures, seeds, ends):
    assert rate_of(failures, seeds)[3:] == pytest.approx(ends, abs=1e-4)


@pytest.mark.slow
def test_replay_gives_the_rate_of_fresh_seeds(cli):
    Path("v.py").write_text("def f(graph, seed): return [] if seed % 4 == 0 else list(graph)[:1]")
    file = failure_of(nodecap.fuzz, "mis", lambda graph, seed: [], cases=5).counterexample.file
    status, out, _ = cli(f"replay {file} v.py:f --seeds 100 --json")
    rate = json.loads(out)["rate"]
    assert status == 1 and rate["seeds"] == 100 and 0.1 < rate["low"] < 0.25 < rate["high"] < 0.45
    assert (
        nodecap.replay(file, greedy, seeds=3).rate.failures == 0
        and cli(f"replay {file} v.py:f --seeds 0")[0] == 2
    )
