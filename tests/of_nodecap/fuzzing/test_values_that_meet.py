"""Coins that tie only after the code has worked on them."""

import json
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from gallery.subtle.classics import joins_on_a_tie
from helpers import assert_fits_schema, failure_of

import nodecap
from nodecap import Case, Forced
from nodecap.cases.coins import bits_of
from nodecap.trials.coins import meetings
from nodecap.trials.trial import Overheard, Sample, Trial
from nodecap.trials.variant_subject import VariantSubject
from nodecap.variants.variant import Variant

EDGE = Case(2, [(0, 1, 1)], engine="contracts")
COINS = [("p", 0, 1), ("p", 1, 1)]

TIES = """
def xor(node, phase):
    return (node.coin("p", phase) % 2**16 ^ node.id,)
def radix(node, phase):
    return (node.coin("p", phase) % 1024 * (node.n - 1) + node.id,)
def joins(own, lowest):
    return lowest is None or own <= lowest
"""


def search(priority, case=EDGE):
    steps = {"mis_priority": lambda node, phase: priority(node.coin("p", phase), node.id)}
    with VariantSubject(Variant.of("mis", None, {**steps, "mis_joins": joins_on_a_tie})).opened() as trials:
        [coins] = meetings.coins_of_one_part(trials.coins_used_on(case))
        assert coins == COINS
        return meetings.with_values_that_meet(trials, case, coins)


@pytest.mark.parametrize(
    ("priority", "bits"),
    [
        (lambda word, id: (word % 2**14 ^ id,), 14),
        (lambda word, id: (Random(word).getrandbits(7), Random(~word).getrandbits(6)), 13),
        pytest.param(lambda word, id: (Random(word).getrandbits(22) + 9 * id,), 22, marks=pytest.mark.slow),
    ],
)
def test_a_tie_is_found_and_its_chance_measured(priority, bits):
    met = search(priority)
    assert priority(met.coins[0].word, met.coins[0].coin[1]) == priority(
        met.coins[1].word, met.coins[1].coin[1]
    )
    assert abs(bits_of(met.coins) - bits) < 2


@pytest.mark.parametrize(
    "priority", [lambda word, id: (word % 256, id), lambda word, id: (word % 64 * 2 + id,)]
)
def test_ties_that_ids_break_are_harmless(priority):
    assert search(priority) is None


def test_on_the_network_it_hears_the_messages():
    async def program(node):
        name = Random(node.coin("p", 1)).getrandbits(12)
        await node.next_round()
        node.send(1 - node.id, (name,))
        return name != (await node.next_round())[0].payload[0]

    problem = nodecap.Problem("p", program, lambda graph, answer: None if all(answer.values()) else "alike")
    with VariantSubject(Variant.of(problem)).opened() as trials:
        assert abs(bits_of(meetings.with_values_that_meet(trials, Case(2), COINS).coins) - 12) < 1.5


@pytest.mark.parametrize(("bits", "counts"), [(20, True), (32, False)])
def test_one_lucky_meeting_does_not_make_a_tolerated_chance_count(bits, counts):
    """The runs are simulated: a word's value is its low bits, and the first two words happen to meet."""

    def at_a_glance(case):
        meets = (case.coins[0].word ^ case.coins[1].word) % 2**bits == 0
        return Trial(nodecap.Violation("tie", "") if meets else None)

    def overhear(case, deadline):
        random = Random(case.coins[0].word)
        words = [(COINS[k % 2], random.getrandbits(64)) for k in range(4096)]
        words += [(COINS[0], lucky.pop()), (COINS[1], lucky.pop())] if lucky else []
        return Overheard([Sample(coin, word, (word % 2**bits,)) for coin, word in words], effort=1)

    lucky, trials = [5, 5 + 2**40], SimpleNamespace(at_a_glance=at_a_glance, overhear=overhear)
    assert bool(meetings.with_values_that_meet(trials, EDGE, COINS)) == counts


@pytest.mark.slow
@pytest.mark.parametrize(("one_in", "verdict"), [(2**14, "violated"), (2**15, "ok")])
def test_a_measured_chance_is_held_to_the_same_limit(one_in, verdict):
    Path("v.py").write_text(TIES)
    case = Case(2, [(0, 1, 1)], coins=[Forced(c, word=2 + c[1], one_in=one_in) for c in COINS])
    try:
        campaign = nodecap.assert_holds(
            "mis", case, replace={"mis_priority": "v.py:xor", "mis_joins": "v.py:joins"}
        )
    except nodecap.FuzzFailure as failure:
        campaign = failure.campaign
    assert campaign.verdict == verdict and bool(campaign.coverage.notes) == (verdict == "ok")


@pytest.mark.parametrize(
    "bad", [{"word": -1}, {"word": 2**64}, {"word": "1"}, {"one_in": 0}, {"one_in": 1.5}]
)
def test_a_wrong_word_or_chance_is_refused(bad):
    with pytest.raises(nodecap.InputError, match=next(iter(bad))):
        Forced(COINS[0], **bad)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "bits"), [("xor", 16), ("radix", 10)])
def test_verify_takes_the_solvers_coins_into_a_run_that_replays(name, bits):
    Path("v.py").write_text(TIES)
    result = nodecap.verify("mis", replace={"mis_priority": f"v.py:{name}", "mis_joins": "v.py:joins"})
    found = result.counterexample
    assert (result.verdict, found.found_in, found.case.n) == ("refuted", ("given", 2), 2)
    assert abs(found.finding.evidence["forced_bits"] - bits) < 1.5
    assert_fits_schema("case", json.loads(found.file.read_text()))
    assert failure_of(nodecap.replay, found.file).counterexample.case == found.case


@pytest.mark.slow
def test_a_campaign_finds_it_alike_however_it_is_split():
    Path("v.py").write_text(TIES)
    steps = {"mis_priority": "v.py:xor", "mis_joins": "v.py:joins"}
    one, two = (failure_of(nodecap.fuzz, "mis", replace=steps, cases=100, jobs=jobs) for jobs in (1, 2))
    assert one.counterexample.case == two.counterexample.case and one.counterexample.case.n == 2
